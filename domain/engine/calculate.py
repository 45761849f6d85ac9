"""`f`: the levels that follow from a definition's versions and the facts in force."""

import datetime as dt
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from indexledger.domain.engine.method_contract import Held, LastDay, Method, Rebalance, Run, Task, WeightsSource
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import StoppedError, is_from_a_newer_release, newer_release_needed, stopped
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
    """At its end."""
    checkpoints: dict[dt.date, Checkpoint] = field(default_factory=dict)
    """At the end of each of `runs`."""
    runs: list[Run[Any]] = field(default_factory=list)
    """Oldest first. They still have the days on which the committee declared a disruption."""
    dead_end: StoppedError | None = None

    def held(self) -> Iterator[Held]:
        """The basket that made each level, oldest first."""
        for block in (block for run in self.runs for block in run.held()):
            rows = [row for row, day in enumerate(block.days) if day in self.levels]
            if len(rows) == len(block.days):
                yield block
            elif rows:
                days = [block.days[row] for row in rows]
                yield replace(block, days=days, shares=block.shares[rows], prices=block.prices[rows], fx=block.fx[rows])


def method_of(definition: Definition) -> tuple[Method[Any, Any], Any]:
    """The method that a definition names, and its settings."""
    method = method_for(definition.method["kind"], definition.method["version"])
    try:
        return method, msgspec.convert(definition.method, method.settings)
    except msgspec.ValidationError as error:
        if is_from_a_newer_release(error):
            raise newer_release_needed(f"The method of {definition.id}", error) from None
        raise


def calendars_of(definition: Definition) -> list[str]:
    method, settings = method_of(definition)
    return sorted({*definition.calendar, *method.calendars(settings)})


def calculate(
    versions: Sequence[DefinitionVersion],
    market: Market,
    through: dt.date,
    resume: Checkpoint | None = None,
    weights_source: WeightsSource | None = None,
    stops: Iterable[dt.date] = (),
) -> Calculation:
    """Every day after `resume`, or from the start, up to `through`. Each version governs its own days.

    It leaves a checkpoint at the end of each of `stops` that it passes.
    """
    result, stops = Calculation(checkpoint=resume), sorted(stops)
    disruptions = {decision.date for decision in market.decisions("disruption")}
    for version, first, last in _periods(versions, resume.day + ONE_DAY if resume else dt.date.min, through):
        for end in [*(stop for stop in dict.fromkeys(stops) if first <= stop < last), last]:
            method, task = task_for(version, market, end, result.checkpoint, weights_source)
            run = method.calculate(task)
            _add(result, run, disruptions)
            state = msgspec.msgpack.encode(run.state)
            result.checkpoint = result.checkpoints[end] = Checkpoint(end, min(run.reads_from, end + ONE_DAY), state)
    if standing := next((run.standing for run in reversed(result.runs) if run.days), None):
        result.notes = sorted([*result.notes, *(n for n in standing if n not in result.notes)], key=_note_order)
    return result


def task_for(
    version: DefinitionVersion,
    market: Market,
    through: dt.date,
    before: Checkpoint | None,
    weights_source: WeightsSource | None = None,
) -> tuple[Method[Any, Any], Task[Any, Any]]:
    """What a method is given for the days after `before`, all of which `version` must govern."""
    method, settings = method_of(version.definition)
    if before is None:
        return method, Task(version.definition, settings, market, through, weights_source=weights_source)
    state, amended = msgspec.msgpack.decode(before.state, type=method.state), before.day < version.effective
    return method, Task(version.definition, settings, market, through, state, before.day, amended, weights_source)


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


def _note_order(note: Note) -> tuple[dt.date, str, str, str]:
    return note.date, note.type, note.subject, note.text


def _add(result: Calculation, run: Run[Any], disrupted: set[dt.date]) -> None:
    notes = list(run.notes)
    for day, level in zip(run.days, run.levels, strict=True):
        if not 0 < level < math.inf:
            raise stopped(day, [f"The level would be {level}, and it must be above zero. Check that day's inputs."])
        if day in disrupted:
            notes.append(Note(day, "skipped", "", "No level: the committee declared a disruption"))
        else:
            result.levels[day] = level
    result.notes += sorted(notes, key=_note_order)
    result.breaches += sorted(run.breaches, key=lambda breach: (breach.date, breach.subject))
    result.moves += run.moves
    result.runs.append(run)
    result.dead_end = run.dead_end or (None if run.days else result.dead_end)
    result.last_day = run.last_day or result.last_day
