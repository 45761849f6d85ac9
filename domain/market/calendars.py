"""Calendars as recorded facts, so that no library upgrade can move an old level."""

import calendar as gregorian
import datetime as dt
from collections.abc import Iterable, Sequence

from msgspec import Struct

from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Holiday

WEEKDAYS = "WEEKDAYS"
ONE_DAY = dt.timedelta(days=1)
_SATURDAY = 5


class CalendarSpan(Struct, frozen=True, forbid_unknown_fields=True):
    """A calendar from `first` to `last`: open on weekdays, but for the days listed."""

    name: str
    first: dt.date
    last: dt.date
    closed: tuple[dt.date, ...]
    early: tuple[dt.date, ...]
    open_weekends: tuple[dt.date, ...]
    source: str


class Calendar:
    """The days that are open on all of `names`. With `full_days`, an early close counts as closed.

    A question about a day that is not recorded stops the calculation.
    """

    def __init__(
        self, names: Sequence[str], spans: Sequence[CalendarSpan], holidays: Sequence[Holiday], *, full_days: bool
    ) -> None:
        self.names = tuple(names)
        self.first, self.last = dt.date.min, dt.date.max
        self._closed: set[dt.date] = set()
        weekends: list[set[dt.date]] = []
        for name in names:
            own = [span for span in spans if span.name == name]
            if name != WEEKDAYS:
                self.first = max(self.first, min((span.first for span in own), default=dt.date.max))
                self.last = min(self.last, max((span.last for span in own), default=dt.date.min))
            status = _statuses(own, (holiday for holiday in holidays if holiday.calendar == name))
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
            known = f"from {self.first} to {self.last}" if self.first <= self.last else "for no day"
            raise StoppedError(f"Calendar {' + '.join(self.names)} is recorded {known}, and {day} is needed.")


def month_end(year: int, month: int) -> dt.date:
    return dt.date(year, month, gregorian.monthrange(year, month)[1])


def add_months(day: dt.date, count: int) -> dt.date:
    """The same day of another month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    last = month_end(year, month + 1)
    return last.replace(day=min(day.day, last.day))


def _statuses(spans: Sequence[CalendarSpan], holidays: Iterable[Holiday]) -> dict[dt.date, str]:
    status: dict[dt.date, str] = {}
    for span in spans:
        status |= dict.fromkeys(span.open_weekends, "open")
        status |= dict.fromkeys(span.early, "early")
        status |= dict.fromkeys(span.closed, "closed")
    return status | {holiday.date: holiday.status for holiday in holidays}
