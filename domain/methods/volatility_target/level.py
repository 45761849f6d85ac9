"""One calculation day of a volatility target, and what is kept between days."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.facts.kinds import Rate
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.interest import interest_on
from indexledger.domain.methods.volatility_target.basket import Navs
from indexledger.domain.methods.volatility_target.exposure import Exposure
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings


class Close(Struct, frozen=True, gc=False):
    day: dt.date
    level: float
    navs: Navs
    exposure: Exposure
    rate: Rate | None = None
    """The one in this level, for the guard on the next."""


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


def performance_of(exposure: float, ratio: float) -> float:
    """performance = exposure(t-1) x (basket(t) / basket(t-1) - 1)   (section 3.1)"""
    return exposure * (ratio - 1)


def cash_beside(exposure: float, settings: VolatilitySettings) -> float:
    """An excess return index borrows all of its exposure. A total return index also earns on its capital."""
    return 1 - exposure if settings.return_type == "total" else -exposure


def fee_over(days: int, settings: VolatilitySettings) -> float:
    """fee = synthetic dividend x calendar days / days a year   (section 3.1)"""
    return settings.fee_percent / 100 * days / DAYS_A_YEAR[settings.fee_day_count]


def step_from(
    before: Close, settings: VolatilitySettings, day: dt.date, growths: list[float], ratio: float, rate: Rate
) -> Step:
    """level(t) = level(t-1) x (1 + performance + interest - fee)   (section 3.1)"""
    days, exposure = (day - before.day).days, before.exposure.value
    performance, cash = performance_of(exposure, ratio), cash_beside(exposure, settings)
    interest = interest_on(cash, float(rate.rate), settings.rate_spread_percent, days, settings.rate_day_count)
    fee = fee_over(days, settings)
    level = before.level * (1 + performance + interest - fee)
    return Step(before, days, growths, ratio, rate, performance, interest, fee, level)


def formula(_: Definition, settings: VolatilitySettings) -> list[str]:
    cash = "(1 - exposure(t-1))" if settings.return_type == "total" else "-exposure(t-1)"
    rate = f"{settings.rate}({_lagged(settings.rate_lag)})"
    if spread := settings.rate_spread_percent:
        rate = f"({rate} + {term(spread)}%)"
    estimates = [
        f"sqrt({settings.days_a_year} x the mean of the last {length} squared log returns of the basket"
        + (")" if decay == 1 else f", each weighing {figure(decay)} of the next)")
        for length, decay in settings.windows
    ]
    band = f"The exposure stays while the new one is within {figure(settings.band_percent)} percentage points of it."
    return [
        "level(t) = level(t-1) x (1 + exposure(t-1) x (basket(t) / basket(t-1) - 1) + interest - fee)",
        "basket(t) / basket(t-1) = sum of weight x nav(t) / nav(t-1)",
        f"interest = {cash} x {rate} x days / {DAYS_A_YEAR[settings.rate_day_count]}",
        f"fee = {figure(settings.fee_percent)}% x days / {DAYS_A_YEAR[settings.fee_day_count]}",
        f"exposure(t) = min({figure(settings.max_exposure_percent)}%, {figure(settings.target_percent)}%"
        f" / vol({_lagged(settings.volatility_lag)}))",
        f"vol(t) = {'the greater of ' * (len(estimates) > 1)}{' and '.join(estimates)}",
        *([band] if settings.band_percent else []),
        "t-1 is the last day before t on which every fund has a NAV, and days are the calendar days from t-1 to t.",
    ]


def _lagged(lag: int) -> str:
    return f"t-{lag}" if lag else "t"
