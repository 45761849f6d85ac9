"""Rebalance days, each month's last business day, and their selection days (guideline section 5)."""

import datetime as dt

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import add_months
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.bond.settings import BondSettings


def rebalances(
    definition: Definition, settings: BondSettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """The committee may move a rebalance day. Its selection day stays where it was."""
    calendar, start = market.calendar(definition.calendar), definition.start_date
    months = {
        move.date.replace(day=1) for move in market.decisions("move_adjustment") if move.to and first <= move.to <= last
    }
    month = max(first, start).replace(day=1)
    while month <= last:
        months.add(month)
        month = add_months(month, 1)
    found = {}
    for month in sorted(months):
        scheduled = calendar.last_of_month(month.year, month.month)
        day = calendar.on_or_after(market.moved(scheduled))
        if first <= day <= last and min(scheduled, day) > start:
            found[day] = Rebalance(min(calendar.shift(scheduled, -settings.selection_days_before), day), day)
    return [found[day] for day in sorted(found)]


def next_rebalance(definition: Definition, settings: BondSettings, market: Market, day: dt.date) -> Rebalance:
    """The first after `day`."""
    return rebalances(definition, settings, market, day + dt.timedelta(days=1), add_months(day, 3))[0]
