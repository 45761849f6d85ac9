"""Holding a package's calculated table against this release's, where their bytes differ.

Each function gives the first contradiction, or None. Words are never compared.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby, zip_longest

from indexledger.projections.article8.calculated.uses import SEPARATOR
from indexledger.projections.article8.format1.wording import label
from indexledger.projections.article8.stored import PRICES, price_columns
from indexledger.projections.article8.stored_facts import Key
from indexledger.projections.article8.stored_index import StoredIndex

Text = Iterable[list[str]]
"""A table's rows, without the header."""

_TOLERANCE = 1e-9


def uses_contradiction(index: StoredIndex, theirs: Text, ours: Text) -> str | None:
    """Each fact that is named must have been in force when the level was published, and no fallback may be missing."""
    versions = {
        (day, str(number)): event.version
        for event, body, numbers in index.publications()
        for day, number in zip(body["dates"], numbers, strict=True)
    }
    keys: dict[str, dict[tuple[str, str], Key]] = {}
    for day, their_rows, our_rows in _by_day(theirs, ours):
        if not their_rows or not our_rows or _fallbacks(their_rows) != _fallbacks(our_rows):
            return f"the inputs or fallbacks of {day[0]} are not those of its publication"
        for _, _, kind, date, names, event, fallback in (row for row in their_rows if row[2] != "fallback"):
            if kind not in keys:
                keys[kind] = {(key[0], label(key[1:])): key for key in index.facts.keys(kind)}
            pending = None
            for part in names.split(SEPARATOR):
                # A name may hold the separator itself.
                name = part if pending is None else pending + SEPARATOR + part
                key = (date, name) if kind == "prices" else keys[kind].get((date, name))
                pending = None if key and str(index.facts.recorded_by(kind, key, versions[day])) == event else name
            if pending is not None or fallback:
                return f"it names {kind} for {day[0]} that event {event} did not have in force"
    return None


def holdings_contradiction(index: StoredIndex, theirs: Text, ours: Text) -> str | None:
    """The lines of priced instruments must have the same numbers, and the others, such as cash, the same worth."""
    priced = {name for event in index.events_of(PRICES) for name in price_columns(event).names}
    for day, *sides in _by_day(theirs, ours):
        their_lines, our_lines = ({row[2]: row for row in rows if row[2] in priced} for rows in sides)
        if len(their_lines) != sum(row[2] in priced for row in sides[0]):
            return f"an instrument is held twice on {day[0]}"
        for name in sorted({*their_lines, *our_lines}):
            if not _same(their_lines.get(name, [])[3:], our_lines.get(name, [])[3:]):
                return f"{name} on {day[0]} is not held as its facts give"
        sums = (
            [math.fsum(math.prod(float(row[n]) for n in factors) for row in rows) for factors in ((4, 5, 6), (7,))]
            for rows in sides
        )
        if not _same(*([str(total) for total in pair] for pair in sums)):
            return f"the lines of {day[0]} do not add up to its level"
    return None


def selections_contradiction(_: StoredIndex, theirs: Text, ours: Text) -> str | None:
    """Everything but the reason."""
    for their_row, our_row in zip_longest(theirs, ours, fillvalue=list[str]()):
        if not _same(*(row[:6] + row[7:] for row in (their_row, our_row))):
            return f"the selection of {(our_row or their_row)[0]} is not the one that its facts give"
    return None


def _by_day(theirs: Text, ours: Text) -> Iterator[tuple[tuple[str, str], list[list[str]], list[list[str]]]]:
    """Both tables' rows for each date and revision. Where they are out of step, one side has none."""
    sides = (
        ((day, list(rows)) for day, rows in groupby(side, lambda row: (row[0], row[1]))) for side in (theirs, ours)
    )
    for their_day, our_day in zip_longest(*sides):
        day = (our_day or their_day)[0]
        yield day, their_day[1] if their_day and their_day[0] == day else [], our_day[1] if our_day else []


def _fallbacks(rows: list[list[str]]) -> list[list[str]]:
    return [row for row in rows if row[2] == "fallback"]


def _same(one: list[str], other: list[str]) -> bool:
    return len(one) == len(other) and all(x == y or _close(x, y) for x, y in zip(one, other, strict=True))


def _close(one: str, other: str) -> bool:
    try:
        return math.isclose(float(one), float(other), rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    except ValueError:
        return False
