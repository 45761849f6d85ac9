"""`f`: the levels that follow from a definition's versions and the facts in force."""

import datetime as dt
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import msgspec

from indexledger.domain.engine.method_contract import LastDay, Method, Rebalance, Run, Task, WeightsSource
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import stopped
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.registry import method_for


class Checkpoint(msgspec.Struct, frozen=True):
    """A method's state at the end of `day`."""

    day: dt.date
    reads_from: dt.date
    state: bytes


@dataclass
class Calculation:
    levels: dict[dt.date, float] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    moves: list[tuple[dt.date, Hashable]] = field(default_factory=list)
    last_day: LastDay | None = None
    checkpoint: Checkpoint | None = None


def method_of(definition: Definition) -> tuple[Method[Any, Any], Any]:
    """The method that a definition names, and its settings."""
    method = method_for(definition.method["kind"], definition.method["version"])
    return method, msgspec.convert(definition.method, method.settings)


def calendars_of(definition: Definition) -> list[str]:
    method, settings = method_of(definition)
    return sorted({*definition.calendar, *method.calendars(settings)})


def calculate(
    versions: Sequence[DefinitionVersion],
    market: Market,
    through: dt.date,
    resume: Checkpoint | None = None,
    weights_source: WeightsSource | None = None,
) -> Calculation:
    """Every day after `resume`, or from the start, up to `through`. Each version governs its own days."""
    result = Calculation(checkpoint=resume)
    for version, first, last in _periods(versions, resume.day + ONE_DAY if resume else dt.date.min, through):
        method, settings = method_of(version.definition)
        before = result.checkpoint
        task = Task(
            version.definition,
            settings,
            market,
            last,
            state=msgspec.msgpack.decode(before.state, type=method.state) if before else None,
            after=before.day if before else None,
            amended=before is not None and first == version.effective,
            weights_source=weights_source,
        )
        run = method.calculate(task)
        _add(result, run, {d.date for d in market.decisions("disruption") if first <= d.date <= last})
        result.checkpoint = Checkpoint(last, min(run.reads_from, last + ONE_DAY), msgspec.msgpack.encode(run.state))
    return result


def schedule(versions: Sequence[DefinitionVersion], market: Market, first: dt.date, last: dt.date) -> list[Rebalance]:
    rebalances: list[Rebalance] = []
    for version, start, end in _periods(versions, first, last):
        method, settings = method_of(version.definition)
        rebalances += method.schedule(version.definition, settings, market, start, end)
    return rebalances


def _periods(
    versions: Sequence[DefinitionVersion], first: dt.date, last: dt.date
) -> Iterator[tuple[DefinitionVersion, dt.date, dt.date]]:
    ends = [later.effective - ONE_DAY for later in versions[1:]] + [last]
    for version, end in zip(versions, ends, strict=True):
        if max(first, version.effective) <= min(last, end):
            yield version, max(first, version.effective), min(last, end)


def _add(result: Calculation, run: Run[Any], disrupted: set[dt.date]) -> None:
    notes = list(run.notes)
    for day, level in zip(run.days, run.levels, strict=True):
        if not 0 < level < math.inf:
            raise stopped(day, [f"The level would be {level}, and it must be above zero. Check that day's inputs."])
        if day in disrupted:
            notes.append(Note(day, "skipped", "", "No level: the committee declared a disruption"))
        else:
            result.levels[day] = level
    result.notes += sorted(notes, key=lambda note: (note.date, note.type, note.subject, note.text))
    result.breaches += sorted(run.breaches, key=lambda breach: (breach.date, breach.subject))
    result.moves += run.moves
    result.last_day = run.last_day or result.last_day
