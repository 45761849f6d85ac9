"""How far back an event can reach into a calculation."""

import datetime as dt

from indexledger.domain.facts.kinds import Decision, History, Holiday, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.events import NEVER, Body

# Schedules, settlement dates and moved adjustments look ahead, but never further than this.
_LOOK_AHEAD_DAYS = 400


def first_day_affected(body: Body) -> dt.date:
    """No level, holding or state of an earlier day depends on whether the event is on the stream."""
    if type(body) is e.PricesRecorded:
        return body.date
    if isinstance(body, e.FactsRecorded | e.FactsWithdrawn) and body.kind == Decision.kind:
        keys = body.keys if isinstance(body, e.FactsWithdrawn) else [fact.key for fact in body.decoded()]
        # The event does not say where an adjustment had been moved to before it.
        if any(key[1] == "move_adjustment" for key in keys):
            return dt.date.min
    if isinstance(body, e.FactsRecorded):
        return first_day_reached(body.kind, body.first)
    if isinstance(body, e.FactsWithdrawn):
        return first_day_reached(body.kind, day_of(min(body.keys)))
    if isinstance(body, e.CalendarRecorded):
        return first_day_reached(Holiday.kind, body.calendar.first)
    return body.changes_from


def first_day_reached(kind: str, day: dt.date) -> dt.date:
    """The same for a fact of this kind and date."""
    if kind == History.kind:
        return NEVER
    if kind in (Holiday.kind, Decision.kind):
        return dt.date.fromordinal(max(day.toordinal() - _LOOK_AHEAD_DAYS, 1))
    return day
