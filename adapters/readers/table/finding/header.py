"""Finding the header among a grid's first rows, under any titles and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import column_number
from indexledger.adapters.readers.table.dates import is_longer_period, looks_like_date, parse_date, parse_month
from indexledger.adapters.readers.table.header_aliases import ALIASES, is_known, key_of, word_of, words_for
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number

Rows = Sequence[list[str]]

SEARCHED_COLUMNS = 50
_MOST_HEADER_ROWS = 3
_MOST_NOTES = 20
_UNIT = re.compile(r"(in )?[(\[]?(EUR|USD|GB[PXp]|CHF|DKK|JPY|pence|[%$€£-])[)\]]?")
_INSTRUMENTS = frozenset(ALIASES["members"]["instrument"])


@dataclass
class Head:
    rows: list[list[str]]
    anchor: int
    """The one of `rows` that names the key column."""
    key: int
    first: int
    """The number of the first of `rows` in the grid."""
    start: int
    """The number of the first row of data."""
    is_dated: bool = True


def named_head(top: Rows, kind: str, options: ReadOptions) -> Head | None:
    """The first row that names the key column and the most of the others."""
    stated, is_dated = options.columns.get(key_of(kind)), kind != "instruments"
    if stated and (key := column_number(stated)) is not None:
        return unnamed_head(top, kind, options, key) if is_dated else _numbered_key(top, kind, options, key)
    wanted = [word_of(stated)] if stated else ALIASES[kind][key_of(kind)]
    best, most = None, 0
    for number, row in enumerate(top):
        # A row of data is passed over first: its thousands of numbers are costly to read as words.
        if any(map(looks_like_date, row[:SEARCHED_COLUMNS])):
            continue
        words = list(map(word_of, row))
        if not (keys := [words.index(word) for word in sorted(set(words).intersection(wanted), key=wanted.index)]):
            continue
        # "Data" and "Time" may head other things.
        below = top[number + 1 : number + 1 + _MOST_NOTES]
        key = next((key for key in keys if is_dated and any(looks_like_date(one[key]) for one in below)), keys[0])
        if (count := 1 + named_in(row, kind, options)) > most and not _has_data(top[:number], key):
            best, most = (number, key), count
    return best and _head(top, *best, options, is_dated=is_dated)


def undated_head(top: Rows, kind: str, options: ReadOptions) -> Head | None:
    """The row that names the most of the kind's columns but its date."""
    rows = (n for n, row in enumerate(top) if not any(map(looks_like_date, row[:SEARCHED_COLUMNS])))
    scores = {n: (named_in(top[n], kind, options), sum(map(bool, top[n]))) for n in rows}
    number = max(scores, key=scores.__getitem__, default=None)
    if number is None or not scores[number][0]:
        return None
    row, words = top[number], list(map(word_of, top[number]))
    name = list(ALIASES[kind])[1]
    wanted = [word_of(options.columns.get(name, "")), *ALIASES[kind][name]]
    key = next(
        (words.index(word) for word in wanted if word and word in words), next(n for n, c in enumerate(row) if c)
    )
    return Head([row], 0, key, number, number + 1, is_dated=False)


def head_over_numbers(top: Rows) -> Head | None:
    for number, (row, below) in enumerate(pairwise(top)):
        if any(row) and not any(map(looks_like_number, row)) and any(map(looks_like_number, below)):
            return Head([row], 0, next(n for n, cell in enumerate(row) if cell), number, number + 1, is_dated=False)
    return None


def unnamed_head(top: Rows, kind: str, options: ReadOptions, stated_key: int | None = None) -> Head | None:
    """The row above the first column of dates, which pandas and some vendors leave without a name that we know."""
    if (found := first_data(top, kind, stated_key)) is None:
        return None
    start, key = found
    above = next((number for number in range(start - 1, -1, -1) if any(top[number])), None)
    if above is None or (_is_period(top[above][key], kind) and any(map(looks_like_number, top[above]))):
        return None
    header = top[above]
    has_titles = any(cell for column, cell in enumerate(header) if column != key) or not any(top[start][key + 1 :])
    is_mistyped_row = re.search(r"\d", header[key]) and (any(map(looks_like_number, header)) or kind == "holidays")
    if not has_titles or is_mistyped_row or word_of(header[key]) in words_for("maturity issue_date other_date"):
        return None
    head = _head(top, above, key, options, is_dated=True)
    if (named_above := _above_series_notes(top, above, key)) is not None:
        return Head([top[named_above]], 0, key, named_above, head.start)
    return head


def first_data(top: Rows, kind: str, stated_key: int | None = None) -> tuple[int, int] | None:
    """The row and column of the first date that has a value beside it, or another date below it."""
    for number, row in enumerate(top):
        for key, cell in enumerate(row[:SEARCHED_COLUMNS]):
            # A bare number is a date only where pandas would have put one, or where a flag says so.
            is_index = key == stated_key or (key == 0 and number > 0 and not top[number - 1][0])
            if stated_key in (None, key) and (_is_period(cell, kind) or (is_index and parse_date(cell, "dmy"))):
                below = next((one for one in top[number + 1 :] if any(one)), None)
                has_value = any(looks_like_number(other) for n, other in enumerate(row) if n != key)
                if below is None or _is_period(below[key], kind) or (has_value and not _is_note(row, key)):
                    return number, key
    return None


def named_in(row: list[str], kind: str, options: ReadOptions) -> int:
    """How many of the kind's columns the row names, apart from its key."""
    words = set(map(word_of, row)) - {""}
    return sum(
        word_of(options.columns.get(name, "")) in words or not words.isdisjoint(aliases)
        for name, aliases in list(ALIASES[kind].items())[1:]
    )


def _numbered_key(top: Rows, kind: str, options: ReadOptions, key: int) -> Head | None:
    head = undated_head(top, kind, options)
    return Head(head.rows, 0, key, head.first, head.start, is_dated=False) if head and key < len(top[0]) else None


def _is_period(cell: str, kind: str) -> bool:
    if kind == "cpi" and (is_longer_period(cell) or (cell.isdigit() and len(cell) == 6 and parse_month(cell, "dmy"))):
        return True
    return looks_like_date(cell)


def _is_note(row: list[str], key: int) -> bool:
    """As in "Last update, 2024-03-20, 2024-03-20"."""
    return key > 0 and all(looks_like_date(cell) or not cell for cell in row[key:]) and not looks_like_number(row[0])


def _has_data(rows: Rows, key: int) -> bool:
    return any(looks_like_date(row[key]) and any(map(looks_like_number, row[key + 1 :])) for row in rows)


def _above_series_notes(top: Rows, anchor: int, key: int) -> int | None:
    """Statistics offices name each series, and put rows such as "Unit" and "Last update" between that and the data."""
    if not top[anchor][key] or word_of(top[anchor][key]) in words_for("date month"):
        return None
    first = anchor
    while first and any(top[first - 1]):
        first -= 1
    is_note = anchor - first >= _MOST_HEADER_ROWS or (first < anchor and not _is_label(top[anchor][key]))
    return first if is_note and not top[first][key] else None


def _is_label(cell: str) -> bool:
    return word_of(cell) not in words_for("unit per unit_mult")


def _head(top: Rows, anchor: int, key: int, options: ReadOptions, *, is_dated: bool) -> Head:
    def labels(row: list[str]) -> bool:
        others = [cell for column, cell in enumerate(row) if cell and column != key]
        has_numbers = not _is_label(row[key]) and any(map(looks_like_number, others))
        is_headed = not row[key] or is_known(row[key])
        return (
            bool(others) and is_headed and not has_numbers and not any(map(looks_like_date, others[:SEARCHED_COLUMNS]))
        )

    first = last = anchor
    # Below, a row that lacks only its date must stay data, so that it is refused.
    while is_dated and last + 1 < len(top) and last - first + 1 < _MOST_HEADER_ROWS and labels(below := top[last + 1]):
        is_units = all(is_known(cell) or _UNIT.fullmatch(cell) for cell in below if cell)
        is_long = not _INSTRUMENTS.isdisjoint(map(word_of, top[anchor]))
        if below == top[anchor] or any(map(looks_like_number, below)) or (is_long and not is_units):
            break
        last += 1
    while first and last - first + 1 < _MOST_HEADER_ROWS and labels(top[first - 1]):
        first -= 1
    if not is_dated and last + 1 < len(top) and not top[last + 1][key]:
        last += all(_UNIT.fullmatch(cell) for cell in top[last + 1] if cell)
    start = _after_notes(top, last + 1, key) if is_dated else last + 1
    head = Head(list(top[first : last + 1]), anchor - first, key, first, start, is_dated)
    return _as_stated(top, head, options) if is_dated else head


def _after_notes(top: Rows, start: int, key: int) -> int:
    """Rows that have words in place of a date, between the header and the first date."""
    for number, row in enumerate(top[start : start + _MOST_NOTES], start):
        if looks_like_date(row[key]):
            return number
        if any(row) and (is_gap(row[key]) or re.search(r"\d", row[key]) or row[key][0] == "#"):
            break
    return start


def _as_stated(top: Rows, head: Head, options: ReadOptions) -> Head:
    """Where notes describe each series in several ways, a flag may name its column by any of them."""
    in_header = {word_of(cell) for row in head.rows for cell in row}
    in_header |= {word_of(" ".join(cells)) for cells in zip(*head.rows, strict=True)}
    stated = {word_of(header) for header in options.columns.values() if header and column_number(header) is None}
    if wanted := stated - in_header:
        for number, row in enumerate(top[: head.start]):
            if wanted <= set(map(word_of, row)):
                return Head([row], 0, head.key, number, head.start)
    return head
