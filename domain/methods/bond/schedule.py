"""Rebalance days, each month's last business day, and their selection days (guideline section 5)."""

import datetime as dt

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY, add_months
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.bond.settings import BondSettings


def rebalances(
    definition: Definition, settings: BondSettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """An extraordinary rebalance selects on its own day, and no later rebalance goes back to an older selection."""
    calendar, start = market.calendar(definition.calendar), definition.start_date
    decided = [calendar.on_or_after(one.date) for one in market.decisions("rebalance") if start < one.date <= last]
    found = {
        one.adjustment_day: max([one.selection_day, *(day for day in decided if day <= one.adjustment_day)])
        for one in ordinary_rebalances(definition, settings, market, first, last)
    }
    found |= {day: day for day in decided if first <= day <= last}
    return [Rebalance(found[day], day) for day in sorted(found)]


def ordinary_rebalances(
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
    return rebalances(definition, settings, market, day + ONE_DAY, add_months(day, 3))[0]


def first_day_needed(definition: Definition, settings: BondSettings, market: Market, day: dt.date) -> dt.date:
    """From when a run that resumes after `day` reads prices in full.

    A cap holds the selection day's bids against earlier ones. An extraordinary rebalance plays no part, since it may
    yet be withdrawn.
    """
    coming = ordinary_rebalances(definition, settings, market, day + ONE_DAY, add_months(day, 3))[0]
    return min(day + ONE_DAY, coming.selection_day + ONE_DAY * (not settings.cap.applies))
