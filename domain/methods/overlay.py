"""What the methods that sit on another index have in common."""

import datetime as dt
from typing import Annotated

from msgspec import Meta

from indexledger.domain.engine.method_contract import Used
from indexledger.domain.engine.notes import Breach
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.index.definition import Guards, MethodSettings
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


def underlying_used(day: dt.date, use: str) -> Used:
    return Used(Underlying.kind, (str(day),), use)


def underlying_ticks(settings: OverlaySettings, last: float) -> dict[str, float | None]:
    """The names under which the underlying's level may tick."""
    return dict.fromkeys((Underlying.kind, settings.underlying_name), last)
