"""Finding the nearest rung that holds. The reader judges each by the stream, so no writer has to drop any."""

import datetime as dt
from collections.abc import Sequence

from indexledger.adapters.application.checkpoints.linked_events import events_between
from indexledger.adapters.application.checkpoints.newcomers import SHORT_REPLAY, Newcomers
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.store import checkpoints
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.errors import LedgerError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import NEVER, Body, Event
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.rungs import Place, Rung, is_vouched_for

# For a question about long ago, a replay is cheaper than reading all the events since.
_FURTHEST_AHEAD = 20_000


def stored_places(snapshot: Snapshot, id: str) -> list[Place]:
    with snapshot.database.reading() as connection:
        return [Place(*place) for place in checkpoints.places(connection, id)]


def nearest_rung(
    snapshot: Snapshot, index: Index, places: Sequence[Place], before: dt.date, arriving: Sequence[Body] = ()
) -> Rung | None:
    """The latest one before a day that holds for the index as it stands, with its new events and any `arriving` ones.

    A rung holds at any version, earlier or later than its own, if no event between the two can affect its state.
    """
    version, newcomers = index.stored_version, Newcomers(snapshot, index)
    brought = [body for body in arriving if newcomers.may_bring(body)]
    others = [*(event.data for event in index.pending), *(body for body in arriving if not newcomers.may_bring(body))]
    before = min([before, *map(first_day_affected, others)])
    between = _Between(snapshot, index.id, version, newcomers)
    for place in sorted(places, key=lambda place: (place.day, -abs(place.version - version)), reverse=True):
        if place.day >= before or (event := between.vouching_event(place)) is None:
            continue
        stored = between.brought_since(place)
        late = [body for body in (*stored, *brought) if first_day_affected(body) <= place.day]
        if late and min(map(first_day_affected, late)) > place.day - SHORT_REPLAY:
            continue
        with snapshot.database.reading() as connection:
            content = checkpoints.get(connection, index.id, place) or b""
        rung = Rung.decode(content, SOFTWARE) if is_vouched_for(event.data, place.day, content) else None
        if rung and (not late or newcomers.leave_standing(rung, late)):
            return rung.with_late_prices(stored)
    return None


class _Between:
    """The events on either side of one version, each read once however many rungs are tried."""

    def __init__(self, snapshot: Snapshot, id: str, version: int, newcomers: Newcomers) -> None:
        self._snapshot, self._id, self._version, self._newcomers = snapshot, id, version, newcomers
        self._events: dict[int, Event[Body]] = {}
        self._affected: dict[int, dt.date] = {}
        """Of all but those that a newcomer may have brought up to the version."""

    def vouching_event(self, place: Place) -> Event[Body] | None:
        """The event that the place names, unless something between it and the version has reached back to its day."""
        low, high = sorted((place.version, self._version))
        if high > self._version + _FURTHEST_AHEAD or self._reached(low, high) <= place.day:
            return None
        if unread := [version for version in range(low, high + 1) if version not in self._events]:
            try:
                read = events_between(self._snapshot, self._id, unread[0], unread[-1])
            except LedgerError:
                # What is wrong after the position that is asked about has no bearing on the answer.
                if high > self._version:
                    return None
                raise
            for event in read:
                self._events[event.version] = event
                if event.version > self._version or not self._newcomers.may_bring(event.data):
                    self._affected[event.version] = first_day_affected(event.data)
        return self._events.get(place.version) if self._reached(low, high) > place.day else None

    def brought_since(self, place: Place) -> list[Body]:
        """The events that `vouching_event` has left out of account."""
        since = range(place.version + 1, self._version + 1)
        return [self._events[version].data for version in since if version not in self._affected]

    def _reached(self, low: int, high: int) -> dt.date:
        return min((day for version, day in self._affected.items() if low < version <= high), default=NEVER)
