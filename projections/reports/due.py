"""What an index owes: levels that are late, and duties that wait for someone."""

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo

from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market

_REGISTER_NAMES = {"complaint": "Complaint", "manipulation": "Suspected manipulation"}


class Duty(NamedTuple):
    text: str
    is_overdue: bool


def late_days(index: Index, market: Market, now: dt.datetime) -> list[dt.date]:
    """The unpublished calculation days whose deadline has passed. The market needs only the standing facts."""
    local = now.astimezone(ZoneInfo(index.definition.timezone))
    definition = index.version_on(local.date()).definition
    deadline = definition.deadline
    is_past = deadline.time is not None and local.time() >= deadline.time
    first = index.last_published + ONE_DAY if index.last_published else definition.start_date
    days = market.calendar(definition.calendar).between(first, local.date() if is_past else local.date() - ONE_DAY)
    disrupted = {decision.date for decision in market.decisions("disruption")}
    due = days[: max(len(days) - deadline.lag_days, 0)]
    return [day for day in due if day not in disrupted and day <= (index.terminated_on or day)]


def duties(index: Index, today: dt.date) -> list[Duty]:
    limit = index.governance_on(today).answer_days

    def waits(text: str, since: dt.date) -> Duty:
        days = (today - since).days
        return Duty(
            f"{text} It has waited {days:,} days, and the limit is {limit}." if days > limit else text, days > limit
        )

    found = [
        waits(
            f"{id} ({one.proposed.data.type}) waits for someone other than {one.proposed.by.name} to approve it.",
            index.local_date(one.proposed.recorded_at),
        )
        for id, one in index.proposals.items()
        if one.status == "open"
    ]
    for entry in (index.records[id].data for id in index.open_complaints()):
        found.append(
            waits(
                f"{_REGISTER_NAMES[entry.register]} {entry.record} of {entry.date} waits for its outcome.", entry.date
            )
        )
    if index.terminated_on is None and index.review_due() < today:
        found.append(Duty(f"The yearly methodology review was due on {index.review_due()}.", True))
    return found
