"""The hedged level (green bond guideline, section 3.1; DKK guideline, section 4.1), and what is kept between days.

Every rate is in foreign units for one unit of the index currency. `RT` is the last roll and `ST` its selection day.
"""

import datetime as dt
import math
from collections.abc import Mapping

from msgspec import Struct

from indexledger.domain.facts.kinds import Fx, Weights


class Quote(Struct, frozen=True, gc=False):
    """A fixing, turned into foreign units for one unit of the index currency. `forward` is NaN if it has none."""

    fixing: Fx
    spot: float
    forward: float


class Close(Struct, frozen=True):
    day: dt.date
    level: float
    underlying: float
    quotes: dict[str, Quote]
    """Of each currency that was hedged during the day or from its close."""


class Leg(Struct, frozen=True):
    """One currency, sold forward."""

    currency: str
    weight: float
    ratio: float
    selected: Quote
    """Gives S(ST)."""
    rolled: Quote
    """Gives F(RT)."""

    @property
    def size(self) -> float:
        """ratio x W(ST) x S(ST): the foreign units sold for each index point."""
        return self.ratio * self.weight * self.selected.spot


class Hedge(Struct, frozen=True):
    """What a roll fixes until the next one."""

    day: dt.date
    level: float
    underlying: float
    level_before: float
    """HI(RT-1); on the start date, the start level."""
    selection_day: dt.date
    weights: Weights
    legs: tuple[Leg, ...]

    @property
    def factor(self) -> float:
        """AF = HI(RT-1) / HI(RT)"""
        return self.level_before / self.level


class Disruption(Struct, frozen=True):
    """The disrupted days since the last level."""

    since: dt.date
    days: int


class State(Struct, frozen=True):
    close: Close
    hedge: Hedge
    next_month: dt.date
    """A day of the first month that has had no roll, so that an amended calendar cannot give a month two."""
    disruption: Disruption | None = None


class Mark(Struct, frozen=True, gc=False):
    """One leg on one day."""

    leg: Leg
    quote: Quote
    interpolated: float
    gain: float
    """1/F(RT) - 1/IF(t), in index currency for each foreign unit sold."""
    impact: float


class Valuation(Struct, frozen=True):
    hedge: Hedge
    scheduled: dt.date
    period_days: int
    """D"""
    days_left: int
    """D - d"""
    marks: list[Mark]
    impact: float
    """HIM(t)"""
    level: float


def valuation(
    hedge: Hedge, underlying: float, quotes: Mapping[str, Quote], scheduled: dt.date, days_left: int
) -> Valuation:
    """HI(t) = HI(RT) x (UI(t) / UI(RT) + HIM(t))

    HIM(t) = AF x sum over the legs of ratio x W(ST) x S(ST) x (1/F(RT) - 1/IF(t))
    IF(t)  = S(t) + (F(t) - S(t)) x (D - d) / D

    `D` is the calendar days from RT to `scheduled`, and `D - d` is `days_left`.
    """
    period_days = (scheduled - hedge.day).days
    marks = []
    for leg in hedge.legs:
        quote = quotes[leg.currency]
        interpolated = quote.spot + (quote.forward - quote.spot) * days_left / period_days
        gain = 1 / leg.rolled.forward - 1 / interpolated
        marks.append(Mark(leg, quote, interpolated, gain, leg.size * gain))
    impact = hedge.factor * math.fsum(mark.impact for mark in marks)
    level = hedge.level * (underlying / hedge.underlying + impact)
    return Valuation(hedge, scheduled, period_days, days_left, marks, impact, level)
