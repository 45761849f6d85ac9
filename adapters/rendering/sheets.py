"""A table as a sheet of a workbook. Text is written as text, so none of it can be a formula or a link."""

import datetime as dt
import io
from typing import Any

import xlsxwriter

from indexledger.adapters.rendering.cells import cell_text, is_number
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

_FIRST_EXCEL_DATE = dt.date(1900, 3, 1)
_ROWS, _CHARACTERS = 1_048_575, 32_767


def xlsx_bytes(table: Table, name: str) -> bytes:
    if len(table.rows) > _ROWS or any(isinstance(x, str) and len(x) > _CHARACTERS for row in table.rows for x in row):
        raise RefusedError(f"A sheet holds {_ROWS:,} rows, and {_CHARACTERS:,} characters in a cell. Take the CSV.")
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        styles = (book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd"}))
        fill(book.add_worksheet(name[:31]), table, *styles)
    return out.getvalue()


def fill(sheet: Any, table: Table, heading: Any, date: Any) -> None:
    for column, name in enumerate(table.columns):
        sheet.write_string(0, column, name, heading)
        widest = max((len(cell_text(row[column])) for row in table.rows[:200]), default=0)
        sheet.set_column(column, column, min(max(widest, len(name) + 2) + 2, 70))
    for number, row in enumerate(table.rows, start=1):
        for column, cell in enumerate(row):
            write_cell(sheet, number, column, cell, date if _is_excel_date(cell) else None)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)


def write_cell(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if _is_excel_date(cell):
        sheet.write_datetime(row, column, cell, style)
    elif is_number(cell):
        sheet.write_number(row, column, float(str(cell)), style)
    elif text := cell_text(cell):
        # XlsxWriter would take such a string for rich text, and write it as XML.
        sheet.write_string(row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")), style)
    else:
        sheet.write_blank(row, column, None, style)


def _is_excel_date(cell: Cell) -> bool:
    return isinstance(cell, dt.date) and cell >= _FIRST_EXCEL_DATE
