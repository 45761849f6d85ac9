"""Excel's binary workbooks, back to the oldest. Many are written by other programs, and not quite by the book."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, Grid
from indexledger.adapters.readers.formats.workbooks.choice import (
    as_percentage,
    cell_of,
    chosen_sheets,
    is_percent_format,
)
from indexledger.adapters.readers.options import Upload

_LAST_SERIAL = 2_900_000


def xls_grids(file: Upload, wanted: str | None) -> Iterator[Grid]:
    book = xlrd.open_workbook(
        file_contents=file.content,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    formats = {key for key, one in book.format_map.items() if is_percent_format(one.format_str or "")}
    percent = {number for number, style in enumerate(book.xf_list) if style.format_key in formats}

    def cell(found: Any) -> Cell:
        if found.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[found.value])
        if found.ctype == xlrd.XL_CELL_DATE and 1 <= found.value < _LAST_SERIAL:
            return cell_of(xlrd.xldate_as_datetime(found.value, book.datemode))
        value = cell_of(bool(found.value) if found.ctype == xlrd.XL_CELL_BOOLEAN else found.value)
        return as_percentage(value) if found.xf_index in percent else value

    for name in chosen_sheets(file.name, {sheet.name: not sheet.visibility for sheet in book.sheets()}, wanted):
        sheet = book.sheet_by_name(name)
        limits.require_size(file.name, sheet.nrows, sheet.ncols)
        rows = (list(map(cell, sheet.row(number))) for number in range(sheet.nrows))
        grid = Grid.of(file.name, rows, {"format": "xls", "sheet": name})
        grid.serials_from_1904 = bool(book.datemode)
        yield grid
