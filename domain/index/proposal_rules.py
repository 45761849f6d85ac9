"""A change that needs a second person, and who may answer it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from indexledger.domain.errors import NotFoundError, RefusedError
from indexledger.domain.index.events import ChangeApproved, ChangeProposed, ChangeRejected, ChangeRetracted, Event
from indexledger.domain.people import Actor, same_person


@dataclass
class Proposal:
    proposed: Event[ChangeProposed]
    rejected: Event[ChangeRejected] | None = None
    approved: Event[ChangeApproved] | None = None
    retracted: Event[ChangeRetracted] | None = None

    @property
    def id(self) -> str:
        return self.proposed.data.proposal

    @property
    def decided(self) -> Event[ChangeApproved] | Event[ChangeRejected] | Event[ChangeRetracted] | None:
        return self.approved or self.rejected or self.retracted

    @property
    def status(self) -> str:
        return (
            "approved" if self.approved else "rejected" if self.rejected else "retracted" if self.retracted else "open"
        )

    def require_open(self) -> None:
        if decided := self.decided:
            raise RefusedError(
                f"{self.id} was already {self.status} by {decided.by.name}, at position {decided.position}."
            )

    def require_second_person(self, by: Actor) -> None:
        self.require_open()
        if same_person(proposer := self.proposed.by.name, by.name):
            raise RefusedError(
                f"{proposer} proposed {self.id}, so a second person must approve or reject it. "
                "The proposer can retract it."
            )

    def require_proposer(self, by: Actor) -> None:
        self.require_open()
        if not same_person(proposer := self.proposed.by.name, by.name):
            raise RefusedError(f"Only {proposer}, who proposed {self.id}, can retract it. Anyone else can reject it.")


def is_for_the_committee(change: ChangeProposed) -> bool:
    """A correction of the governance settings is too, or two outsiders could correct the committee away."""
    if change.definition and change.definition.version.definition.governance != change.definition.replaces.governance:
        return True
    return change.type in ("amendment", "termination", "decision")


def is_outsider(name: str, committee: Sequence[str]) -> bool:
    """With no committee, nobody is."""
    return bool(committee) and not any(same_person(member, name) for member in committee)


def lead_of(proposal: str) -> str:
    """A proposal is numbered on the first of its indices."""
    if not (found := re.fullmatch(r"(.+)-C\d+", proposal)):
        raise unknown_proposal(proposal)
    return found[1]


def unknown_proposal(id: str) -> NotFoundError:
    case = " Capital letters count." if re.search(r"-c\d+$", id) else ""
    return NotFoundError(f"There is no proposal '{id}'.{case} `indexledger correction list` shows them.")


def stale(proposal: str, problems: list[str]) -> RefusedError:
    return RefusedError(
        f"{proposal} is stale: what it changes has changed since. Reject or retract it, and propose anew.", problems
    )
