"""A table with no header. Its columns are taken without being asked only where they can be nothing else."""

import re

from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import column_number
from indexledger.adapters.readers.table.dates import looks_like_date
from indexledger.adapters.readers.table.finding.header import Head, Rows, first_data
from indexledger.adapters.readers.table.header_aliases import NAME_AND_VALUE, key_of
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number
from indexledger.domain.facts.kinds import INPUT_KINDS


def head_of_data(top: Rows, kind: str, options: ReadOptions) -> Head | None:
    """A header of our own making. A column that it cannot name is called by its number."""
    stated = {name: column_number(header) for name, header in options.columns.items()}
    is_dated = kind != "instruments" and options.date is None
    start, key = next((number for number, row in enumerate(top) if any(row)), 0), stated.get(key_of(kind)) or 0
    if is_dated and (found := first_data(top, kind, stated.get(key_of(kind)))):
        start, key = found
        # A first row with a mistyped date is data all the same, and has to be refused.
        while start and re.search(r"\d", top[start - 1][key]) and any(map(looks_like_number, top[start - 1])):
            start -= 1
    elif not options.no_header or key >= len(top[0]):
        return None
    width = max(column + 1 for row in top[start:] for column, cell in enumerate(row) if cell or column == key)
    header = [f"#{column + 1}" if column < width else "" for column in range(len(top[0]))]
    if not stated.keys() - {key_of(kind)}:
        others = [column for column in range(width) if column != key or not is_dated]
        samples = [next((row[n] for row in top[start:] if not is_gap(row[n])), "") for n in others]
        for column, name in zip(others, _names(kind, samples, options), strict=False):
            header[column] = name
    if is_dated:
        header[key] = key_of(kind)
    return Head([header], 0, key, start, start, is_dated)


def _names(kind: str, samples: list[str], options: ReadOptions) -> list[str]:
    name, value = NAME_AND_VALUE[kind]
    is_number = [looks_like_number(text) and not looks_like_date(text) for text in samples]
    own = [column for column in INPUT_KINDS[kind].columns() if column not in ("date", "ex_date", "month")]
    if kind == "holidays" and len(samples) < 2:
        return []
    if is_number == [True] and value and kind not in ("members", "actions", "weights"):
        return [value]
    if is_number == [False, True] and name and value and kind != "actions":
        return [name, value]
    # More prices than one are more likely an open, a high and a low than a bid and an ask.
    fits = len(samples) <= (2 if kind == "prices" else len(own)) and not (is_number[:1] == [True] and samples[1:])
    return own if options.no_header and fits else []
