"""The level of a basket, and what is kept between days.

`R` is the last rebalance before `t`, and `C` a component's latest price times that day's latest FX rate.
"""

import datetime as dt
import math
from collections.abc import Iterable, Mapping

from msgspec import Struct

from indexledger.domain.engine.number_format import term
from indexledger.domain.facts.kinds import Fx, Rate
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.basket.settings import BasketSettings
from indexledger.domain.methods.interest import interest_on


class Quote(Struct, frozen=True, gc=False):
    """A component on one day."""

    price: float
    priced_on: dt.date
    currency: str
    fx: float
    """Index currency for one unit of `currency`."""
    fixing: Fx | None

    @property
    def value(self) -> float:
        """C = price x fx"""
        return self.price * self.fx


class Close(Struct, frozen=True):
    day: dt.date
    level: float
    quotes: dict[str, Quote]


class State(Struct, frozen=True):
    close: Close
    rebalanced: Close
    """The close of R."""
    weights: dict[str, float]
    cash: float = 1.0
    """cash(t) / cash(R)"""
    rate: Rate | None = None
    """The one in this level, for the guard on the next."""

    @property
    def cash_weight(self) -> float:
        """1 - sum of w"""
        return 1 - math.fsum(self.weights.values())


def cash_after(cash: float, rate: Rate | None, days: int, settings: BasketSettings) -> float:
    """cash(t) = cash(t-1) x (1 + (rate(t-1) + spread) x days / 360)"""
    if rate is None:
        return cash
    return cash * (1 + interest_on(1, float(rate.rate), settings.rate_spread_percent, days, settings.rate_day_count))


def contribution(weight: float, value: float, value_at_rebalance: float) -> float:
    """w x (C(t) / C(R) - 1). Cash contributes in the same way."""
    return weight * (value / value_at_rebalance - 1)


def contributions(state: State, quotes: Mapping[str, Quote], cash: float) -> list[float]:
    """One for each component, and last that of the cash."""
    then = state.rebalanced.quotes
    components = [contribution(weight, quotes[name].value, then[name].value) for name, weight in state.weights.items()]
    return [*components, contribution(state.cash_weight, cash, 1)]


def basket_level(level_at_rebalance: float, parts: Iterable[float]) -> float:
    """level(t) = level(R) x (1 + sum of the contributions)"""
    return level_at_rebalance * (1 + math.fsum(parts))


def valued(before: State, settings: BasketSettings, day: dt.date, quotes: dict[str, Quote], rate: Rate | None) -> State:
    """The basket of the last close on `day`, before any rebalance."""
    cash = cash_after(before.cash, rate, (day - before.close.day).days, settings)
    level = basket_level(before.rebalanced.level, contributions(before, quotes, cash))
    return State(Close(day, level, quotes), before.rebalanced, before.weights, cash, rate)


def rebalanced_at(close: Close, settings: BasketSettings, rate: Rate | None) -> State:
    return State(close, close, {name: settings.weights[name] for name in settings.components}, 1.0, rate)


def formula(definition: Definition, settings: BasketSettings) -> list[str]:
    rate = f"{settings.rate}(t-1)"
    if spread := settings.rate_spread_percent:
        rate = f"({rate} + {term(spread)}%)"
    cash = f"cash(t) = cash(t-1) x (1 + {rate} x calendar days / {DAYS_A_YEAR[settings.rate_day_count]})"
    period = {"daily": "", "monthly": "month's last ", "quarterly": "quarter's last "}[settings.rebalance]
    return [
        "level(t) = level(R) x (1 + sum of w x (C(t) / C(R) - 1) + (1 - sum of w) x (cash(t) / cash(R) - 1))",
        cash if settings.rate else "Cash earns nothing, so cash(t) is cash(R).",
        f"w is a component's weight, and C its latest price in {definition.currency} at that day's latest spot rate.",
        f"R is the last rebalance before t. There is one at the close of each {period}calculation day.",
    ]
