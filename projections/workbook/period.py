"""Having an index's method write a period's formulas, and holding them against the calculation."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec

from indexledger.domain.engine.calculate import Checkpoint, calculate, method_of
from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import CheckFailedError
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.registry import workbook_writer
from indexledger.domain.workbook.book import MAX_CELLS, Book

TOLERANCE = 1e-10
"""Of a level. Formulas and calculation differ only in the order of some sums."""


class Period(NamedTuple):
    book: Book[Any, Any]
    versions: list[DefinitionVersion]
    """One for each of the book's stages."""
    levels: dict[dt.date, float]
    notes: list[Note]


def written(
    versions: Sequence[DefinitionVersion], market: Market, first: dt.date, last: dt.date, max_cells: int = MAX_CELLS
) -> Period:
    period = Period(Book(market, max_cells), [], {}, [])
    checkpoint = calculate(versions, market, first - ONE_DAY).checkpoint
    ends = [later.effective - ONE_DAY for later in versions[1:]] + [last]
    for version, end in zip(versions, ends, strict=True):
        if max(first, version.effective) <= (through := min(end, last)):
            calculation = calculate(versions, market, through, checkpoint)
            period.book.add_stage(version, _task(version, market, through, checkpoint), list(calculation.levels))
            period.versions.append(version)
            period.levels.update(calculation.levels)
            period.notes.extend(calculation.notes)
            checkpoint = calculation.checkpoint
    workbook_writer(versions[0].definition.method["kind"])(period.book)
    _require_agreement(period)
    return period


def _task(version: DefinitionVersion, market: Market, through: dt.date, before: Checkpoint | None) -> Task[Any, Any]:
    method, settings = method_of(version.definition)
    if before is None:
        return Task(version.definition, settings, market, through)
    state = msgspec.msgpack.decode(before.state, type=method.state)
    return Task(version.definition, settings, market, through, state, before.day, before.day < version.effective)


def _require_agreement(period: Period) -> None:
    """A difference that came from the workbook itself would mislead whoever checks it."""
    for day, level in period.levels.items():
        found = period.book.levels[day].value if day in period.book.levels else math.nan
        if not math.isclose(found, level, rel_tol=TOLERANCE):
            raise CheckFailedError(
                f"No workbook is written: on {day} its formulas give {found!r}, and the calculation {level!r}.",
                ["This is a fault of indexledger, so please report it. `explain` shows that day's arithmetic."],
            )
