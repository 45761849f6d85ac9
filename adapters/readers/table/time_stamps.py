"""Time stamps that name their zone. Midnight east of Greenwich, written in UTC, shows the day before."""

import datetime as dt
import re
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.dates import UNIX_TIME, parse_date
from indexledger.domain.errors import InvalidInputError

_ZONED = re.compile(
    r"(?:t|\s)([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s?([ap]m)?\s?"
    r"(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d):?([0-5]\d)?)$"
)
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
# When it is midnight in a market from Wellington to London.
_MIDNIGHTS = {dt.time(hour) for hour in range(11, 24)} | {dt.time(18, 15), dt.time(18, 30), dt.time(20, 30)}
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6


def moment_of(cell: Cell, order: str) -> dt.datetime | None:
    """None if the cell has no time, or no zone."""
    if len(text := text_of(cell).lower()) > 60:
        return None
    if parts := UNIX_TIME.fullmatch(text):
        return _EPOCH + dt.timedelta(seconds=int(parts[1] or parts[2]))
    if ":" not in text or not (parts := _ZONED.search(text)) or not (day := parse_date(cell, order)):
        return None
    hour = int(parts[1]) % 12 + 12 * (parts[4] == "pm") if parts[4] else int(parts[1])
    offset = dt.timedelta(hours=int(parts[6] or 0), minutes=int(parts[7] or 0)) * (-1 if parts[5] == "-" else 1)
    return dt.datetime.combine(day, dt.time(hour, int(parts[2]), int(parts[3] or 0)), dt.timezone(offset))


def date_in(zone: str, cell: Cell, order: str) -> dt.date | None:
    moment = moment_of(cell, order)
    return moment and moment.astimezone(ZoneInfo(zone)).date()


def early_date_warning(file: str, cells: Iterable[Cell], order: str) -> str | None:
    """Weeks that run from Sunday to Thursday leave little doubt, and are refused."""
    moments = {text_of(cell): moment for cell in cells if (moment := moment_of(cell, order))}
    late = {text: one for text, one in moments.items() if not one.utcoffset() and one.time() in _MIDNIGHTS}
    if not late:
        return None
    text, moment = min(late.items())
    hours_east = 24 - moment.hour
    zone = "Asia/Kolkata" if moment.time() == dt.time(18, 30) else f"Etc/GMT-{hours_east}"
    way_out = f"Give the market's zone, as in --timezone {zone}, or --timezone UTC to keep these dates."
    weekdays = {one.weekday() for one in late.values()}
    if _SUNDAY in weekdays and weekdays.isdisjoint((_FRIDAY, _SATURDAY)):
        raise InvalidInputError(f"{file}: times such as {text} look like local midnight, a day early. {way_out}")
    return f"{text} is read as its date in UTC. If it is local midnight, that is a day early. {way_out}"
