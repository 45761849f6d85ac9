"""Finding the table in a grid: its header rows, and its data between any titles and footers."""

import re
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from indexledger.adapters.readers.formats.grid import Cell, Grid, text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.dates import looks_like_date, parse_date
from indexledger.adapters.readers.table.header_aliases import ALIASES, is_known, word_of
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number
from indexledger.domain.errors import InvalidInputError

_SEARCHED_ROWS = 200
_MOST_HEADER_ROWS = 3
_LONGEST_FOOTER = 100
_UNIT = re.compile(r"(in )?[(\[]?(EUR|USD|GB[PXp]|CHF|DKK|JPY|pence|[%$€£-])[)\]]?")
_FOOTER = re.compile(
    r"[#*©]|(total|sum|summe|gesamt|i alt|average|mean|durchschnitt|count|anzahl|rows|records|source|quelle|notes?|"
    r"hinweis|generated|created|exported|printed|erstellt|stand|copyright|disclaimer|end of|page)\b",
    re.IGNORECASE,
)


class NoTableError(InvalidInputError):
    """The grid has no header for this kind. In a workbook, another sheet may."""


@dataclass
class Body:
    grid: Grid
    header: list[list[str]]
    """One to three rows."""
    anchor: int
    """The header row that names the key column."""
    key: int
    """The column of dates, or of instruments in reference data."""
    columns: list[list[Cell]]
    rows: NDArray[np.int64]
    """The number of each data row in the file, from 1."""
    how: dict[str, str]

    def title(self, column: int) -> str:
        return " ".join(" ".join(row[column] for row in self.header).split()) or f"#{column + 1}"


def column_flag(body: Body, name: str, column: int) -> str:
    """A flag that can be pasted into a shell. A header that is long, or not the only one of its words, is numbered."""
    title = body.title(column)
    is_only = sum(word_of(body.title(other)) == word_of(title) for other in range(len(body.columns))) == 1
    header = title if is_only and len(title) <= 60 and "'" not in title and word_of(title) else f"#{column + 1}"
    return f"--column '{name}={header}'"


def find_body(grid: Grid, kind: str, options: ReadOptions) -> Body:
    top = [grid.row(number) for number in range(min(len(grid.lengths), _SEARCHED_ROWS))]
    key_name = next(iter(ALIASES[kind]))
    found = _named_key(top, kind, options.columns.get(key_name))
    if found is None and (kind == "instruments" or (found := _unnamed_dates(top)) is None):
        start = next((", ".join(filter(None, row)) for row in top if any(row)), "")
        raise NoTableError(
            f"{grid.file} has no header row with a column for {key_name}. It starts with: {start[:120]}. "
            f"Add a header such as {','.join(list(ALIASES[kind])[:3])}, or give --column {key_name}=HEADER."
        )
    anchor, key = found
    first, last = _header_rows(top, anchor, key, dated=kind != "instruments")
    header = top[first : last + 1]
    if (named_above := _above_series_notes(top, anchor, key)) is not None:
        header, first, anchor = [top[named_above]], named_above, named_above
    end = _footer_start(grid, last + 1, key, dated=kind != "instruments")
    how = {}
    if titles := sum(map(any, top[:first])):
        how["skipped"] = f"{titles} title row{'s' * (titles > 1)}"
    if footers := [text for row in range(end, len(grid.lengths)) if (text := " ".join(filter(None, grid.row(row))))]:
        how["footer"] = f"from row {end + 1} skipped ({footers[0][:40]})"
    keep = _data_rows(grid, header, last + 1, end, key)
    columns = [column[last + 1 : end] for column in grid.columns]
    if not keep.all():
        columns = [list(compress(column, keep.tolist())) for column in columns]
    if not keep.any():
        raise InvalidInputError(f"{grid.file} has a header, but no rows of data.")
    return Body(grid, header, anchor - first, key, columns, np.flatnonzero(keep) + last + 2, how)


def _named_key(top: list[list[str]], kind: str, stated: str | None) -> tuple[int, int] | None:
    """The first row that names the key column and the most of the others."""
    names = [words.split() for words in ALIASES[kind].values()]
    wanted = [word_of(stated)] if stated else names[0]
    best, most = None, 0
    for number, row in enumerate(top):
        words = list(map(word_of, row))
        key = next((words.index(word) for word in wanted if word in words), None)
        if key is None or any(map(looks_like_date, row[:50])) or _has_data(top[:number], key):
            continue
        if (count := 1 + sum(not set(words).isdisjoint(each) for each in names[1:])) > most:
            best, most = (number, key), count
    return best


def _has_data(rows: list[list[str]], key: int) -> bool:
    return any(looks_like_date(row[key]) and any(map(looks_like_number, row[key + 1 :])) for row in rows)


def _unnamed_dates(top: list[list[str]]) -> tuple[int, int] | None:
    """The row above the first column of dates, which pandas and some vendors leave without a name."""
    filled = [number for number, row in enumerate(top) if any(row)]
    for above, number in zip(filled, filled[1:], strict=False):  # noqa: RUF007
        header, row = top[above], top[number]
        for key, cell in enumerate(row[:50]):
            is_date = looks_like_date(cell) or (key == 0 and not header[0] and parse_date(cell, "dmy") is not None)
            is_header = any(header[key + 1 :]) and not re.search(r"\d", header[key])
            if is_date and is_header and any(row[key + 1 :]) and not _has_data(top[:number], key):
                return above, key
    return None


def _above_series_notes(top: list[list[str]], anchor: int, key: int) -> int | None:
    """Statistics offices name each series, and put rows such as "Unit" and "Last update" between that and the data."""
    if not top[anchor][key] or is_known(top[anchor][key]):
        return None
    first = anchor
    while first and any(top[first - 1]):
        first -= 1
    return first if anchor - first >= _MOST_HEADER_ROWS and not top[first][key] else None


def _header_rows(top: list[list[str]], anchor: int, key: int, *, dated: bool) -> tuple[int, int]:
    def labels(row: list[str]) -> bool:
        others = [cell for column, cell in enumerate(row) if cell and column != key]
        return bool(others) and (not row[key] or is_known(row[key])) and not any(map(looks_like_date, others[:50]))

    first = last = anchor
    # Below, a row that lacks only its date must stay data, so that it is refused.
    while dated and last + 1 < len(top) and last - first + 1 < _MOST_HEADER_ROWS and labels(below := top[last + 1]):
        is_units = all(is_known(cell) or _UNIT.fullmatch(cell) for cell in below if cell)
        is_long = any(word_of(cell) in ALIASES["members"]["instrument"].split() for cell in top[anchor])
        if below == top[anchor] or any(map(looks_like_number, below)) or (is_long and not is_units):
            break
        last += 1
    while first and last - first + 1 < _MOST_HEADER_ROWS and labels(top[first - 1]):
        first -= 1
    return first, last


def _footer_start(grid: Grid, start: int, key: int, *, dated: bool) -> int:
    """A last row with a mistyped date is not a footer: it has to be refused."""
    end = len(grid.lengths)
    for number in range(end - 1, start - 1, -1):
        cells = list(filter(None, row := grid.row(number)))
        if cells and (end - number > _LONGEST_FOOTER or parse_date(row[key], "dmy") or looks_like_date(row[key])):
            break
        is_prose = len(cells) == 1 and len(cells[0].split()) > (1 if dated else 3) and not cells[0][0].isdigit()
        is_labelled = bool(cells) and bool(_FOOTER.match(cells[0])) and not is_gap(cells[0])
        # In reference data the first cell is a name, and TOTAL or SUM could be a ticker.
        is_labelled &= dated or not (cells and cells[0].isupper())
        is_rule = not re.search(r"[^\W_]", "".join(cells))
        is_set_apart = dated and number > start and not any(grid.row(number - 1)) and not re.search(r"\d", row[key])
        is_remark = is_set_apart and not any(map(looks_like_number, cells))
        if is_rule or is_prose or is_remark or is_labelled:
            end = number
        else:
            break
    return end


def _data_rows(grid: Grid, header: list[list[str]], start: int, end: int, key: int) -> NDArray[np.bool_]:
    """Not blank rows, comments, or the header again where files were joined."""
    keep = np.ones(end - start, np.bool_)
    cells = grid.columns[key][start:end]
    labels = {"", *(row[key] for row in header)}
    odd = {cell for cell in set(cells) if (text := text_of(cell)) in labels or text.startswith("# ")}
    for place in compress(range(len(cells)), map(odd.__contains__, cells)) if odd else ():
        row = grid.row(start + place)
        keep[place] = any(row) and row not in header and not row[0].startswith("# ")
    return keep
