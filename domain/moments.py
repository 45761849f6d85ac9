"""The three ways to say when: a position, a time with a zone, or a date."""

import datetime as dt
import re
from collections.abc import Callable
from zoneinfo import ZoneInfo

from msgspec import to_builtins

from indexledger.domain.errors import InvalidInputError

AsOf = int | str | dt.date | dt.datetime | None

_FORMS = "a position (1042), a time with a zone (2024-03-01T18:00+01:00) or a date (2024-03-01)"


def parse_as_of(when: int | str | dt.date, timezone: Callable[[dt.date], str], now: dt.datetime) -> int | dt.datetime:
    """A position, or an instant in UTC. A date means its end in `timezone`; today means now."""
    moment = _parsed(when.strip()) if isinstance(when, str) else when
    if isinstance(moment, int):
        if moment < 0:
            raise InvalidInputError(f"A position cannot be negative. --as-of takes {_FORMS}.")
        return moment
    if not isinstance(moment, dt.date) or not 1900 <= moment.year <= 9000:
        raise InvalidInputError(f"{when} is not a moment that the ledger can know. --as-of takes {_FORMS}.")
    if not isinstance(moment, dt.datetime):
        zone = ZoneInfo(timezone(moment))
        if moment == now.astimezone(zone).date():
            return now
        midnight = dt.datetime.combine(moment + dt.timedelta(days=1), dt.time(), zone).astimezone(dt.UTC)
        moment = midnight - dt.timedelta(microseconds=1)
    if moment.utcoffset() is None:
        raise InvalidInputError(f"The time {when} has no zone. Add Z for UTC, or an offset such as +01:00.")
    if moment > now:
        raise InvalidInputError(f"{when} is in the future, so its answer could still change.")
    return moment.astimezone(dt.UTC)


def parse_date(day: str | dt.date) -> dt.date:
    try:
        if isinstance(day, str):
            parsed = dt.date.fromisoformat(day.strip())
        else:
            parsed = day.date() if isinstance(day, dt.datetime) else day
        if 1800 <= parsed.year <= 2400:
            return parsed
    except (ValueError, AttributeError):
        pass
    raise InvalidInputError(f"'{day}' is not a date. Write it as 2024-03-01.")


def timestamp(moment: dt.datetime) -> str:
    """Fixed width, so that the order of the text is the order in time."""
    text: str = to_builtins(moment.astimezone(dt.UTC))
    return text if moment.microsecond else f"{text[:-1]}.000000Z"


def _parsed(text: str) -> int | dt.date:
    try:
        if re.fullmatch(r"-?[0-9]{1,18}", text):
            return int(text)
        return dt.date.fromisoformat(text) if len(text) == len("2024-03-01") else dt.datetime.fromisoformat(text)
    except ValueError:
        raise InvalidInputError(f"'{text}' is not {_FORMS}.") from None
