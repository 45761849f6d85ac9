"""One calculation day of a volatility target, and what is kept between days."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.facts.kinds import Rate
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.volatility_target.basket import Navs
from indexledger.domain.methods.volatility_target.exposure import Exposure
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings


class Close(Struct, frozen=True, gc=False):
    day: dt.date
    level: float
    navs: Navs
    exposure: Exposure


class State(Struct, frozen=True):
    funds: tuple[str, ...]
    close: Close
    days: list[dt.date]
    """The latest calculation days, up to that of `close`."""
    returns: list[float]
    """The basket's log return on each of `days` but the first."""


class Step(Struct, frozen=True, gc=False):
    """How a level followed from the close before. `performance`, `interest` and `fee` are fractions of that close."""

    before: Close
    days: int
    growths: list[float]
    ratio: float
    rate: Rate
    performance: float
    interest: float
    fee: float
    level: float


def step_from(
    before: Close, settings: VolatilitySettings, day: dt.date, growths: list[float], ratio: float, rate: Rate
) -> Step:
    """level(t) = level(t-1) x (1 + e x (ratio - 1) + cash x rate x days / 360 - fee x days / 365)   (section 3.1)

    `e` is exposure(t-1), `ratio` is basket(t) / basket(t-1) and `days` are calendar days since t-1. An excess return
    index borrows all of its exposure, so `cash` is -e. A total return index also earns on its capital: 1 - e.
    """
    days, exposure = (day - before.day).days, before.exposure.value
    cash = 1 - exposure if settings.return_type == "total" else -exposure
    performance = exposure * (ratio - 1)
    interest = cash * float(rate.rate) / 100 * days / DAYS_A_YEAR[settings.rate_day_count]
    fee = settings.fee_percent / 100 * days / DAYS_A_YEAR[settings.fee_day_count]
    level = before.level * (1 + performance + interest - fee)
    return Step(before, days, growths, ratio, rate, performance, interest, fee, level)
