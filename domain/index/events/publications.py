"""Events of a close: the calendars that it reads, the moves that were accepted, and the levels."""

import datetime as dt
from decimal import Decimal
from typing import Annotated

from msgspec import Meta, field

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.index.events.base import STANDING, Body
from indexledger.domain.market.calendars import CalendarSpan


class CalendarRecorded(Body, frozen=True):
    TOPIC = "calendar-recorded.v1"
    calendar: CalendarSpan

    @property
    def needed_until(self) -> dt.date:
        return STANDING

    @property
    def changes_from(self) -> dt.date:
        return self.calendar.first


class MoveAccepted(Body, frozen=True):
    TOPIC = "move-accepted.v1"
    move: Breach
    reason: str
    proposal: str | None = None
    """The one in which a second person agreed, if the index asks for one."""


class LevelsPublished(Body, frozen=True):
    TOPIC = "levels-published.v1"
    dates: Annotated[list[dt.date], Meta(min_length=1)]
    levels: list[Decimal]
    unrounded: list[float]
    software: str
    notes: tuple[Note, ...] = ()
    checkpoints: dict[dt.date, str] = field(default_factory=dict)
    """By day, the SHA-256 of each checkpoint that the close saved."""

    @property
    def needed_until(self) -> dt.date:
        return self.dates[-1]


class LevelsRestated(Body, frozen=True):
    """Each day's next revision. A day that was removed has no level."""

    TOPIC = "levels-restated.v1"
    proposal: str
    dates: Annotated[list[dt.date], Meta(min_length=1)]
    levels: list[Decimal | None]
    unrounded: list[float | None]
    software: str
    notes: tuple[Note, ...] = ()
    absorbs: tuple[str, ...] = ()

    @property
    def needed_until(self) -> dt.date:
        return self.dates[-1]


class CheckpointsSaved(Body, frozen=True):
    """By day, the SHA-256 of each checkpoint that was made again after an approved change."""

    TOPIC = "checkpoints-saved.v1"
    checkpoints: dict[dt.date, str]


def checkpoints_of(body: Body) -> dict[dt.date, str]:
    """Those that the event vouches for. Each follows from the stream up to this event."""
    return body.checkpoints if isinstance(body, LevelsPublished | CheckpointsSaved) else {}


BODIES: tuple[type[Body], ...] = (
    CalendarRecorded,
    MoveAccepted,
    LevelsPublished,
    LevelsRestated,
    CheckpointsSaved,
)
