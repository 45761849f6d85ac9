"""The level of a decrement, and what is kept between days. `UI` is the underlying's level."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.engine.number_format import figure
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DAYS_A_YEAR, DayCount
from indexledger.domain.methods.decrement.settings import DecrementSettings


class Close(Struct, frozen=True):
    day: dt.date
    level: float
    underlying: float
    source: str | None = None
    """The index that `underlying` is a level of, if it is in this ledger."""


class Step(Struct, frozen=True):
    """From one close to the next. `gross`, `base` and `deduction` are in index points."""

    before: Close
    days: int
    gross: float
    base: float | None
    """The level that a percentage was taken of."""
    deduction: float
    close: Close


def gross_level(level_before: float, underlying: float, underlying_before: float) -> float:
    """gross = level(t-1) x UI(t) / UI(t-1)"""
    return level_before * underlying / underlying_before


def decrement_over(days: int, points_a_year: float, day_count: DayCount) -> float:
    """decrement = points a year x calendar days since t-1 / days a year"""
    return points_a_year * days / DAYS_A_YEAR[day_count]


def step_from(before: Close, settings: DecrementSettings, day: dt.date, underlying: float) -> Step:
    """level(t) = gross - decrement. A percentage is first turned into points."""
    days = (day - before.day).days
    gross = gross_level(before.level, underlying, before.underlying)
    base = None if settings.unit == "points" else gross if settings.percent_of == "gross_level" else before.level
    points_a_year = settings.decrement if base is None else base * settings.decrement / 100
    deduction = decrement_over(days, points_a_year, settings.day_count)
    return Step(before, days, gross, base, deduction, Close(day, gross - deduction, underlying, settings.underlying))


def formula(_: Definition, settings: DecrementSettings) -> list[str]:
    base = "gross" if settings.percent_of == "gross_level" else "level(t-1)"
    yearly = f"{figure(settings.decrement)} points"
    if settings.unit == "percent":
        yearly = f"{base} x {figure(settings.decrement)}%"
    return [
        "level(t) = gross - decrement",
        "gross = level(t-1) x UI(t) / UI(t-1)",
        f"decrement = {yearly} x days / {DAYS_A_YEAR[settings.day_count]}",
        "UI is the level of the underlying index, and t-1 is the last day before t on which it has one.",
        "days are the calendar days from t-1 to t.",
    ]
