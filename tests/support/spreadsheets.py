"""Having LibreOffice recalculate workbooks, and changing their inputs as a reader would."""

import datetime as dt
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from indexledger.projections.workbook.period import written
from tests.conftest import unavailable


def recalculated(*workbooks):
    """Each workbook (a path, or one that openpyxl has loaded) as {sheet: rows}, after one call of LibreOffice.

    openpyxl saves no cached values, so every number is LibreOffice's own.
    """
    if (soffice := shutil.which("soffice")) is None:
        unavailable("LibreOffice")
    with tempfile.TemporaryDirectory() as scratch:
        folder, paths = Path(scratch), []
        for number, book in enumerate(workbooks):
            paths.append(folder / f"{number}.xlsx")
            _loaded(book).save(paths[-1])
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=900)
        return [values_of(folder / "out" / path.name) for path in paths]


def values_of(path):
    """The values that a file holds. Each row is a dict by the sheet's first row, and dates are dates."""
    book, sheets = CalamineWorkbook.from_path(str(path)), {}
    for name in book.sheet_names:
        header, *rows = book.get_sheet_by_name(name).to_python()
        sheets[name] = [dict(zip(header, row, strict=True)) for row in rows] if name != "about" else rows
    return sheets


def levels_in(sheets, column="recalculated"):
    return {row["date"]: row[column] for row in sheets["levels"]}


def with_input(workbook, sheet, column, value, **where):
    """The workbook with one cell changed: that of the only row which has the values in `where`."""
    book = _loaded(workbook)
    header, *rows = book[sheet].rows
    cells = [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]

    def plain(value):
        return str(value.date() if isinstance(value, dt.datetime) else value)

    (row,) = [row for row in cells if all(plain(row[name].value) == str(wanted) for name, wanted in where.items())]
    row[column].value = value
    return book


def assert_formulas_agree(scenario, first, last):
    """With no ledger and no file: the values that the formulas know of themselves are the calculation's levels."""
    period = written(scenario.versions, scenario.market, first, last)
    expected = {day: level for day, level in scenario.run(last).levels.items() if day >= first}
    assert {day: period.book.levels[day].value for day in expected} == pytest.approx(expected, rel=1e-11)
    for sheet in period.book.sheets:
        sheet.settle()
    return period.book


def _loaded(workbook):
    return workbook if isinstance(workbook, openpyxl.Workbook) else openpyxl.load_workbook(workbook)
