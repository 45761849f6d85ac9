"""Everything that can happen to an index. Topics and field names are the stored format: see docs/format.md."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, ClassVar, Generic, Literal, TypeVar

from msgspec import Meta, Raw, Struct

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.facts.encoding import NO_FACTS, decode_facts
from indexledger.domain.facts.kinds import KINDS, Decision, Fact, Holiday, Instrument, Key, day_of
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.market.calendars import CalendarSpan
from indexledger.domain.people import Actor

STANDING = dt.date.max
NEVER = dt.date.max
Outcome = Literal["restate", "forward"]
ProposalType = Literal["correction", "decision", "amendment", "termination"]
Register = Literal["judgement", "disregarded", "review", "complaint", "outcome", "communication"]


class Body(Struct, frozen=True, omit_defaults=True, gc=False):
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


class Event(Struct, Generic[B_co], frozen=True, omit_defaults=True, gc=False):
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


class Document(Struct, frozen=True):
    """A file that is kept beside the chain, by its hash."""

    name: str
    sha256: str
    size: int


class IndexCreated(Body, frozen=True):
    TOPIC = "index-created.v1"
    definition: Definition
    software: str
    template: str | None = None


class DefinitionRecorded(Body, frozen=True):
    """An amendment adds a version. A correction replaces the one with the same number."""

    TOPIC = "definition-recorded.v1"
    version: DefinitionVersion
    proposal: str
    software: str

    @property
    def changes_from(self) -> dt.date:
        return self.version.effective if self.version.number > 1 else dt.date.min


class CalendarRecorded(Body, frozen=True):
    TOPIC = "calendar-recorded.v1"
    calendar: CalendarSpan

    @property
    def needed_until(self) -> dt.date:
        return STANDING

    @property
    def changes_from(self) -> dt.date:
        return self.calendar.first


class DeliveryReceived(Body, frozen=True):
    TOPIC = "delivery-received.v1"
    kind: str
    file: Document
    how: dict[str, str]
    source: str | None = None
    warnings: tuple[str, ...] = ()


class UnderlyingCopied(Body, frozen=True):
    """The publication of another index that the facts after this event were copied from."""

    TOPIC = "underlying-copied.v1"
    stream: str
    version: int
    hash: str


class PricesRecorded(Body, frozen=True):
    """`origin`, here and below, is the version of the event that brought the facts: mostly a delivery."""

    TOPIC = "prices-recorded.v1"
    origin: int
    date: dt.date
    instruments: Raw
    prices: Raw
    asks: Raw = NO_FACTS
    proposal: str | None = None

    @property
    def needed_until(self) -> dt.date:
        return self.date

    @property
    def changes_from(self) -> dt.date:
        return self.date


class FactsRecorded(Body, frozen=True):
    """Facts of any kind but prices, about the days from `first` to `last`. Each kind has its own topic."""

    kind: str
    origin: int
    first: dt.date
    last: dt.date
    facts: Raw
    proposal: str | None = None

    @property
    def topic(self) -> str:
        return facts_topic(self.kind)

    def decoded(self) -> list[Fact]:
        return decode_facts(self.kind, self.facts)

    @property
    def needed_until(self) -> dt.date:
        return STANDING if KINDS[self.kind].standing else self.last

    @property
    def changes_from(self) -> dt.date:
        return first_day_changed(self.kind, self.first)


class FactsWithdrawn(Body, frozen=True):
    TOPIC = "facts-withdrawn.v1"
    kind: str
    origin: int
    keys: Annotated[tuple[Key, ...], Meta(min_length=1)]
    reason: str
    proposal: str | None = None

    @property
    def needed_until(self) -> dt.date:
        return STANDING if KINDS[self.kind].standing else day_of(max(self.keys))

    @property
    def changes_from(self) -> dt.date:
        return first_day_changed(self.kind, day_of(min(self.keys)))


class FactsSkipped(Body, frozen=True):
    """Delivered values that never came into force."""

    TOPIC = "facts-skipped.v1"
    kind: str
    origin: int
    facts: Raw
    reason: str

    def decoded(self) -> list[Fact]:
        return decode_facts(self.kind, self.facts)


class MoveAccepted(Body, frozen=True):
    TOPIC = "move-accepted.v1"
    move: Breach
    reason: str


class LevelsPublished(Body, frozen=True):
    TOPIC = "levels-published.v1"
    dates: Annotated[list[dt.date], Meta(min_length=1)]
    levels: list[Decimal]
    unrounded: list[float]
    software: str
    notes: tuple[Note, ...] = ()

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


class FactChange(Struct, frozen=True, omit_defaults=True):
    """Facts to record and keys to withdraw. `replaces` is what was in force under those keys when proposed."""

    kind: str
    origin: int
    facts: Raw = NO_FACTS
    withdraws: tuple[Key, ...] = ()
    replaces: Raw = NO_FACTS


class DefinitionChange(Struct, frozen=True):
    version: DefinitionVersion
    replaces: Definition


class ChangeProposed(Body, frozen=True):
    """This index's part of a proposal that spans `indices`."""

    TOPIC = "change-proposed.v1"
    proposal: str
    type: ProposalType
    reason: str
    indices: tuple[str, ...]
    facts: tuple[FactChange, ...] = ()
    definition: DefinitionChange | None = None
    last_day: dt.date | None = None
    documents: tuple[Document, ...] = ()


class ChangeApproved(Body, frozen=True):
    """`through` names the underlying index if the change reached this one by cascade."""

    TOPIC = "change-approved.v1"
    proposal: str
    type: ProposalType
    cause: str
    proposed_by: str
    outcome: Outcome
    recommended: Outcome
    policy: str
    reason: str | None = None
    through: str | None = None
    first_affected: dt.date | None = None
    last_affected: dt.date | None = None


class DayImpact(Struct, frozen=True):
    """`own_bp` is this change's effect on the recalculated level. `total_bp` is against the published one."""

    date: dt.date
    published: Decimal | None
    corrected: Decimal | None
    own_bp: float | None
    total_bp: float | None


class ImpactRecorded(Body, frozen=True):
    TOPIC = "impact-recorded.v1"
    proposal: str
    days: list[DayImpact]
    warnings: tuple[str, ...] = ()


class ChangeRejected(Body, frozen=True):
    TOPIC = "change-rejected.v1"
    proposal: str
    reason: str


class IndexTerminated(Body, frozen=True):
    TOPIC = "index-terminated.v1"
    last_day: dt.date
    proposal: str


class RecordFiled(Body, frozen=True):
    """An entry in a register. It changes no calculation. An `outcome` closes the complaint that it `refers_to`."""

    TOPIC = "record-filed.v1"
    record: str
    register: Register
    date: dt.date
    text: str
    party: str | None = None
    refers_to: str | None = None
    documents: tuple[Document, ...] = ()


class DocumentErased(Body, frozen=True):
    TOPIC = "document-erased.v1"
    sha256: str
    reason: str


class Tick(Struct, frozen=True, array_like=True):
    time: dt.datetime
    instrument: str
    price: Decimal


class Indication(Struct, frozen=True, omit_defaults=True):
    """An intraday level, with each instrument's last tick since the one before."""

    time: dt.datetime
    level: Decimal
    unrounded: float
    ticks: tuple[Tick, ...] = ()


class DisregardedTick(Struct, frozen=True):
    row: int
    text: str
    reason: str


class IntradayRecorded(Body, frozen=True):
    """On an index's side stream. The levels start from the index as it stood at `basis_version`."""

    TOPIC = "intraday-recorded.v1"
    date: dt.date
    basis_version: int
    basis_hash: str
    software: str
    levels: tuple[Indication, ...] = ()
    disregarded: tuple[DisregardedTick, ...] = ()

    @property
    def needed_until(self) -> dt.date:
        return self.date


_CHANGES = {PricesRecorded, FactsRecorded, FactsWithdrawn, DefinitionRecorded, IndexTerminated, LevelsRestated}


def facts_topic(kind: str) -> str:
    return f"{kind}-recorded.v1"


def first_day_changed(kind: str, day: dt.date) -> dt.date:
    """Methods look ahead in calendars, bond terms and moved adjustments, so a change there could move any day."""
    return dt.date.min if kind in (Holiday.kind, Instrument.kind, Decision.kind) else day


def documents_of(body: Body) -> tuple[Document, ...]:
    return (body.file,) if type(body) is DeliveryReceived else getattr(body, "documents", ())


def proposal_behind(body: Body) -> str | None:
    """The proposal whose approval this event needs, if it changes what is in force or published."""
    return getattr(body, "proposal", None) if type(body) in _CHANGES else None
