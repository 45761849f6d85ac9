"""The tables that a person reads, as one workbook. Text is written as text, so none can be a formula or a link."""

import datetime as dt
import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from indexledger.adapters.exports.excerpts import Excerpt
from indexledger.adapters.rendering.cells import cell_text, is_number
from indexledger.domain.tables import Table

_FIRST_EXCEL_DATE = dt.date(1900, 3, 1)


def workbook(id: str, recorded_at: str, tables: Sequence[Excerpt]) -> bytes:
    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    created = dt.datetime.fromisoformat(recorded_at).replace(tzinfo=None)
    book.set_properties({"title": f"{id}: records under Article 8", "created": created})
    styles = (book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd"}))
    sheets = [(table, table.for_workbook) for table in tables]
    contents = [
        (x.item.name if sheet else "", x.item.article, x.item.title, x.count, len(sheet.rows) if sheet else 0, x.path)
        for x, sheet in sheets
    ]
    columns = ("sheet", "article_8", "record", "rows", "rows_in_this_workbook", "whole_table")
    _fill(book.add_worksheet("contents"), Table(columns, contents), *styles)
    for table, sheet in sheets:
        if sheet is not None:
            _fill(book.add_worksheet(table.item.name), sheet, *styles)
    book.close()
    return out.getvalue()


def _fill(sheet: Any, table: Table, heading: Any, date: Any) -> None:
    for column, name in enumerate(table.columns):
        sheet.write_string(0, column, name, heading)
        widest = max((len(cell_text(row[column])) for row in table.rows[:200]), default=0)
        sheet.set_column(column, column, min(max(widest, len(name) + 2) + 2, 70))
    for number, row in enumerate(table.rows, start=1):
        for column, cell in enumerate(row):
            if isinstance(cell, dt.date) and cell >= _FIRST_EXCEL_DATE:
                sheet.write_datetime(number, column, cell, date)
            elif is_number(cell):
                sheet.write_number(number, column, float(str(cell)))
            elif text := cell_text(cell):
                # XlsxWriter would take such a string for rich text, and write it as XML.
                sheet.write_string(number, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
