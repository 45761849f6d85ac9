"""The sheets that hold the recalculated levels against the published ones."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import NamedTuple

from indexledger.domain.workbook.formulas import Formula, call, greatest, rounded, when
from indexledger.domain.workbook.sheets import Cell, Column, Sheet, between, total
from indexledger.projections.history.publications import Revision
from indexledger.projections.workbook.period import Period

_LEVELS = (
    Column("date"),
    Column("published", "index points", "The latest published level, before it was rounded"),
    Column("recalculated", "index points", "The level that this workbook's formulas give"),
    Column("difference", "difference", "recalculated - published, in index points"),
)
_ROUNDING = (
    Column("date"),
    Column("published", "rounded", "The official level, in index points"),
    Column("recalculated", "rounded", "Rounded to 12 significant digits, then half-up to the definition's decimals"),
    Column("differs", "count", "1 if the two are not the same, or only one of them exists"),
    Column("revision", "count", "1 for a level that was never restated"),
    Column("position", "count", "Where the ledger recorded its publication"),
)
_NOTES = (Column("date"), Column("type"), Column("subject"), Column("text"))


class Results(NamedTuple):
    levels: Sheet
    rounding: Sheet
    notes: Sheet
    largest_difference: Formula | str
    days_that_differ: Formula


def results(period: Period, published: Mapping[dt.date, Revision]) -> Results:
    levels = Sheet("levels", "Each published level beside the recalculated one, both unrounded", _LEVELS, "result")
    rounding = Sheet("rounding", "The official levels beside the recalculated ones, both rounded", _ROUNDING, "result")
    decimals = {day: stage.setting("decimals") for stage in period.book.stages for day in stage.days}
    differences: list[Cell] = []
    for day in sorted(published.keys() | period.levels.keys()):
        exact, official = levels.add(date=day), rounding.add(date=day)
        if revision := published.get(day):
            exact.give("published", revision.unrounded)
            official.give("published", revision.level)
            official.give("revision", revision.number)
            official.give("position", revision.event.position)
        if day in period.levels:
            level = exact.put("recalculated", period.book.levels[day])
            official.put("recalculated", rounded(_to_12_digits(level), decimals[day]))
        if revision and day in period.levels:
            differences.append(exact.put("difference", exact["recalculated"] - exact["published"]))
            official.put("differs", when(official["recalculated"].equals(official["published"]), 0, 1))
        else:
            official.give("differs", 1)
    notes = Sheet("notes", "Fallbacks, days without a level, and warnings", _NOTES, "result")
    for note in period.notes:
        notes.add(date=note.date, type=note.type, subject=note.subject, text=note.text)
    return Results(levels, rounding, notes, _largest(differences), total([row["differs"] for row in rounding.rows]))


def _to_12_digits(level: Formula) -> Formula:
    magnitude = math.log10(level.value)
    return rounded(level, 11 - call("INT", math.floor(magnitude), call("LOG10", magnitude, level)))


def _largest(differences: list[Cell]) -> Formula | str:
    if not differences:
        return "No day has both levels"
    values, cells = [cell.value for cell in differences], between(differences[0], differences[-1])
    return greatest(abs(call("MAX", max(values), cells)), abs(call("MIN", min(values), cells)))
