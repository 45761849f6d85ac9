"""What every event has: its place in the stream and the ledger, who recorded it, and a body."""

import datetime as dt
from typing import ClassVar, Generic, Literal, TypeVar

from msgspec import Struct

from indexledger.domain.people import Actor

STANDING = dt.date.max


NEVER = dt.date.max


class Body(Struct, frozen=True, omit_defaults=True, gc=False, forbid_unknown_fields=True):
    """What an event says, without who said it or when."""

    TOPIC: ClassVar[str]

    @property
    def topic(self) -> str:
        return self.TOPIC

    @property
    def needed_until(self) -> dt.date | None:
        """A calculation that reads from a later date than this can leave the event unread. None: all can."""
        return None

    @property
    def changes_from(self) -> dt.date:
        """The first day whose calculation the event could change."""
        return NEVER


B_co = TypeVar("B_co", bound=Body, covariant=True)


class Event(Struct, Generic[B_co], frozen=True, omit_defaults=True, gc=False, forbid_unknown_fields=True):
    stream: str
    version: int
    position: int
    recorded_at: dt.datetime
    clock: Literal["system", "injected"]
    by: Actor
    previous: str
    data: B_co
    hash: str = ""
    """Stored beside the event's bytes, not in them."""

    @property
    def originator_id(self) -> str:
        return self.stream

    @property
    def originator_version(self) -> int:
        return self.version


class Document(Struct, frozen=True, forbid_unknown_fields=True):
    """A file that is kept beside the chain, by its hash."""

    name: str
    sha256: str
    size: int


class ClockReset(Body, frozen=True):
    """These positions were stamped by a clock that ran ahead. Here alone may a stream's time go back."""

    TOPIC = "clock-reset.v1"
    first_position: int
    last_position: int
    reason: str
