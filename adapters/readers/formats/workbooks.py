"""xlsx, xls and ods."""

import datetime as dt
import io
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from indexledger.adapters.readers.formats.grid import Cell, Grid, Percentage
from indexledger.adapters.readers.formats.workbook_marks import PERCENT, marks_by_sheet
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError, LedgerError
from indexledger.domain.suggestions import suggestion


def sheet_grids(file: Upload, wanted: str | None) -> list[Grid]:
    """The sheet that is asked for, or every visible one that has cells."""
    with _reported(file):
        form, marks = marks_by_sheet(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if wanted is None:
            chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        elif not (chosen := [name for name in names if name.strip().casefold() == wanted.strip().casefold()]):
            raise InvalidInputError(f"{file.name} has no sheet '{wanted}'. {suggestion(wanted, names)}")
        grids = []
        for name in chosen:
            rows = [list(map(_cell, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for (row, column), mark in marks.get(name, {}).items():
                if mark != PERCENT:
                    rows += [[] for _ in range(row + 1 - len(rows))]
                    rows[row] += [""] * (column + 1 - len(rows[row]))
                    rows[row][column] = mark
                elif row < len(rows) and column < len(rows[row]) and isinstance(number := rows[row][column], Decimal):
                    # Excel keeps 15 digits. Past them, 3.7 / 100 has noise that 3.7 never had.
                    rows[row][column] = Percentage(f"{float(number) * 100:.15g}")
            if any(cell != "" for row in rows for cell in row):
                grids.append(Grid.of(file.name, rows, {"format": form, "sheet": name}))
    return grids


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.replace("\0", "\ufffd")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # 99.99654000000001 is a formula's noise, and a spreadsheet shows 99.99654.
        shown = f"{value:.15g}"
        return Decimal(shown if float(shown) == float(f"{value:.12g}") else repr(value).removesuffix(".0"))
    if isinstance(value, dt.datetime):
        return value.date()
    return value if isinstance(value, dt.date) else str(value)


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
