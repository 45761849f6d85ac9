"""When the forwards are rolled: on the calendar's last day of each month, unless the committee moves it."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY, Calendar, month_end
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings


class NextRoll(Struct, frozen=True):
    scheduled: dt.date
    """The calendar's last day of the month."""
    due: dt.date
    """The roll is on the first day with a level from this one."""

    def end(self, settings: HedgeSettings) -> dt.date:
        """The next adjustment day, to which `D` counts. A disruption does not move it: nobody knew of it before."""
        return self.due if settings.follows_moved_rolls else self.scheduled

    def days_left(self, settings: HedgeSettings, day: dt.date) -> int:
        """D - d, which is zero on the day of the roll."""
        return 0 if day >= self.due else max((self.end(settings) - day).days, 0)


def next_roll(market: Market, calendar: Calendar, last_roll: dt.date, month: dt.date) -> NextRoll:
    """The first roll after `last_roll`, of `month` or a later one."""
    while True:
        roll = _roll_of(market, calendar, month)
        if min(roll.scheduled, roll.due) > last_roll:
            return roll
        month = day_after_month(month)


def planned(settings: HedgeSettings, calendar: Calendar, day: dt.date) -> Rebalance:
    """A roll on `day` with its selection day, if nothing disrupts either."""
    return Rebalance(day if settings.selection == "roll_day" else calendar.shift(day, -1), day)


def schedule(
    definition: Definition, settings: HedgeSettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    calendar = market.calendar(definition.calendar)
    months = [moved.date for moved in market.decisions("move_adjustment") if moved.to and first <= moved.to <= last]
    month = first
    while month <= last:
        months.append(month)
        month = day_after_month(month)
    rolls = {_roll_of(market, calendar, month) for month in months}
    days = {roll.due for roll in rolls if min(roll.scheduled, roll.due) > definition.start_date}
    return [planned(settings, calendar, day) for day in sorted(days) if first <= day <= last]


def _roll_of(market: Market, calendar: Calendar, month: dt.date) -> NextRoll:
    scheduled = calendar.last_of_month(month.year, month.month)
    return NextRoll(scheduled, calendar.on_or_after(market.moved(scheduled)))


def day_after_month(day: dt.date) -> dt.date:
    return month_end(day.year, day.month) + ONE_DAY
