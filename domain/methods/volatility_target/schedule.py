"""A volatility target is rebalanced at every close."""

import datetime as dt

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.volatility_target.basket import Basket
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings


def schedule(
    definition: Definition, settings: VolatilitySettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """Every calculation day, with the day whose volatility sets its exposure.

    After the last day that has all its NAVs, each open day is expected to be a calculation day.
    """
    basket, lag = Basket(definition, settings, market), settings.volatility_lag
    known = max((day for day, _ in basket.days_before(dt.date.max, 1)), default=dt.date.min)
    earliest = basket.calendar.shift(first, -lag)
    earliest = min([earliest, *(day for day, _ in basket.days_before(first, lag))])
    days = [day for day, navs in basket.open_days(earliest, last) if day > known or not basket.missing(navs)]
    after = max(first - ONE_DAY, definition.start_date)
    return [Rebalance(*pair) for pair in zip(days, days[lag:], strict=False) if pair[1] > after]
