"""xlsx, ods and xls."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.formats.unpacking import is_zip
from indexledger.adapters.readers.formats.workbooks.choice import as_percentage, cell_of, chosen_sheets
from indexledger.adapters.readers.formats.workbooks.marks import PERCENT, marks_of
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError, LedgerError


def sheet_grids(file: Upload, wanted: str | None) -> list[Grid]:
    """The sheet that is asked for, or every visible one that has cells."""
    with _reported(file):
        if is_zip(file.content):
            grids = _zipped_grids(file, wanted)
        else:
            from indexledger.adapters.readers.formats.workbooks.xls import xls_grids

            grids = xls_grids(file, wanted)
        return [grid for grid in grids if any(cell != "" for column in grid.columns for cell in column)]


def _zipped_grids(file: Upload, wanted: str | None) -> Iterator[Grid]:
    marks = marks_of(file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for name in chosen_sheets(file.name, {one.name: one.visible == SheetVisibleEnum.Visible for one in sheets}, wanted):
        rows = [list(map(cell_of, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
        for (row, column), mark in marks.by_sheet.get(name, {}).items():
            if mark != PERCENT:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = mark
            elif row < len(rows) and column < len(rows[row]):
                rows[row][column] = as_percentage(rows[row][column])
        grid = Grid.of(file.name, rows, {"format": marks.format, "sheet": name})
        grid.serials_from_1904 = marks.serials_from_1904
        yield grid


@contextmanager
def _reported(file: Upload) -> Iterator[None]:
    try:
        yield
    except (LedgerError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged workbook fails in any of three parsers, and a panic in calamine is not an Exception.
    except BaseException as error:
        raise InvalidInputError(
            f"{file.name} cannot be read as a workbook ({error}). If it has a password, save it without one."
        ) from None
