"""How an index is changed by two people: one proposes, and another approves or rejects."""

import datetime as dt
from collections.abc import Sequence

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.inputs import Inputs
from indexledger.domain.index.aggregate.registers import Registers
from indexledger.domain.index.definition import CorrectionPolicy, Governance
from indexledger.domain.index.definition_versions import Revision, Timeline
from indexledger.domain.index.proposal_rules import Proposal, is_for_the_committee, is_outsider, stale
from indexledger.domain.people import Actor, checked_text


class Governing(Inputs, Registers):
    @property
    def timeline(self) -> Timeline:
        return Timeline(self.versions, self.last_published)

    def governance_on(self, today: dt.date) -> Governance:
        return self.version_on(today).definition.governance

    def propose(self, by: Actor, change: e.ChangeProposed) -> None:
        checked_text(change.reason)
        self._require_possible(change)
        self.append(by, change)

    def retract(self, by: Actor, id: str, reason: str) -> None:
        self.proposals[id].require_proposer(by)
        self.append(by, e.ChangeRetracted(id, checked_text(reason)))

    def reject(self, by: Actor, id: str, reason: str) -> None:
        self.proposals[id].require_second_person(by)
        self.append(by, e.ChangeRejected(id, checked_text(reason)))

    def require_may_approve(self, by: Actor, id: str, today: dt.date, reason: str | None) -> None:
        """Asked before the change is carried out, so that it is judged by the committee that it finds."""
        proposal, committee = self.proposals[id], self.governance_on(today).committee
        proposal.require_second_person(by)
        if is_outsider(by.name, committee) and is_for_the_committee(proposal.proposed.data):
            raise RefusedError(f"Only the committee of {self.id} can approve {id}: {', '.join(committee)}.")
        if reason is None and (short := self.short_notice(proposal.proposed.data, today)):
            raise RefusedError(f"{short} To approve it all the same, give --reason.")

    def short_notice(self, change: e.ChangeProposed, today: dt.date) -> str | None:
        """What is wrong with the notice that an amendment or a termination would give, if approved today."""
        days = self.governance_on(today).notice_days
        day = (
            change.definition.version.effective if change.type == "amendment" and change.definition else change.last_day
        )
        if not days or day is None or day >= (earliest := today + dt.timedelta(days=days)):
            return None
        return f"{self.id} gives {days} days' notice, so its earliest date is {earliest}, not {day}."

    def carry_out(self, by: Actor, id: str, software: str) -> None:
        """Put a proposal in force. Its impact can then be worked out, and `approve` must follow in the same command."""
        change = self.proposals[id].proposed.data
        self._require_possible(change)
        for facts in change.facts:
            self.record_facts(by, facts.origin, decode_facts(facts.kind, facts.facts), id)
            if facts.withdraws:
                self.withdraw(by, facts.kind, facts.origin, facts.withdraws, change.reason, id)
        principal = [change.definition.version] if change.definition else []
        for version in sorted([*principal, *change.other_versions], key=lambda version: version.number):
            self.append(by, e.DefinitionRecorded(version, id, software))
        if change.cancels and not principal:
            self.append(by, e.DefinitionCancelled(len(self.versions), self.versions[-1].effective, id))
        if change.type == "termination":
            self.terminate(by, change.last_day, id)
        if change.erases is not None:
            self.erase(by, change.erases, change.reason, id)

    def terminate(self, by: Actor, last_day: dt.date | None, proposal: str) -> None:
        """A later termination moves an earlier one, and None cancels it."""
        self._require_terminable(last_day)
        self.append(by, e.TerminationCancelled(proposal) if last_day is None else e.IndexTerminated(last_day, proposal))

    def approve(
        self, by: Actor, approval: e.ChangeApproved, impact: e.ImpactRecorded, policy: CorrectionPolicy
    ) -> None:
        """`policy` is the one from before the change, so that a correction cannot loosen its own."""
        if approval.proposal in self.proposals:
            self.proposals[approval.proposal].require_second_person(by)
        outcome, recommended = approval.outcome, approval.recommended
        if policy.always_restate and impact.days and outcome != "restate":
            raise RefusedError(f"{self.id} always restates, and no approver can depart from that.")
        if outcome != recommended and approval.reason is None:
            raise RefusedError(
                f"The policy recommends '{recommended}' for {self.id}. To choose '{outcome}', give --reason."
            )
        self.append(by, approval)
        self.append(by, impact)

    def restate(
        self,
        by: Actor,
        proposal: str,
        unrounded: dict[dt.date, float | None],
        notes: Sequence[Note],
        absorbs: Sequence[str],
        software: str,
    ) -> None:
        """The next revision of each of these days. None removes a day's level."""
        if not self.has_published(max(unrounded)):
            raise RefusedError(f"{self.id} has not published {max(unrounded)}, so it cannot be restated.")
        rounded = self.rounded({day: level for day, level in unrounded.items() if level is not None})
        levels = [rounded[day][0] if day in rounded else None for day in unrounded]
        noted = tuple(note for note in notes if note.date in unrounded)
        self.append(
            by,
            e.LevelsRestated(
                proposal, list(unrounded), levels, list(unrounded.values()), software, noted, tuple(absorbs)
            ),
        )

    def acceptance_of(self, move: Breach) -> Proposal | None:
        """The approved proposal, if any, in which two people agreed that a suspect value stands."""
        return next((one for one in self.proposals.values() if one.approved and move in one.proposed.data.moves), None)

    def _require_possible(self, change: e.ChangeProposed) -> None:
        """Asked again at approval, since the index may have moved on."""
        if change.type == "termination":
            if change.former_last_day != self.terminated_on:
                raise stale(change.proposal, [f"The last day of {self.id} is now {self.terminated_on or 'open'}."])
            self._require_terminable(change.last_day)
        if change.erases in self.erased:
            raise stale(change.proposal, ["The document has been erased."])
        if change.definition or change.cancels:
            if not self._still_follows(change):
                raise stale(change.proposal, [f"The definition of {self.id} has changed."])
            effective = change.definition.version.effective if change.definition else dt.date.min
            if change.type == "amendment" and self.terminated_on is not None and effective > self.terminated_on:
                raise RefusedError(f"{self.id} ends on {self.terminated_on}, before the amendment would take effect.")

    def _still_follows(self, change: e.ChangeProposed) -> bool:
        """Whether the same request would give the same versions now."""
        own, cancels, timeline = change.definition, change.cancels, self.timeline
        if cancels is not None and cancels not in self.versions:
            return False
        if own is None:
            again = timeline.cancelled(cancels.effective) if cancels else None
        elif cancels is not None and cancels.effective != own.version.effective:
            again = timeline.moved(cancels.effective, own.version.effective)
        elif own.replaces not in (version.definition for version in self.versions):
            again = None
        elif change.type != "amendment":
            is_there = own.version.number <= len(self.versions)
            again = timeline.corrected(own.version.number, own.version.definition) if is_there else None
        else:
            again = timeline.amended(own.version.definition, own.version.effective)
        return again == Revision(own, cancels, change.other_versions)

    def _require_terminable(self, last_day: dt.date | None) -> None:
        if self.terminated_on is not None and (
            self.has_published(self.terminated_on) or last_day == self.terminated_on
        ):
            raise RefusedError(f"{self.id} is already terminated, with {self.terminated_on} as its last day.")
        if last_day is None and self.terminated_on is None:
            raise RefusedError(f"{self.id} has no termination to cancel.")
        if last_day is not None and last_day < (earliest := self.last_published or self.definition.start_date):
            raise RefusedError(f"The last day of {self.id} cannot be before {earliest}.")
