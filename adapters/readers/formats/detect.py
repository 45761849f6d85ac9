"""Telling a file's format by its content, since names lie."""

import re

from indexledger.adapters.readers.formats.decoding import decoded
from indexledger.adapters.readers.formats.delimited import delimited_grid
from indexledger.adapters.readers.formats.frames import parquet_csv
from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.formats.json_tables import json_grid
from indexledger.adapters.readers.formats.unpacking import is_zip
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.domain.errors import InvalidInputError

_XLS = b"\xd0\xcf\x11\xe0"


def grids_of(file: Upload, options: ReadOptions) -> list[Grid]:
    """One for each sheet that may hold the table."""
    if is_zip(file.content) or file.content.startswith(_XLS):
        from indexledger.adapters.readers.formats.workbooks import sheet_grids

        grids = sheet_grids(file, options.sheet)
    elif file.content[:4] == b"PAR1":
        grids = [delimited_grid(file.name, parquet_csv(file), ",", {"format": "Parquet"})]
    else:
        grids = _text_grids(file, options)
    if not grids:
        raise InvalidInputError(f"{file.name} is empty.")
    return [_split_further(grid, options) for grid in grids]


def _text_grids(file: Upload, options: ReadOptions) -> list[Grid]:
    text, encoding = decoded(file, options.encoding)
    start = "".join(text[:1000].split())
    # Some vendors write their headers as <DATE>,<CLOSE>.
    if re.match(r"<(?!\w+>[,;])|%PDF", start):
        raise InvalidInputError(f"{file.name} is a web page, XML or PDF, not a table. Save it as CSV or xlsx.")
    if start[:1] == "{" or start[:2] in ("[{", "[[", "[]"):
        return [json_grid(file.name, text, {"encoding": encoding})]
    return [delimited_grid(file.name, text, options.separator, {"encoding": encoding})] if text.strip() else []


def _split_further(grid: Grid, options: ReadOptions) -> Grid:
    """A spreadsheet that opened a CSV with the wrong separator has each whole line in its first cell."""
    if len(grid.columns) != 1 or not all(isinstance(cell, str) for cell in grid.columns[0]):
        return grid
    lines = "\n".join(map(str, grid.columns[0]))
    return delimited_grid(grid.file, lines, options.separator, grid.how) if set(lines) & set(",;\t|") else grid
