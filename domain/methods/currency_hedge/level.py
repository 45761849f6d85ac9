"""The hedged level (green bond guideline, section 3.1; DKK guideline, section 4.1), and what is kept between days.

Every rate is in foreign units for one unit of the index currency. `RT` is the last roll and `ST` its selection day.
"""

import datetime as dt
import math
from collections.abc import Iterable, Mapping

from msgspec import Struct

from indexledger.domain.facts.kinds import Fx, Weights
from indexledger.domain.index.definition import Definition
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings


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
    quoted_on: dt.date | None = None
    """The date of `underlying`, if it is the last quoted level and not the day's own."""

    @property
    def underlying_day(self) -> dt.date:
        return self.quoted_on or self.day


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


class Replacement(Struct, frozen=True):
    """Another underlying, taken on between two rolls. `old` and `new` are both levels of the last close before it."""

    index: str
    day: dt.date
    old: float
    new: float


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
    quoted_on: dt.date | None = None
    """As that of the roll's close."""
    replacements: tuple[Replacement, ...] = ()
    """Each has multiplied `underlying` by new / old."""

    @property
    def factor(self) -> float:
        """AF = HI(RT-1) / HI(RT)"""
        return self.level_before / self.level


class Disruption(Struct, frozen=True):
    """The disrupted days in a row, up to the latest day."""

    since: dt.date
    days: int


class State(Struct, frozen=True):
    close: Close
    hedge: Hedge
    next_month: dt.date
    """A day of the first month that has had no roll, so that an amended calendar cannot give a month two."""
    disruption: Disruption | None = None
    source: str | None = None
    """The underlying index, if it is in this ledger."""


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
    end: dt.date
    """The next adjustment day."""
    period_days: int
    """D"""
    days_left: int
    """D - d"""
    marks: list[Mark]
    impact: float
    """HIM(t)"""
    level: float


def interpolated_forward(spot: float, forward: float, days_left: int, period_days: int) -> float:
    """IF(t) = S(t) + (F(t) - S(t)) x (D - d) / D"""
    return spot + (forward - spot) * days_left / period_days


def forward_gain(sold_at: float, interpolated: float) -> float:
    """gain = 1/F(RT) - 1/IF(t)"""
    return 1 / sold_at - 1 / interpolated


def hedge_impact(factor: float, marks: Iterable[Mark]) -> float:
    """HIM(t) = AF x sum over the legs of ratio x W(ST) x S(ST) x gain"""
    return factor * math.fsum(mark.impact for mark in marks)


def hedged_level(hedge: Hedge, underlying: float, impact: float) -> float:
    """HI(t) = HI(RT) x (UI(t) / UI(RT) + HIM(t))"""
    return hedge.level * (underlying / hedge.underlying + impact)


def valuation(hedge: Hedge, underlying: float, quotes: Mapping[str, Quote], end: dt.date, days_left: int) -> Valuation:
    """`D` is the calendar days from RT to `end`, and `D - d` is `days_left`."""
    period_days = (end - hedge.day).days
    marks = []
    for leg in hedge.legs:
        quote = quotes[leg.currency]
        interpolated = interpolated_forward(quote.spot, quote.forward, days_left, period_days)
        gain = forward_gain(leg.rolled.forward, interpolated)
        marks.append(Mark(leg, quote, interpolated, gain, leg.size * gain))
    impact = hedge_impact(hedge.factor, marks)
    return Valuation(hedge, end, period_days, days_left, marks, impact, hedged_level(hedge, underlying, impact))


def formula(definition: Definition, settings: HedgeSettings) -> list[str]:
    selection = "RT itself" if settings.selection == "roll_day" else "RT-1"
    return [
        "HI(t) = HI(RT) x (UI(t) / UI(RT) + HIM(t))",
        "HIM(t) = AF x sum over foreign currencies of ratio x W(ST) x S(ST) x (1 / F(RT) - 1 / IF(t))",
        "IF(t) = S(t) + (F(t) - S(t)) x (D - d) / D",
        "AF = HI(RT-1) / HI(RT), or 1 if RT is the start date",
        "HI is the hedged level, UI the level of the underlying index, and HIM the impact of the hedge.",
        "RT is the last roll before t, and RT-1 the last day with a level before RT.",
        f"ST, the selection day, is {selection}.",
        "W is a currency's weight in the underlying, and ratio the fraction of it that is sold forward.",
        f"S is the spot and F the one-month forward rate, in foreign units for one {definition.currency}.",
        "D is the calendar days from RT to the next adjustment day, and d those from RT to t.",
    ]
