"""An append-only, hash-chained stream of events: the base of every aggregate."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace

from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, ClockReset, Event, UnderlyingCopied
from indexledger.domain.people import Actor, checked_text

_UNSTAMPED = dt.datetime.max.replace(tzinfo=dt.UTC)


@dataclass(frozen=True)
class Stamp:
    """A command's place in the ledger, taken under the write lock."""

    position: int
    recorded_at: dt.datetime
    clock: Literal["system", "injected"]


class Stream:
    """New events are applied at once, but get their position, time and hash only when the command commits."""

    def __init__(self, id: str, version: int = 0, head: str = hash_chain.GENESIS) -> None:
        self.id = id
        self.version = version
        self.head = head
        self.pending: list[Event[Body]] = []

    @property
    def stored_version(self) -> int:
        return self.version - len(self.pending)

    def apply(self, event: Event[Body]) -> None:
        """Never checks a rule, so that a tightened rule cannot reject old history."""

    def append(self, by: Actor, body: Body) -> int:
        """Returns the new event's version."""
        self.version += 1
        event = Event(self.id, self.version, 0, _UNSTAMPED, "system", by, "", body)
        self.pending.append(event)
        self.apply(event)
        return self.version

    def reset_clock(self, by: Actor, first_position: int, last_position: int, reason: str) -> None:
        self.append(by, ClockReset(first_position, last_position, checked_text(reason)))

    def stamp(self, stamp: Stamp, hash_of: Callable[[str, int], str]) -> None:
        """`hash_of` finds a source event that this same command wrote, whose hash was not known until now."""
        for number, event in enumerate(self.pending):
            body = event.data
            if isinstance(body, UnderlyingCopied) and not body.hash:
                body = replace(body, hash=hash_of(body.stream, body.version))
            stamped = Event(
                self.id, event.version, stamp.position, stamp.recorded_at, stamp.clock, event.by, self.head, body
            )
            self.head = hash_chain.encode(stamped).hash
            self.pending[number] = replace(stamped, hash=self.head)

    def pending_hash(self, version: int) -> str:
        return self.pending[version - self.stored_version - 1].hash

    def collect_events(self) -> list[Event[Body]]:
        collected, self.pending = self.pending, []
        return collected
