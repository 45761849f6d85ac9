"""How an index publishes its levels."""

import datetime as dt
from collections.abc import Sequence

from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import RefusedError
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.state import IndexState
from indexledger.domain.people import Actor


class Publishing(IndexState):
    def publish(self, by: Actor, unrounded: dict[dt.date, float], notes: Sequence[Note], software: str) -> None:
        if self.has_published(min(unrounded)):
            raise RefusedError(f"{self.id} has published {min(unrounded)}. Only a correction can change it.")
        levels = [level for level, _ in self.rounded(unrounded).values()]
        self.append(by, e.LevelsPublished(list(unrounded), levels, list(unrounded.values()), software, tuple(notes)))
