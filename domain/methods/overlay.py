"""What the methods that sit on another index have in common."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Annotated

import numpy as np
from msgspec import Meta

from indexledger.domain.engine.method_contract import Held, Holding, Used
from indexledger.domain.engine.notes import Breach
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Price, Underlying
from indexledger.domain.index.definition import Guards, MethodSettings
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import over_limit


class OverlaySettings(MethodSettings, frozen=True, kw_only=True):
    underlying: Annotated[str, Meta(min_length=1)] | None = None
    """The id of an index in the same ledger. Without it, the levels are imported."""

    @property
    def underlying_name(self) -> str:
        return self.underlying or "underlying"


def level_of(fact: Underlying) -> float:
    if fact.level <= 0:
        raise stopped(fact.date, [f"The underlying level of {fact.date} is {fact.level}, and it must be above zero."])
    return float(fact.level)


def require_above_zero(level: float, day: dt.date, breaches: Sequence[Breach]) -> None:
    """A bad price or a rate that is upside down does this, so the stop lists the values that are suspect."""
    if level <= 0:
        problem = f"The level would be {figure(level)}, and it must be above zero."
        suspects = [f"{breach.date}: {breach.text}" for breach in breaches]
        raise stopped(day, [f"{problem} Check that day's inputs, or terminate the index.", *suspects])


def no_start_level(settings: OverlaySettings, day: dt.date) -> str:
    remedy = f"Close {settings.underlying} through that day" if settings.underlying else "Import it as underlying"
    return f"No underlying level on the start date, {day}. {remedy}, or start on a day that has one."


def underlying_breaches(
    guards: Guards, settings: OverlaySettings, day: dt.date, level: float, previous: float
) -> list[Breach]:
    """The guard on a move, against the last underlying level that was used."""
    move = level / previous - 1
    if not over_limit(guards, move):
        return []
    text = f"The underlying level moved {move:+.1%}, from {figure(previous)} to {figure(level)}."
    return [Breach(day, settings.underlying_name, level, text)]


def successor(market: Market, settings: OverlaySettings, source: str | None, on: dt.date, day: dt.date) -> Price | None:
    """If an amendment has replaced `source`, the new underlying's level `on` the last close before `day`.

    Returns are measured from it, so the index does not jump. It is on record as a price under that index's id.
    """
    name = settings.underlying
    if source is None or name is None or source == name:
        return None
    priced = market.prices.by_day.get(on)
    if (entry := priced.entries().get(name) if priced else None) is None:
        problem = f"{name} replaces {source} as the underlying, but has no level on {on} to go on from."
        raise stopped(day, [f"{problem} Move the amendment to follow a day on which both have a level."])
    return entry[0]


def underlying_used(day: dt.date, use: str, replacement: str | None = None) -> Used:
    return Used(Price.kind, (str(day), replacement), use) if replacement else Used(Underlying.kind, (str(day),), use)


def underlying_ticks(settings: OverlaySettings, last: float) -> dict[str, float | None]:
    """The names under which the underlying's level may tick."""
    return dict.fromkeys((Underlying.kind, settings.underlying_name), last)


def held_in_turn(closes: Iterable[tuple[dt.date, Sequence[Holding]]]) -> Iterator[Held]:
    """Each day's lines, all in the index's currency. Days in a row with the same lines make one `Held`."""
    for names, group in groupby(closes, key=lambda close: [line.instrument for line in close[1]]):
        days, baskets = zip(*group, strict=True)
        shares = np.array([[line.shares for line in lines] for lines in baskets])
        prices = np.array([[line.price for line in lines] for lines in baskets])
        yield Held(days, names, [line.currency for line in baskets[0]], shares, prices, np.ones_like(shares))


def held_on(day: dt.date, lines: Sequence[Holding]) -> Held:
    return next(held_in_turn([(day, lines)]))
