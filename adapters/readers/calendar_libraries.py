"""Reading calendar libraries into spans that the ledger records."""

import datetime as dt
from functools import cache, lru_cache
from importlib.metadata import version

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.market.calendars import OWN_PREFIX, WEEKDAYS, CalendarSpan
from indexledger.domain.suggestions import suggestion

_HOLIDAYS_MARKETS = {"SIFMA": "XSIF", "TARGET2": "XECB"}


@lru_cache(maxsize=128)
def read_calendar(name: str, first: dt.date, last: dt.date) -> CalendarSpan | None:
    """As much of `first` to `last` as the library knows; None if it knows none of it."""
    return _from_holidays(name, first, last) if name in _HOLIDAYS_MARKETS else _from_exchanges(name, first, last)


def source_of(name: str) -> str:
    """The installed library that gives a calendar, and its release."""
    return _installed("holidays" if name in _HOLIDAYS_MARKETS else "exchange_calendars")


@cache
def _installed(library: str) -> str:
    return f"{library} {version(library)}"


def require_known_calendar(name: str) -> None:
    if name in (WEEKDAYS, *_HOLIDAYS_MARKETS) or name.startswith(OWN_PREFIX):
        return
    import exchange_calendars

    if name not in (known := exchange_calendars.get_calendar_names()):
        hint = suggestion(name, [*known, *_HOLIDAYS_MARKETS, WEEKDAYS])
        hint = hint or "Use an exchange's MIC such as XETR, or SIFMA, TARGET2 or WEEKDAYS."
        own = f"For a calendar of your own, whose holidays you import, write {OWN_PREFIX}{name.upper()}."
        raise InvalidInputError(f"'{name}' is not a known calendar. {hint} {own}")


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
    source = source_of(name)
    return CalendarSpan(name, first, last, tuple(sorted(shut)), tuple(sorted(weekdays & early - shut)), (), source)


def _from_exchanges(name: str, first: dt.date, last: dt.date) -> CalendarSpan | None:
    import exchange_calendars

    require_known_calendar(name)
    try:
        calendar = exchange_calendars.get_calendar(name, start=first.isoformat(), end=last.isoformat())
    except ValueError:
        # The library refuses days beyond a calendar's bounds. Its default range is within them.
        bounded = exchange_calendars.get_calendar(name)
        if (earliest := bounded.bound_min()) is not None:
            first = max(first, earliest.date())
        if (latest := bounded.bound_max()) is not None:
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
        source=source_of(name),
    )


def _weekdays(first: dt.date, last: dt.date) -> set[dt.date]:
    days = map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return {day for day in days if day.weekday() < 5}
