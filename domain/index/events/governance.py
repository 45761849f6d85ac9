"""Events of an index's government: its definition, proposals and their answers, and the registers."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from msgspec import Raw, Struct

from indexledger.domain.engine.notes import Breach
from indexledger.domain.facts.encoding import NO_FACTS
from indexledger.domain.facts.kinds import Key
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.events.base import Body, Document

Outcome = Literal["restate", "forward"]


ProposalType = Literal["correction", "decision", "amendment", "termination", "acceptance", "erasure"]


Register = Literal[
    "judgement", "disregarded", "review", "complaint", "outcome", "communication",
    "notice", "consultation", "oversight", "audit", "manipulation",
]  # fmt: skip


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


class DefinitionCancelled(Body, frozen=True):
    """The latest version, which has governed no published day, is taken away."""

    TOPIC = "definition-cancelled.v1"
    number: int
    effective: dt.date
    proposal: str

    @property
    def changes_from(self) -> dt.date:
        return self.effective


class FactChange(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Facts to record and keys to withdraw. `replaces` is what was in force under those keys when proposed."""

    kind: str
    origin: int
    facts: Raw = NO_FACTS
    withdraws: tuple[Key, ...] = ()
    replaces: Raw = NO_FACTS


class DefinitionChange(Struct, frozen=True, forbid_unknown_fields=True):
    version: DefinitionVersion
    replaces: Definition


class ChangeProposed(Body, frozen=True):
    """This index's part of a proposal that spans `indices`.

    A termination with no `last_day` cancels the one that is on record.
    """

    TOPIC = "change-proposed.v1"
    proposal: str
    type: ProposalType
    reason: str
    indices: tuple[str, ...]
    facts: tuple[FactChange, ...] = ()
    definition: DefinitionChange | None = None
    last_day: dt.date | None = None
    documents: tuple[Document, ...] = ()
    cancels: DefinitionVersion | None = None
    """An amendment still to come that this one moves, replaces or cancels."""
    other_versions: tuple[DefinitionVersion, ...] = ()
    """The versions that follow along with `definition` or `cancels`."""
    former_last_day: dt.date | None = None
    moves: tuple[Breach, ...] = ()
    """Suspect values that a close may publish from."""
    erases: str | None = None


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


class DayImpact(Struct, frozen=True, forbid_unknown_fields=True):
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


class ChangeRetracted(Body, frozen=True):
    TOPIC = "change-retracted.v1"
    proposal: str
    reason: str


class TerminationCancelled(Body, frozen=True):
    TOPIC = "termination-cancelled.v1"
    proposal: str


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
    about: tuple[str, ...] = ()
    """The people whom a complaint is about."""


class DocumentErased(Body, frozen=True):
    TOPIC = "document-erased.v1"
    sha256: str
    reason: str
    proposal: str | None = None


BODIES: tuple[type[Body], ...] = (
    IndexCreated,
    DefinitionRecorded,
    DefinitionCancelled,
    ChangeProposed,
    ChangeRetracted,
    TerminationCancelled,
    ChangeApproved,
    ImpactRecorded,
    ChangeRejected,
    IndexTerminated,
    RecordFiled,
    DocumentErased,
)
