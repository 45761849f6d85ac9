"""The day-by-day run of a decrement."""

import datetime as dt
from collections.abc import Hashable

from indexledger.domain.engine.method_contract import Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.decrement.day_details import DecrementDay, holdings_at
from indexledger.domain.methods.decrement.level import Close, step_from
from indexledger.domain.methods.decrement.settings import DecrementSettings
from indexledger.domain.methods.overlay import (
    held_in_turn,
    level_of,
    no_start_level,
    require_above_zero,
    successor,
    underlying_breaches,
)


def calculate(task: Task[DecrementSettings, Close]) -> Run[Close]:
    definition, settings = task.definition, task.settings
    first = (task.after or definition.start_date) + ONE_DAY
    closes: list[Close] = []
    breaches: list[Breach] = []
    moves: list[tuple[dt.date, Hashable]] = []
    close, step, replaced = task.state, None, False
    if close is None:
        closes.append(close := _start(task))
        # Later holdings follow from the levels, but the start level does not say how many units it bought.
        moves.append((close.day, close.underlying))
    for fact in task.market.all(Underlying).between(first, task.through):
        before = on_present_underlying(task, close, fact.date)
        step, replaced = step_from(before, settings, fact.date, level_of(fact)), before is not close
        closes.append(close := step.close)
        breaches += underlying_breaches(definition.guards, settings, fact.date, close.underlying, before.underlying)
        require_above_zero(close.level, fact.date, breaches)
    levels = {each.day: each.level for each in closes}
    notes = [
        Note(day, "skipped", Underlying.kind, "No level: the underlying has none", missing=True)
        for day in task.market.calendar(definition.calendar).between(first, task.through)
        if day not in levels
    ]
    return Run(
        list(levels),
        list(levels.values()),
        close,
        reads_from=task.through + ONE_DAY if close.source == settings.underlying else close.day,
        last_day=DecrementDay(definition, settings, close, step, replaced) if levels else None,
        notes=notes,
        breaches=breaches,
        moves=moves,
        held=lambda: held_in_turn((each.day, holdings_at(definition, settings, each)) for each in closes),
    )


def on_present_underlying(task: Task[DecrementSettings, Close], close: Close, day: dt.date) -> Close:
    """The close before `day`, with the new underlying's level if an amendment has replaced the old one."""
    if (price := successor(task.market, task.settings, close.source, close.day, day)) is None:
        return close
    return Close(close.day, close.level, float(price.price), price.instrument)


def _start(task: Task[DecrementSettings, Close]) -> Close:
    day = task.definition.start_date
    if (start := task.market.all(Underlying).on(day)) is None:
        raise stopped(day, [no_start_level(task.settings, day)])
    return Close(day, task.definition.start_level, level_of(start), task.settings.underlying)
