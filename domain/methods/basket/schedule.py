"""When the weights are restored: at the close of each period's last calculation day, or as the committee decides."""

import datetime as dt

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY, Calendar, add_months
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.basket.settings import BasketSettings

_MONTHS = {"monthly": 1, "quarterly": 3}


def schedule(
    definition: Definition, settings: BasketSettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """Nothing is selected, so each rebalance is its own selection day."""
    calendar, first = market.calendar(definition.calendar), max(first, definition.start_date + ONE_DAY)
    moved = {decision.date: decision.to for decision in market.decisions("move_adjustment") if decision.to}
    decided = [to for day, to in moved.items() if _period_ends(settings, calendar, day, day)]
    decided += [decision.date for decision in market.decisions("rebalance")]
    days = {day for day in _period_ends(settings, calendar, first, last) if day not in moved}
    days |= {calendar.on_or_after(day) for day in decided if definition.start_date < day <= last}
    return [Rebalance(day, day) for day in sorted(days) if first <= day <= last]


def _period_ends(settings: BasketSettings, calendar: Calendar, first: dt.date, last: dt.date) -> list[dt.date]:
    if settings.rebalance == "daily":
        return calendar.between(first, last)
    ends, month = [], first.replace(day=1)
    while month <= last:
        if month.month % _MONTHS[settings.rebalance] == 0:
            ends.append(calendar.last_of_month(month.year, month.month))
        month = add_months(month, 1)
    return [day for day in ends if first <= day <= last]
