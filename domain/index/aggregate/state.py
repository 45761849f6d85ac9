"""What an index knows of itself. It holds what its rules need; market history belongs to the projections."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Self, cast
from zoneinfo import ZoneInfo

from indexledger.domain.engine.rounding import published_level
from indexledger.domain.index import events as e
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.proposal_rules import Proposal
from indexledger.domain.index.stream import Stream
from indexledger.domain.market.calendars import CalendarSpan

STATE_TOPICS = tuple(
    body.TOPIC
    for body in (
        e.IndexCreated, e.DefinitionRecorded, e.CalendarRecorded, e.ChangeProposed, e.ChangeApproved,
        e.ChangeRejected, e.IndexTerminated, e.RecordFiled, e.DocumentErased, e.ChangeRetracted,
        e.DefinitionCancelled, e.TerminationCancelled,
    )
)  # fmt: skip
"""The aggregate follows from these events and its latest publication."""

Level = tuple[Decimal, float]
"""As published, and unrounded."""


class IndexState(Stream):
    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.versions: list[DefinitionVersion] = []
        self.created_at = dt.datetime.min.replace(tzinfo=dt.UTC)
        self.calendars: list[CalendarSpan] = []
        self.last_published: dt.date | None = None
        self.terminated_on: dt.date | None = None
        self.proposals: dict[str, Proposal] = {}
        self.approvals: list[Event[e.ChangeApproved]] = []
        """Those that arrived by cascade too."""
        self.records: dict[str, Event[e.RecordFiled]] = {}
        self.erased: set[str] = set()

    @classmethod
    def of(cls, id: str, events: Iterable[Event[Body]]) -> Self:
        index = cls(id)
        for event in events:
            index.apply(event)
            index.version, index.head = event.version, event.hash
        return index

    def apply(self, event: Event[Body]) -> None:
        match body := event.data:
            case e.PricesRecorded() | e.DeliveryReceived():
                pass
            case e.LevelsPublished():
                self.last_published = body.dates[-1]
            case e.IndexCreated():
                self.versions = [DefinitionVersion(1, body.definition.start_date, body.definition)]
                self.created_at = event.recorded_at
            case e.DefinitionRecorded():
                number = body.version.number
                self.versions = [*self.versions[: number - 1], body.version, *self.versions[number:]]
            case e.DefinitionCancelled():
                self.versions = self.versions[: body.number - 1]
            case e.CalendarRecorded():
                self.calendars = [*self.calendars, body.calendar]
            case e.ChangeProposed():
                self.proposals[body.proposal] = Proposal(cast(Event[e.ChangeProposed], event))
            case e.ChangeApproved():
                self.approvals.append(cast(Event[e.ChangeApproved], event))
                if body.proposal in self.proposals:
                    self.proposals[body.proposal].approved = self.approvals[-1]
            case e.ChangeRejected():
                self.proposals[body.proposal].rejected = cast(Event[e.ChangeRejected], event)
            case e.ChangeRetracted():
                self.proposals[body.proposal].retracted = cast(Event[e.ChangeRetracted], event)
            case e.TerminationCancelled():
                self.terminated_on = None
            case e.IndexTerminated():
                self.terminated_on = body.last_day
            case e.RecordFiled():
                self.records[body.record] = cast(Event[e.RecordFiled], event)
                self.erased -= {document.sha256 for document in body.documents}
            case e.DocumentErased():
                self.erased.add(body.sha256)

    @property
    def definition(self) -> Definition:
        """The one that governs the last published day."""
        return self.version_on(self.last_published or dt.date.min).definition

    def version_on(self, day: dt.date) -> DefinitionVersion:
        return next((version for version in reversed(self.versions) if version.effective <= day), self.versions[0])

    def local_date(self, moment: dt.datetime) -> dt.date:
        return moment.astimezone(ZoneInfo(self.definition.timezone)).date()

    def has_published(self, day: dt.date) -> bool:
        """Whether `day` is on or before the last published day."""
        return self.last_published is not None and day <= self.last_published

    def rounded(self, unrounded: dict[dt.date, float]) -> dict[dt.date, Level]:
        return rounded(self.versions, unrounded)


def rounded(versions: Sequence[DefinitionVersion], unrounded: dict[dt.date, float]) -> dict[dt.date, Level]:
    """Each day to the decimals of the version that governs it."""
    starts = [version.effective for version in versions[1:]]
    decimals = [version.definition.decimals for version in versions]
    return {
        day: (published_level(level, decimals[bisect_right(starts, day)]), level) for day, level in unrounded.items()
    }
