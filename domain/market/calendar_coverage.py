"""How much of each calendar an index keeps on record."""

import datetime as dt
from collections.abc import Iterator, Sequence

from indexledger.domain.engine.calculate import calendars_of
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY, OWN_PREFIX, WEEKDAYS, Calendar, CalendarSpan

_YEARS_BEFORE_START = 2
# A schedule looks up to a year ahead.
_SHORTEST_HORIZON = dt.timedelta(days=400)


def missing_spans(
    definition: Definition, recorded: Sequence[CalendarSpan], today: dt.date
) -> Iterator[tuple[str, dt.date, dt.date]]:
    """The name, first and last day of each stretch that has to be read from a calendar library."""
    reach = max(today, definition.start_date)
    first, last = dt.date(definition.start_date.year - _YEARS_BEFORE_START, 1, 1), dt.date(reach.year + 2, 12, 31)
    for name in calendars_of(definition):
        own = [span for span in recorded if span.name == name]
        if name == WEEKDAYS or name.startswith(OWN_PREFIX):
            continue
        if not own:
            yield name, first, last
            continue
        known_first, known_last = min(span.first for span in own), max(span.last for span in own)
        if definition.start_date < known_first + _SHORTEST_HORIZON and first < known_first:
            yield name, first, known_first - ONE_DAY
        if known_last < reach + _SHORTEST_HORIZON:
            yield name, known_last + ONE_DAY, last


def has_own_calendar(definition: Definition) -> bool:
    return any(name.startswith(OWN_PREFIX) for name in definition.calendar)


def require_open_start(definition: Definition, calendar: Calendar) -> None:
    """A calendar of one's own may have no holidays yet. Then the first close asks again."""
    start = definition.start_date
    if has_own_calendar(definition) and not calendar.first <= start <= calendar.last:
        return
    if not calendar.is_open(start):
        names = " + ".join(definition.calendar)
        raise InvalidInputError(
            f"start_date: {names} is closed on {start}. Its next day is {calendar.shift(start, 1)}."
        )
