"""Telling a file's format by its content, since names lie."""

import re

from indexledger.adapters.readers.formats.decoding import decoded
from indexledger.adapters.readers.formats.delimited import delimited_grid
from indexledger.adapters.readers.formats.frames import parquet_csv
from indexledger.adapters.readers.formats.grid import Grid, text_of
from indexledger.adapters.readers.formats.unpacking import is_zip
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.domain.errors import InvalidInputError

# A compound file, or the bare first record of Excel 2 to 5.
_XLS = re.compile(
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..[\x05\x10]\x00|\x09[\x02\x04]\x06\x00"
)
# Some vendors write their headers as <DATE>,<CLOSE>.
_MARKUP = re.compile(r"<(?!\w+>[,;\t])")
_PAGE = re.compile(r"<(!doctype\s+)?html[\s>]", re.IGNORECASE)
_ROW_OF_A_PAGE = re.compile(r"<tr[^<>]{0,500}>\s{0,200}<t[dh][\s>]", re.IGNORECASE)


def grids_of(file: Upload, options: ReadOptions) -> list[Grid]:
    """One for each sheet or table that may be the one to read."""
    if is_zip(file.content) or _XLS.match(file.content):
        from indexledger.adapters.readers.formats.workbooks.sheets import sheet_grids

        grids = sheet_grids(file, options.sheet)
    elif file.content[:4] == b"PAR1":
        grids = [delimited_grid(file.name, parquet_csv(file), ",", {"format": "Parquet"})]
    elif file.content[:4] == b"%PDF":
        raise InvalidInputError(f"{file.name} is a PDF, not a table. Save it as CSV or xlsx.")
    else:
        grids = _text_grids(file, options)
    if not grids:
        raise InvalidInputError(f"{file.name} is empty.")
    if options.sheet is not None and any("table" in grid.how for grid in grids):
        names = ", ".join(grid.name for grid in grids if grid.name)
        if not (grids := [grid for grid in grids if grid.name == options.sheet]):
            raise InvalidInputError(f"{file.name} has no table '{options.sheet}'. Its tables are {names}.")
    return [_split_further(grid, options) for grid in grids]


def _text_grids(file: Upload, options: ReadOptions) -> list[Grid]:
    text, encoding = decoded(file, options.encoding)
    how, start = {"encoding": encoding}, text[:1000].lstrip()
    if _MARKUP.match(start):
        from indexledger.adapters.readers.formats.html_tables import html_grids
        from indexledger.adapters.readers.formats.nested.xml_tables import xml_grids

        is_page = _PAGE.search(text[:5000]) or _ROW_OF_A_PAGE.search(text[:100_000])
        return html_grids(file.name, text, how) if is_page else xml_grids(file.name, text, options, how)
    if re.match(r'\{|\[\s*[\[{\]]|\[\s*"[^"]*"\s*[,\]]', start):
        from indexledger.adapters.readers.formats.nested.json_tables import json_grids

        return json_grids(file.name, text, options, how)
    return [delimited_grid(file.name, text, options.separator, how)] if text and not text.isspace() else []


def _split_further(grid: Grid, options: ReadOptions) -> Grid:
    """A spreadsheet that opened a CSV with the wrong separator has each whole line in its first cell."""
    if not grid.columns or any(any(map(text_of, column)) for column in grid.columns[1:]):
        return grid
    if not all(isinstance(cell, str) for cell in grid.columns[0]):
        return grid
    lines = "\n".join(map(str, grid.columns[0]))
    if not set(lines) & set(",;\t|"):
        return grid
    stated = options.separator if grid.separator is None else None
    split = delimited_grid(grid.file, lines, stated, grid.how)
    # A lone column of dates such as "Jan 15, 2024" has commas too.
    return grid if len(set(split.lengths[:2])) > 1 and split.lengths[0] == 1 and grid.separator else split
