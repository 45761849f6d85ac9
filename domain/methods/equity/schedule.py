"""Selection and adjustment days (guideline section 4)."""

import datetime as dt
from collections.abc import Iterator
from typing import get_args

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.facts.kinds import Members
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.equity.settings import EquitySettings, Schedule, Weekday

# How far closed days can push a rebalance past the date that the rule names.
_LONGEST_DELAY = dt.timedelta(days=62)
_WEEKDAYS = get_args(Weekday)


def rebalances(
    definition: Definition, settings: EquitySettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """Those whose adjustment day, after any move by the committee, is from `first` to `last`."""
    found = {
        rebalance.adjustment_day: rebalance
        for _, rebalance in _candidates(definition, settings.schedule, market, first, last)
        if first <= rebalance.adjustment_day <= last
    }
    return [found[day] for day in sorted(found)]


def next_rebalance(definition: Definition, settings: EquitySettings, market: Market, day: dt.date) -> Rebalance | None:
    """The first after `day`. It looks no further than it must, because the recorded calendars end."""
    if settings.schedule.rule == "members":
        named = market.all(Members).days
    else:
        named = list(_named_days(settings.schedule, day, day + dt.timedelta(days=800)))
    for horizon in (day, *(later for later in named if later > day)):
        candidates = _candidates(definition, settings.schedule, market, day, horizon)
        if coming := [rebalance for _, rebalance in candidates if rebalance.adjustment_day > day]:
            return min(reversed(coming), key=lambda rebalance: rebalance.adjustment_day)
    return None


def first_day_needed(definition: Definition, settings: EquitySettings, market: Market, day: dt.date) -> dt.date:
    """The earliest date that a rebalance after `day` can look back to, whichever holidays are yet to be announced."""
    schedule = settings.schedule
    named = [
        date
        for date, rebalance in _candidates(definition, schedule, market, day, day)
        if rebalance.adjustment_day > day
    ]
    if schedule.rule == "members":
        return min([day + ONE_DAY, *named])
    if settings.weight_fixing == "adjustment":
        return day + ONE_DAY
    named.append(next(_named_days(schedule, day + ONE_DAY, dt.date.max)))
    return min(day + ONE_DAY, _weekdays_before(min(named), schedule.selection_weekdays_before))


def _candidates(
    definition: Definition, schedule: Schedule, market: Market, first: dt.date, last: dt.date
) -> Iterator[tuple[dt.date, Rebalance]]:
    """Each date that the rule names, with its rebalance, if that may fall from `first` to `last`."""
    start, calendar = definition.start_date, market.calendar(definition.calendar)
    first = max(first, start)
    moves = [move for move in market.decisions("move_adjustment") if move.to is not None]
    earliest = min([first, *(move.date for move in moves if move.to and move.to >= first - _LONGEST_DELAY)])
    earliest = max(earliest - _LONGEST_DELAY, start + ONE_DAY)
    if schedule.rule == "members":
        for members in market.all(Members).between(earliest, last):
            moved = market.moved(calendar.on_or_after(members.date))
            # A list cannot take effect before its own date.
            yield members.date, Rebalance(members.date, calendar.on_or_after(max(moved, members.date)))
        return
    eligible = market.calendar(schedule.eligible_calendars, full_days=True)
    tradable = market.calendar((*schedule.eligible_calendars, *schedule.member_calendars), full_days=True)
    latest = max([last, *(move.date for move in moves if move.to and move.to <= last)])
    for named in _named_days(schedule, earliest, latest):
        selection = _weekdays_before(eligible.on_or_after(named), schedule.selection_weekdays_before)
        scheduled = tradable.on_or_after(named)
        while not calendar.is_open(scheduled):
            scheduled = tradable.shift(scheduled, 1)
        if selection >= start and (moved := market.moved(scheduled)) > start:
            adjustment = calendar.on_or_after(moved)
            yield named, Rebalance(min(selection, adjustment), adjustment)


def _named_days(schedule: Schedule, first: dt.date, last: dt.date) -> Iterator[dt.date]:
    """Such as each first Wednesday of February, May, August and November."""
    weekday = _WEEKDAYS.index(schedule.weekday)
    for year in range(first.year, last.year + 1):
        for month in sorted(schedule.months):
            offset = (weekday - dt.date(year, month, 1).weekday()) % 7
            if first <= (day := dt.date(year, month, 1 + offset + 7 * (schedule.week - 1))) <= last:
                yield day


def _weekdays_before(day: dt.date, count: int) -> dt.date:
    """Monday to Friday count, holidays included."""
    weeks, weekday = divmod(min(day.weekday(), len(_WEEKDAYS)) - count, len(_WEEKDAYS))
    return day + dt.timedelta(days=7 * weeks + weekday - day.weekday()) if count else day
