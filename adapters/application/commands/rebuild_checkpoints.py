"""Throwing saved state away, and making it again from the events."""

from functools import partial

from msgspec import Struct

from indexledger.adapters.application.all_indices import Progress
from indexledger.adapters.application.application import App
from indexledger.adapters.application.checkpoints import rebuild_state
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import checkpoints
from indexledger.domain.people import Actor


class Rebuilt(Struct, frozen=True):
    indices: int
    position: int


def rebuild(app: App, by: Actor, progress: Progress = lambda *_: None) -> Rebuilt:
    """It records no event, and others may write meanwhile."""
    with app.database.writing() as connection:
        checkpoints.drop_all(connection)
    snapshot, count = app.snapshot(), 0
    for done, id in enumerate(snapshot.catalogue, start=1):
        count += app.execute(by, partial(_rebuild, id))[0]
        progress(done, len(snapshot.catalogue))
    return Rebuilt(count, snapshot.position)


def _rebuild(id: str, command: Command) -> bool:
    return rebuild_state(command, command.index(id))
