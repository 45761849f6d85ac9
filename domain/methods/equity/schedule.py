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
_OVER_A_YEAR = dt.timedelta(days=380)
_WEEKDAYS = get_args(Weekday)


def rebalances(
    definition: Definition, settings: EquitySettings, market: Market, first: dt.date, last: dt.date
) -> list[Rebalance]:
    """Those whose adjustment day, after any move by the committee, is from `first` to `last`."""
    scheduled = [rebalance for _, rebalance in _candidates(definition, settings.schedule, market, first, last)]
    found = {
        rebalance.adjustment_day: rebalance
        for rebalance in (*_decided(definition, market, last), *scheduled)
        if first <= rebalance.adjustment_day <= last
    }
    return [found[day] for day in sorted(found)]


def next_rebalance(definition: Definition, settings: EquitySettings, market: Market, day: dt.date) -> Rebalance | None:
    """The first after `day`. It looks no further than it must, because the recorded calendars end."""
    if settings.schedule.rule == "members":
        named = market.all(Members).days
    else:
        named = list(_named_days(settings.schedule, day, day + dt.timedelta(days=800)))
    decided = [decision.date for decision in market.decisions("rebalance")]
    for horizon in (day, *sorted(later for later in (*named, *decided) if later > day)):
        scheduled = [rebalance for _, rebalance in _candidates(definition, settings.schedule, market, day, horizon)]
        found = (*_decided(definition, market, horizon), *scheduled)
        if coming := [rebalance for rebalance in found if rebalance.adjustment_day > day]:
            return min(reversed(coming), key=lambda rebalance: rebalance.adjustment_day)
    return None


def selected_on(definition: Definition, settings: EquitySettings, market: Market, day: dt.date) -> Rebalance | None:
    """The rebalance whose selection day this is. The start date has its own selection."""
    after = day - ONE_DAY
    while day > definition.start_date and (rebalance := next_rebalance(definition, settings, market, after)):
        if rebalance.selection_day == day:
            return rebalance
        if rebalance.selection_day > day and rebalance.selection_day != rebalance.adjustment_day:
            break
        after = rebalance.adjustment_day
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
    first = min([*named, next(_named_days(schedule, day + ONE_DAY, dt.date.max))])
    if settings.selects and settings.selection.full_review_months:
        first = _named_before(schedule, first)
    return min(day + ONE_DAY, _weekdays_before(first, schedule.selection_weekdays_before))


def new_listings_since(
    definition: Definition, settings: EquitySettings, market: Market, rebalance: Rebalance
) -> dt.date | None:
    """The selection day before this one, if only what was listed since may enter. None for a full review."""
    schedule, full_months, day = settings.schedule, settings.selection.full_review_months, rebalance.adjustment_day
    if not full_months:
        return None
    for named, scheduled in _candidates(definition, schedule, market, day, day):
        if scheduled == rebalance and named.month not in full_months:
            before = _named_before(schedule, named)
            return max(_selection_day(schedule, market, max(before, definition.start_date)), definition.start_date)
    return None


def _decided(definition: Definition, market: Market, last: dt.date) -> list[Rebalance]:
    """The committee's extraordinary rebalances, each of which selects on its own day."""
    calendar, start = market.calendar(definition.calendar), definition.start_date
    days = [calendar.on_or_after(one.date) for one in market.decisions("rebalance") if start < one.date <= last]
    return [Rebalance(day, day) for day in days]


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
    tradable = market.calendar((*schedule.eligible_calendars, *schedule.member_calendars), full_days=True)
    latest = max([last, *(move.date for move in moves if move.to and move.to <= last)])
    for named in _named_days(schedule, earliest, latest):
        selection = _selection_day(schedule, market, named)
        scheduled = tradable.on_or_after(named)
        while not calendar.is_open(scheduled):
            scheduled = tradable.shift(scheduled, 1)
        if selection >= start and (moved := market.moved(scheduled)) > start:
            adjustment = calendar.on_or_after(moved)
            yield named, Rebalance(min(selection, adjustment), adjustment)


def _selection_day(schedule: Schedule, market: Market, named: dt.date) -> dt.date:
    eligible = market.calendar(schedule.eligible_calendars, full_days=True)
    return _weekdays_before(eligible.on_or_after(named), schedule.selection_weekdays_before)


def _named_before(schedule: Schedule, named: dt.date) -> dt.date:
    return max(_named_days(schedule, named - _OVER_A_YEAR, named - ONE_DAY))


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
