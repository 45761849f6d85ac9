"""Everything that can happen to an index. Topics and field names are the stored format: see docs/format.md."""

from indexledger.domain.index.events.base import NEVER, STANDING, Body, ClockReset, Document, Event
from indexledger.domain.index.events.governance import (
    ChangeApproved,
    ChangeProposed,
    ChangeRejected,
    ChangeRetracted,
    DayImpact,
    DefinitionCancelled,
    DefinitionChange,
    DefinitionRecorded,
    DocumentErased,
    FactChange,
    ImpactRecorded,
    IndexCreated,
    IndexTerminated,
    Outcome,
    ProposalType,
    RecordFiled,
    Register,
    TerminationCancelled,
)
from indexledger.domain.index.events.inputs import (
    DeliveryReceived,
    FactsRecorded,
    FactsSkipped,
    FactsWithdrawn,
    PricesRecorded,
    UnderlyingCopied,
    facts_topic,
    first_day_changed,
)
from indexledger.domain.index.events.intraday import DisregardedTick, Indication, IntradayRecorded, Tick
from indexledger.domain.index.events.publications import CalendarRecorded, LevelsPublished, LevelsRestated, MoveAccepted

__all__ = [
    "NEVER",
    "STANDING",
    "Body",
    "CalendarRecorded",
    "ChangeApproved",
    "ChangeProposed",
    "ChangeRejected",
    "ChangeRetracted",
    "ClockReset",
    "DayImpact",
    "DefinitionCancelled",
    "DefinitionChange",
    "DefinitionRecorded",
    "DeliveryReceived",
    "DisregardedTick",
    "Document",
    "DocumentErased",
    "Event",
    "FactChange",
    "FactsRecorded",
    "FactsSkipped",
    "FactsWithdrawn",
    "ImpactRecorded",
    "IndexCreated",
    "IndexTerminated",
    "Indication",
    "IntradayRecorded",
    "LevelsPublished",
    "LevelsRestated",
    "MoveAccepted",
    "Outcome",
    "PricesRecorded",
    "ProposalType",
    "RecordFiled",
    "Register",
    "TerminationCancelled",
    "Tick",
    "UnderlyingCopied",
    "documents_of",
    "facts_topic",
    "first_day_changed",
    "proposal_behind",
]

_CHANGES = {
    PricesRecorded,
    FactsRecorded,
    FactsWithdrawn,
    DefinitionRecorded,
    IndexTerminated,
    LevelsRestated,
    DefinitionCancelled,
    TerminationCancelled,
    DocumentErased,
}


def documents_of(body: Body) -> tuple[Document, ...]:
    return (body.file,) if type(body) is DeliveryReceived else getattr(body, "documents", ())


def proposal_behind(body: Body) -> str | None:
    """The proposal whose approval this event needs, if it changes what is in force or published."""
    return getattr(body, "proposal", None) if type(body) in _CHANGES else None
