"""Throwing saved state away, and making it again from the events."""

from collections.abc import Iterator, Sequence

from indexledger.adapters.application.all_indices import Progress
from indexledger.adapters.application.application import App
from indexledger.adapters.application.checkpoints.saving import worth_keeping
from indexledger.adapters.store import checkpoints
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.publications import checkpoints_of
from indexledger.domain.people import Actor
from indexledger.domain.results import Result
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.rungs import Place, Rung, is_vouched_for, rung_days


class Rebuilt(Result, frozen=True):
    indices: int
    """Those that have published anything to resume from."""
    position: int
    checkpoints: int = 0


def rebuild(app: App, _: Actor, progress: Progress = lambda *_: None) -> Rebuilt:
    """It records no event, so it makes only the rungs whose hashes are on the streams. Others may write meanwhile."""
    with app.database.writing() as connection:
        checkpoints.drop_all(connection)
    snapshot, indices, count = app.snapshot(), 0, 0
    for done, id in enumerate(snapshot.catalogue, start=1):
        index = snapshot.index(id)
        rungs = dict(_rungs(index, snapshot.events(id)))
        with app.database.writing() as connection:
            checkpoints.replace(connection, id, rungs, ())
        indices, count = indices + (index.last_published is not None), count + len(rungs)
        progress(done, len(snapshot.catalogue))
    return Rebuilt(indices, snapshot.position, count)


def _rungs(index: Index, events: Sequence[Event[Body]]) -> Iterator[tuple[checkpoints.Place, bytes]]:
    if index.last_published is None:
        return
    vouched = (Place(day, event.version) for event in events for day in checkpoints_of(event.data))
    places = worth_keeping(vouched, rung_days(index.definition.start_date, index.last_published))
    replay = Replay(events, {place.day for place in places})
    for day, version in sorted(places, key=lambda place: (place.version, place.day)):
        if (checkpoint := replay.at(version).calculate(day, after=day).checkpoint) is not None:
            content = Rung.of(replay.index, replay.book.market(), checkpoint, SOFTWARE).encode()
            if is_vouched_for(events[version - 1].data, day, content):
                yield (day, version), content
