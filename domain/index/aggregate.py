"""The index aggregate. It holds what its rules need; market history belongs to the projections."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import cast
from zoneinfo import ZoneInfo

from msgspec import Raw

from indexledger.domain.engine.notes import Note
from indexledger.domain.engine.rounding import published_level
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.facts.encoding import ENCODER, NO_FACTS, encode_facts
from indexledger.domain.facts.kinds import Fact, Price, Underlying, Weights
from indexledger.domain.facts.parsed_file import PriceColumn
from indexledger.domain.index import events as e
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.stream import Stream
from indexledger.domain.market.calendars import CalendarSpan
from indexledger.domain.people import Actor, checked_text

STATE_TOPICS = tuple(
    body.TOPIC
    for body in (
        e.IndexCreated, e.DefinitionRecorded, e.CalendarRecorded, e.ChangeProposed, e.ChangeApproved,
        e.ChangeRejected, e.IndexTerminated, e.RecordFiled, e.DocumentErased,
    )
)  # fmt: skip
"""The aggregate follows from these events and its latest publication."""

Level = tuple[Decimal, float]
"""As published, and unrounded."""


@dataclass
class Proposal:
    proposed: Event[e.ChangeProposed]
    rejected: Event[e.ChangeRejected] | None = None
    approved: Event[e.ChangeApproved] | None = None

    @property
    def decided(self) -> Event[e.ChangeApproved] | Event[e.ChangeRejected] | None:
        return self.approved or self.rejected

    @property
    def status(self) -> str:
        return "approved" if self.approved else "rejected" if self.rejected else "open"


class Index(Stream):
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
    def of(cls, id: str, events: Iterable[Event[Body]]) -> "Index":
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
        starts = [version.effective for version in self.versions[1:]]
        decimals = [version.definition.decimals for version in self.versions]
        return {
            day: (published_level(level, decimals[bisect_right(starts, day)]), level)
            for day, level in unrounded.items()
        }

    def copies(self, kind: str) -> bool:
        """Whether facts of this kind come from the underlying index, and from nowhere else."""
        return self.definition.underlying is not None and kind in (Underlying.kind, Weights.kind)

    def require_editable(self, kind: str) -> None:
        if self.copies(kind):
            source = self.definition.underlying
            raise RefusedError(f"{self.id} copies its {kind} from {source}. Correct {source}, and the change cascades.")

    def record_prices(self, by: Actor, origin: int, column: PriceColumn, proposal: str | None = None) -> None:
        quoted = column.asks is not None and any(column.asks)
        asks = _numbers([ask or "null" for ask in column.asks or ()]) if quoted else NO_FACTS
        names = Raw(ENCODER.encode(column.instruments))
        self.append(by, e.PricesRecorded(origin, column.date, names, _numbers(column.prices), asks, proposal))

    def record_facts(self, by: Actor, origin: int, facts: Iterable[Fact], proposal: str | None = None) -> None:
        """Facts of one kind. An event holds a day of prices or a month of others, so a close can skip old ones."""
        for _, group in groupby(sorted(facts, key=lambda fact: fact.key), key=_period):
            batch = list(group)
            first, last = batch[0], batch[-1]
            if isinstance(first, Price):
                self.record_prices(by, origin, PriceColumn.of(cast(list[Price], batch)), proposal)
            else:
                self.append(by, e.FactsRecorded(first.kind, origin, first.day, last.day, encode_facts(batch), proposal))

    def publish(self, by: Actor, unrounded: dict[dt.date, float], notes: Sequence[Note], software: str) -> None:
        if self.has_published(min(unrounded)):
            raise RefusedError(f"{self.id} has published {min(unrounded)}. Only a correction can change it.")
        levels = [level for level, _ in self.rounded(unrounded).values()]
        self.append(by, e.LevelsPublished(list(unrounded), levels, list(unrounded.values()), software, tuple(notes)))

    def file_record(
        self,
        by: Actor,
        register: e.Register,
        date: dt.date,
        text: str,
        party: str | None,
        refers_to: str | None,
        documents: tuple[e.Document, ...],
    ) -> str:
        """Returns the record's id. The same entry is not filed twice."""
        entry = (register, date, checked_text(text, "The record's text"), party, refers_to, documents)
        for record, event in self.records.items():
            if event.data == e.RecordFiled(record, *entry):
                return record
        if party is not None:
            checked_text(party, "The party")
        if refers_to is not None and refers_to not in {*self.records, *self.proposals}:
            raise InvalidInputError(f"{self.id} has no record or proposal '{refers_to}'.")
        if register == "outcome" and refers_to not in self.open_complaints():
            still_open = ", ".join(self.open_complaints()) or "none"
            raise InvalidInputError(f"An outcome names an open complaint with --refers-to. Open now: {still_open}.")
        record = f"{self.id}-R{len(self.records) + 1}"
        self.append(by, e.RecordFiled(record, *entry))
        return record

    def open_complaints(self) -> list[str]:
        closed = {event.data.refers_to for event in self.records.values() if event.data.register == "outcome"}
        return [id for id, event in self.records.items() if event.data.register == "complaint" and id not in closed]

    def review_due(self) -> dt.date:
        """A year after the last methodology review, or after the index came into this ledger."""
        held = [event.data.date for event in self.records.values() if event.data.register == "review"]
        return max(held, default=self.local_date(self.created_at)) + dt.timedelta(days=365)


def _numbers(literals: Sequence[str]) -> Raw:
    return Raw(f"[{','.join(literals)}]".encode())


def _period(fact: Fact) -> dt.date:
    if fact.standing:
        return dt.date.min
    return fact.day if isinstance(fact, Price) else fact.day.replace(day=1)
