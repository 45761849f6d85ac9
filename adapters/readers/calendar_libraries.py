"""Reading calendar libraries, once, into spans that the ledger records."""

import datetime as dt
from functools import lru_cache
from importlib.metadata import version

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.market.calendars import WEEKDAYS, CalendarSpan
from indexledger.domain.suggestions import suggestion

_HOLIDAYS_MARKETS = {"SIFMA": "XSIF", "TARGET2": "XECB"}


@lru_cache(maxsize=128)
def read_calendar(name: str, first: dt.date, last: dt.date) -> CalendarSpan | None:
    """As much of `first` to `last` as the library knows; None if it knows none of it."""
    return _from_holidays(name, first, last) if name in _HOLIDAYS_MARKETS else _from_exchanges(name, first, last)


def require_known_calendar(name: str) -> None:
    if name in (WEEKDAYS, *_HOLIDAYS_MARKETS):
        return
    import exchange_calendars

    if name not in (known := exchange_calendars.get_calendar_names()):
        hint = suggestion(name, [*known, *_HOLIDAYS_MARKETS, WEEKDAYS])
        hint = hint or "Use an exchange's MIC such as XETR, or SIFMA, TARGET2 or WEEKDAYS."
        raise InvalidInputError(f"'{name}' is not a known calendar. {hint}")


def _from_holidays(name: str, first: dt.date, last: dt.date) -> CalendarSpan | None:
    import holidays

    closed = holidays.financial_holidays(_HOLIDAYS_MARKETS[name], years=range(first.year, last.year + 1))
    # Outside its years the library is silently empty, which would read as "always open".
    first, last = max(first, dt.date(closed.start_year, 1, 1)), min(last, dt.date(closed.end_year, 12, 31))
    if first > last:
        return None
    early: set[dt.date] = set()
    if holidays.HALF_DAY in closed.supported_categories:
        years = range(first.year, last.year + 1)
        early = set(holidays.financial_holidays(_HOLIDAYS_MARKETS[name], years=years, categories=holidays.HALF_DAY))
    weekdays = _weekdays(first, last)
    shut = weekdays & set(closed)
    source = f"holidays {version('holidays')}"
    return CalendarSpan(name, first, last, tuple(sorted(shut)), tuple(sorted(weekdays & early - shut)), (), source)


def _from_exchanges(name: str, first: dt.date, last: dt.date) -> CalendarSpan | None:
    import exchange_calendars
    from exchange_calendars.calendar_utils import _default_calendar_factories as factories

    require_known_calendar(name)
    # The bounds are class methods, and the library has no public way to the class but building a calendar.
    factory = factories[exchange_calendars.resolve_alias(name)]
    if (earliest := factory.bound_min()) is not None:
        first = max(first, earliest.date())
    if (latest := factory.bound_max()) is not None:
        last = min(last, latest.date())
    if first >= last:
        return None
    calendar = exchange_calendars.get_calendar(name, start=first.isoformat(), end=last.isoformat())
    sessions, weekdays = set(calendar.sessions.date), _weekdays(first, last)
    return CalendarSpan(
        name,
        first,
        last,
        closed=tuple(sorted(weekdays - sessions)),
        early=tuple(calendar.early_closes.date),
        open_weekends=tuple(sorted(sessions - weekdays)),
        source=f"exchange_calendars {version('exchange_calendars')}",
    )


def _weekdays(first: dt.date, last: dt.date) -> set[dt.date]:
    days = map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return {day for day in days if day.weekday() < 5}
