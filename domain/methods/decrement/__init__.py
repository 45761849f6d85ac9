"""A decrement: another index's return, less a fixed percentage or number of points a year.

Each day on which the underlying has a level is a calculation day, so it can sit on an index with any calendar.
"""

import datetime as dt
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta, Struct

from indexledger.domain.engine.method_contract import Holding, Method, Pricer, Run, Task, Workings
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.day_counts import DAYS_A_YEAR, DayCount
from indexledger.domain.methods.overlay import (
    OverlaySettings,
    level_of,
    no_start_level,
    underlying_breaches,
    underlying_ticks,
    underlying_used,
)
from indexledger.domain.tables import Table

_MAX_PERCENT = 100


class DecrementSettings(OverlaySettings, frozen=True, kw_only=True):
    decrement: Annotated[float, Meta(ge=0, le=1e15)]
    """For a year, in `unit`."""
    unit: Literal["percent", "points"] = "percent"
    day_count: DayCount = "ACT/365"
    percent_of: Literal["previous_level", "gross_level"] = "previous_level"
    """What a percentage is taken of: the last close, or the day's level before the decrement."""


class Close(Struct, frozen=True):
    day: dt.date
    level: float
    underlying: float


class Step(Struct, frozen=True):
    """From one close to the next. `gross`, `base` and `deduction` are in index points."""

    before: Close
    days: int
    gross: float
    base: float | None
    """The level that a percentage was taken of."""
    deduction: float
    close: Close


def step_from(before: Close, settings: DecrementSettings, day: dt.date, underlying: float) -> Step:
    """level(t) = level(t-1) x UI(t) / UI(t-1) - a year's decrement x days / days a year

    `UI` is the underlying level and `days` are calendar days since t-1. A percentage is first turned into points.
    """
    days = (day - before.day).days
    gross = before.level * underlying / before.underlying
    base = None if settings.unit == "points" else gross if settings.percent_of == "gross_level" else before.level
    points_a_year = settings.decrement if base is None else base * settings.decrement / 100
    deduction = points_a_year * days / DAYS_A_YEAR[settings.day_count]
    return Step(before, days, gross, base, deduction, Close(day, gross - deduction, underlying))


@dataclass(frozen=True)
class DecrementDay:
    definition: Definition
    settings: DecrementSettings
    close: Close
    step: Step | None
    """None on the start date."""

    def holdings(self) -> list[Holding]:
        shares = self.close.level / self.close.underlying
        return [Holding(self.settings.underlying_name, shares, self.close.underlying, 1.0, self.definition.currency)]

    def coming(self) -> None:
        return None

    def analytics(self) -> None:
        return None

    def workings(self) -> Workings:
        closes = {"t": self.close} if self.step is None else {"t-1": self.step.before, "t": self.close}
        rows = [(symbol, close.day, close.underlying, close.level) for symbol, close in closes.items()]
        return Workings(
            self._steps(self.step) if self.step else [f"level(t) = {figure(self.close.level)}, the start level"],
            [Table(("day", "date", "underlying", "level"), rows, "Closes")],
            [underlying_used(close.day, f"UI({symbol})") for symbol, close in closes.items()],
        )

    def _steps(self, step: Step) -> list[str]:
        before, basis = step.before, DAYS_A_YEAR[self.settings.day_count]
        yearly, numbers = "points", figure(self.settings.decrement)
        if step.base is not None:
            base = "gross" if self.settings.percent_of == "gross_level" else "level(t-1)"
            yearly, numbers = f"{base} x percent / 100", f"{figure(step.base)} x {numbers} / 100"
        return [
            "gross = level(t-1) x UI(t) / UI(t-1)",
            f"gross = {figure(before.level)} x {figure(step.close.underlying)} / {figure(before.underlying)}"
            f" = {figure(step.gross)}",
            f"decrement = {yearly} x days / {basis}",
            f"decrement = {numbers} x {step.days} / {basis} = {figure(step.deduction)}",
            "level(t) = gross - decrement",
            f"level(t) = {figure(step.gross)} - {figure(step.deduction)} = {figure(step.close.level)}",
        ]


def calculate(task: Task[DecrementSettings, Close]) -> Run[Close]:
    definition, settings = task.definition, task.settings
    series = task.market.all(Underlying)
    first = (task.after or definition.start_date) + ONE_DAY
    levels: dict[dt.date, float] = {}
    breaches: list[Breach] = []
    moves: list[tuple[dt.date, Hashable]] = []
    close, step = task.state, None
    if close is None:
        if (start := series.on(definition.start_date)) is None:
            raise stopped(definition.start_date, [no_start_level(settings, definition.start_date)])
        close = Close(start.date, definition.start_level, level_of(start))
        levels[close.day] = close.level
        # Later holdings follow from the levels, but the start level does not say how many units it bought.
        moves.append((close.day, close.underlying))
    for fact in series.between(first, task.through):
        step = step_from(close, settings, fact.date, level_of(fact))
        breaches += underlying_breaches(definition.guards, settings, fact.date, step.close.underlying, close.underlying)
        close = step.close
        levels[close.day] = close.level
    notes = [
        Note(day, "skipped", Underlying.kind, "No level: the underlying has none", missing=True)
        for day in task.market.calendar(definition.calendar).between(first, task.through)
        if day not in levels
    ]
    last_day = DecrementDay(definition, settings, close, step) if levels else None
    return Run(list(levels), list(levels.values()), close, task.through + ONE_DAY, last_day, notes, breaches, moves)


def pricer(task: Task[DecrementSettings, Close], close: Close) -> Pricer:
    names = underlying_ticks(task.settings, close.underlying)

    def level(ticks: Mapping[str, float]) -> float:
        return step_from(close, task.settings, task.through, [close.underlying, *ticks.values()][-1]).close.level

    return Pricer(names, level)


def check(_: Definition, settings: DecrementSettings) -> list[str]:
    if settings.unit == "percent" and settings.decrement > _MAX_PERCENT:
        return [
            f'method.decrement: {figure(settings.decrement)}% a year is over 100%. For points, set unit = "points".'
        ]
    return []


METHOD = Method(
    settings=DecrementSettings,
    state=Close,
    inputs=(Underlying.kind,),
    calculate=calculate,
    schedule=lambda *_: [],
    check=check,
    intraday=pricer,
)
