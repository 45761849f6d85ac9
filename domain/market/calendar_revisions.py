"""What a later release of a calendar library says of days that an index has on record."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

from indexledger.domain.market.calendars import ONE_DAY, CalendarSpan, statuses, usual_status


class Difference(NamedTuple):
    day: dt.date
    recorded: str
    latest: str


def is_outdated(spans: Sequence[CalendarSpan], since: dt.date, installed: str) -> bool:
    """Whether an earlier release than the one installed gave any of a calendar's days from `since`."""
    for span in reversed(spans):
        if span.last >= since:
            if _release(span.source) < _release(installed):
                return True
            if span.first <= since and span.last >= max(other.last for other in spans):
                break
    return False


def differences(spans: Sequence[CalendarSpan], latest: CalendarSpan) -> list[Difference]:
    old, new = statuses(spans), statuses([latest])
    days = sorted(day for day in old.keys() | new.keys() if latest.first <= day <= latest.last)
    found = (Difference(day, old.get(day, usual_status(day)), new.get(day, usual_status(day))) for day in days)
    return [one for one in found if one.recorded != one.latest]


def revised(spans: Sequence[CalendarSpan], latest: CalendarSpan, last_published: dt.date | None) -> CalendarSpan:
    """`latest` for the days that are not published. Those that are stay as the index had them."""
    if last_published is None or last_published < latest.first:
        return latest
    status = {day: word for day, word in statuses(spans).items() if day <= last_published}
    status |= {day: word for day, word in statuses([latest]).items() if day > last_published}
    # An extension leaves no gap. Otherwise, only a span that starts on a published day sets saved state aside.
    first = min(max(span.last for span in spans) + ONE_DAY, last_published + ONE_DAY)
    if any(one.day > last_published for one in differences(spans, latest)):
        first = min(first, last_published)
    return CalendarSpan.of(latest.name, first, latest.last, status, latest.source)


def _release(source: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]+", source)[:3]]
