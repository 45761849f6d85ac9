"""The `[method]` table of a basket."""

from typing import Annotated, Literal

from msgspec import Meta

from indexledger.domain.index.definition import Definition, MethodSettings
from indexledger.domain.market.day_counts import DayCount
from indexledger.domain.methods.interest import Spread
from indexledger.domain.suggestions import suggestion

Name = Annotated[str, Meta(min_length=1)]
CASH = "CASH"
# Beyond this, a weight is far more likely to be a percentage than leverage.
_MAX_WEIGHT = 20


class BasketSettings(MethodSettings, frozen=True, kw_only=True):
    weights: Annotated[dict[Name, float], Meta(min_length=1)]
    """Fractions of the level, restored at each rebalance. They may be negative, and what they leave of 1 is cash."""
    underlyings: tuple[Name, ...] = ()
    """The components that are indices in this ledger. The others are `prices`."""
    rebalance: Literal["daily", "monthly", "quarterly"] = "monthly"
    rate: Name | None = None
    """The series of `rates` that cash earns or costs. Without it, cash earns nothing."""
    rate_spread_percent: Spread = 0
    """Added to the rate, for cash of either sign."""
    rate_day_count: DayCount = "ACT/360"

    @property
    def components(self) -> tuple[str, ...]:
        return tuple(sorted(self.weights))


def check(_: Definition, settings: BasketSettings) -> list[str]:
    problems = [
        f"method.underlyings: {name} has no weight in method.weights. {suggestion(name, settings.weights)}".strip()
        for name in settings.underlyings
        if name not in settings.weights
    ]
    problems += [
        f"method.weights.{name}: {weight:g} is over {_MAX_WEIGHT} times the level. Weights are fractions: 0.6 is 60%."
        for name, weight in settings.weights.items()
        if abs(weight) > _MAX_WEIGHT
    ]
    if len(set(settings.underlyings)) < len(settings.underlyings):
        problems.append("method.underlyings: list each index once.")
    if CASH in settings.weights:
        problems.append(f"method.weights.{CASH}: leave it out. Whatever the other weights leave of 1 is cash.")
    if settings.rate_spread_percent and settings.rate is None:
        problems.append("method.rate_spread_percent: it is added to a rate, so name one in method.rate.")
    return problems
