"""Calendars as recorded facts, so that no library upgrade can move an old level."""

import calendar as gregorian
import datetime as dt
from collections.abc import Collection, Mapping, Sequence

from msgspec import Struct

from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Holiday

WEEKDAYS = "WEEKDAYS"
OWN_PREFIX = "OWN-"
"""Starts the name of a calendar that no library knows: its holidays are imported."""
ONE_DAY = dt.timedelta(days=1)
_SATURDAY = 5


class CalendarSpan(Struct, frozen=True, forbid_unknown_fields=True):
    """A calendar from `first` to `last`: open on weekdays, but for the days listed. It replaces earlier spans there."""

    name: str
    first: dt.date
    last: dt.date
    closed: tuple[dt.date, ...]
    early: tuple[dt.date, ...]
    open_weekends: tuple[dt.date, ...]
    source: str

    @classmethod
    def of(cls, name: str, first: dt.date, last: dt.date, status: Mapping[dt.date, str], source: str) -> "CalendarSpan":
        days = [day for day in sorted(status) if first <= day <= last]
        closed, early, weekends = (tuple(d for d in days if status[d] == word) for word in ("closed", "early", "open"))
        return cls(name, first, last, closed, early, weekends, source)


class Calendar:
    """The days that are open on all of `names`. With `full_days`, an early close counts as closed.

    Past the end of its spans, a calendar goes on through each next year for which holidays were imported.
    A question about a day that is not recorded stops the calculation.
    """

    def __init__(
        self, names: Sequence[str], spans: Sequence[CalendarSpan], holidays: Sequence[Holiday], *, full_days: bool
    ) -> None:
        self.names = tuple(names)
        self.first, self.last = dt.date.min, dt.date.max
        self._closed: set[dt.date] = set()
        self._bounds: dict[str, tuple[dt.date, dt.date]] = {}
        weekends: list[set[dt.date]] = []
        for name in names:
            own = [span for span in spans if span.name == name]
            imported = {holiday.date: holiday.status for holiday in holidays if holiday.calendar == name}
            if name != WEEKDAYS:
                first, last = self._bounds[name] = _bounds(name, own, {day.year for day in imported})
                self.first, self.last = max(self.first, first), min(self.last, last)
            status = statuses(own) | imported
            shut = {day for day, word in status.items() if word == "closed" or (full_days and word == "early")}
            self._closed |= shut
            weekends.append({day for day in status if day.weekday() >= _SATURDAY} - shut)
        self._open_weekends = set.intersection(*weekends) if weekends else set()

    def is_open(self, day: dt.date) -> bool:
        self._require(day)
        return self._opens(day)

    def between(self, first: dt.date, last: dt.date) -> list[dt.date]:
        """The open days from `first` to `last`, both included."""
        if first <= last:
            self._require(first)
            self._require(last)
        return list(filter(self._opens, map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))))

    def age(self, since: dt.date, day: dt.date) -> int:
        """The open days after `since`, up to and including `day`. Days before the record starts do not count."""
        return len(self.between(max(since + ONE_DAY, self.first), day))

    def shift(self, day: dt.date, count: int) -> dt.date:
        """The `count`-th open day after `day`, or before it if negative. Zero gives `day` itself."""
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def on_or_after(self, day: dt.date) -> dt.date:
        return day if self.is_open(day) else self.shift(day, 1)

    def on_or_before(self, day: dt.date) -> dt.date:
        return day if self.is_open(day) else self.shift(day, -1)

    def last_of_month(self, year: int, month: int) -> dt.date:
        return self.on_or_before(month_end(year, month))

    def _opens(self, day: dt.date) -> bool:
        return day not in self._closed and (day.weekday() < _SATURDAY or day in self._open_weekends)

    def _require(self, day: dt.date) -> None:
        if not self.first <= day <= self.last:
            name, (first, last) = next(one for one in self._bounds.items() if not one[1][0] <= day <= one[1][1])
            known = f"from {first} to {last}" if first <= last else "for no day"
            years = range(last.year + 1, day.year + 1) if first <= last < day else range(day.year, first.year)
            wanted = f"{years[0]} to {years[-1]}" if len(years) > 1 and first <= last else day.year
            can_import = name.startswith(OWN_PREFIX) or first <= last < day
            way = f" Import all of its `holidays` for {wanted}." if can_import else ""
            raise StoppedError(f"Calendar {name} is recorded {known}, and {day} is needed.{way}")


def month_end(year: int, month: int) -> dt.date:
    return dt.date(year, month, gregorian.monthrange(year, month)[1])


def add_months(day: dt.date, count: int) -> dt.date:
    """The same day of another month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    last = month_end(year, month + 1)
    return last.replace(day=min(day.day, last.day))


def statuses(spans: Sequence[CalendarSpan]) -> dict[dt.date, str]:
    """The days of one calendar that are not as `usual_status` has them."""
    status: dict[dt.date, str] = {}
    for span in spans:
        status = {day: word for day, word in status.items() if not span.first <= day <= span.last}
        status |= dict.fromkeys(span.open_weekends, "open")
        status |= dict.fromkeys(span.early, "early")
        status |= dict.fromkeys(span.closed, "closed")
    return status


def usual_status(day: dt.date) -> str:
    return "open" if day.weekday() < _SATURDAY else "closed"


def _bounds(name: str, spans: Sequence[CalendarSpan], imported_years: Collection[int]) -> tuple[dt.date, dt.date]:
    if spans:
        first, last = min(span.first for span in spans), max(span.last for span in spans)
    elif imported_years and name.startswith(OWN_PREFIX):
        first = last = dt.date(min(imported_years), 1, 1)
    else:
        return dt.date.max, dt.date.min
    while (year := (last + ONE_DAY).year) in imported_years:
        last = dt.date(year, 12, 31)
    return first, last
