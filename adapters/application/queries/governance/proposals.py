"""Proposals as an approver, or a later reader, sees them."""

import datetime as dt
from collections.abc import Collection
from typing import cast

from indexledger.adapters.application.commands.governance.cascade import (
    find_proposal,
    holders_of,
    impact_digest,
    preview,
)
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index, Proposal
from indexledger.domain.index.correction_policy import shown_bp
from indexledger.domain.index.events import Event
from indexledger.domain.index.proposal_rules import lead_of
from indexledger.domain.moments import timestamp
from indexledger.domain.people import Actor
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.changes.impact import IMPACT_COLUMNS, Impact
from indexledger.projections.changes.old_and_new import changes_table

_LIST_COLUMNS = ("id", "type", "status", "indices", "reason", "proposed_by", "proposed_at", "decided_by", "outcome")


class ProposalView(Result, frozen=True):
    id: str
    type: e.ProposalType
    status: str
    reason: str
    proposed_by: Actor
    proposed_at: dt.datetime
    decided_by: Actor | None
    decided_at: dt.datetime | None
    decision_reason: str | None
    documents: tuple[e.Document, ...]
    changes: Table
    impacts: list[Impact]
    """As recorded at approval. Otherwise worked out: for an open proposal now, for a rejected one when proposed."""
    absorbs: dict[str, tuple[str, ...]]
    """For each restated index, the earlier `forward` corrections that the restatement took in."""
    obstacle: str | None
    """Why an open proposal can no longer be approved."""
    digest: str
    family: str | None = None
    """Set if the proposal is for every index of one family, and no other."""

    def summary_table(self) -> Table:
        """A row for each index."""
        rows = [
            (
                one.index, len(one.days), *((one.days[0].date, one.days[-1].date) if one.days else (None, None)),
                shown_bp(one.largest_bp), one.recommended if one.days else None, one.outcome if one.days else None,
            )
            for one in self.impacts
        ]  # fmt: skip
        return Table(("index", "days", "first_day", "last_day", "largest_bp", "recommended", "outcome"), rows, "Impact")

    def impact_table(self) -> Table:
        return Table(IMPACT_COLUMNS, [row for impact in self.impacts for row in impact.table().rows])


def list_proposals(
    snapshot: Snapshot,
    id: str | None = None,
    status: str | None = None,
    first: dt.date | None = None,
    last: dt.date | None = None,
) -> Table:
    """With `id`, those that name the index or have reached it. The period is that of the proposing, in UTC."""
    if status not in (None, "open", "approved", "rejected", "retracted"):
        raise InvalidInputError(f"A proposal's status is open, approved, rejected or retracted, not '{status}'.")
    ids = snapshot.resolve(id) if id else []
    wanted = {name for one in ids for name in _proposals_of(snapshot.index(one))} if id else None
    holders = {*ids, *map(lead_of, wanted or ())} if id else snapshot.recorder.streams(e.ChangeProposed.TOPIC)
    found: dict[str, Proposal] = {}
    for holder in filter(snapshot.head, sorted(holders)):
        for name, proposal in snapshot.index(holder).proposals.items():
            is_wanted = (wanted is None or name in wanted) and status in (None, proposal.status)
            if is_wanted and (name not in found or lead_of(name) == holder):
                found[name] = proposal
    rows = []
    for name, proposal in sorted(found.items(), key=lambda entry: entry[1].proposed.position):
        proposed, decided, approved = proposal.proposed, proposal.decided, proposal.approved
        if not (first or dt.date.min) <= proposed.recorded_at.date() <= (last or dt.date.max):
            continue
        outcome = approved.data.outcome if approved and approved.data.first_affected else None
        what = (name, proposed.data.type, proposal.status, " ".join(proposed.data.indices), proposed.data.reason)
        decider = decided.by.name if decided else None
        rows.append((*what, proposed.by.name, timestamp(proposed.recorded_at), decider, outcome))
    return Table(_LIST_COLUMNS, rows)


def latest_proposal(snapshot: Snapshot, status: str | None = None) -> str:
    if not (rows := list_proposals(snapshot, None, status).rows):
        raise NotFoundError(f"There is no {f'{status} ' if status else ''}proposal in {snapshot.database.name}.")
    return str(rows[-1][0])


def show_proposal(snapshot: Snapshot, id: str) -> ProposalView:
    command = Command(snapshot)
    proposal = find_proposal(command, id)
    proposed, decided = proposal.proposed, proposal.decided
    impacts: list[Impact] = []
    absorbs: dict[str, tuple[str, ...]] = {}
    obstacle = None
    if proposal.approved:
        impacts, absorbs = _recorded_impacts(snapshot, id, proposal.approved.position)
    else:
        try:
            impacts = preview(Command(snapshot.at(proposed.position)) if decided else command, id)
        except (RefusedError, NotFoundError, InvalidInputError) as error:
            obstacle = str(error)
    parts = {index: command.index(index).proposals[id].proposed.data for index in holders_of(command, id)}
    return ProposalView(
        id,
        proposed.data.type,
        proposal.status,
        proposed.data.reason,
        proposed.by,
        proposed.recorded_at,
        decided.by if decided else None,
        decided.recorded_at if decided else None,
        decided.data.reason if decided else None,
        proposed.data.documents,
        _with_document_names(command, changes_table(parts)),
        impacts,
        absorbs,
        obstacle,
        impact_digest(impacts),
        _family_of(snapshot, parts),
    )


def _with_document_names(command: Command, changes: Table) -> Table:
    """An erasure holds only a hash, and its approver must see which file of which entry that is."""

    def named(id: Cell, sha256: Cell) -> str:
        entries = (event.data for event in command.index(str(id)).records.values())
        files = (f"{one.name} of {x.record}" for x in entries for one in x.documents if one.sha256 == sha256)
        return f"{', '.join(files)} ({sha256})"

    rows = [(*row[:2], named(row[0], row[2]), *row[3:]) if row[1] == "document" else row for row in changes.rows]
    return Table(changes.columns, rows, changes.title)


def _family_of(snapshot: Snapshot, ids: Collection[str]) -> str | None:
    if len(ids) < 2:
        return None
    return next((name for name, members in snapshot.families.items() if set(members) == set(ids)), None)


def _proposals_of(index: Index) -> set[str]:
    return {*index.proposals, *(approval.data.proposal for approval in index.approvals)}


def _recorded_impacts(snapshot: Snapshot, id: str, position: int) -> tuple[list[Impact], dict[str, tuple[str, ...]]]:
    touched = snapshot.at(position).streams_since(position - 1)
    impacts, absorbs = [], {}
    topics = (e.ChangeApproved.TOPIC, e.ImpactRecorded.TOPIC, e.LevelsRestated.TOPIC)
    for index in (index for generation in snapshot.generations() for index in generation if index in touched):
        events = snapshot.at(position).events_of(index, topics, after=snapshot.at(position - 1).version(index))
        if not events:
            continue
        approval = cast(Event[e.ChangeApproved], events[0]).data
        impact = cast(Event[e.ImpactRecorded], events[1]).data
        impacts.append(
            Impact(
                index,
                impact.days,
                approval.recommended,
                approval.policy,
                impact.warnings,
                approval.through,
                approval.outcome,
            )
        )
        if isinstance(restated := events[-1].data, e.LevelsRestated) and restated.absorbs:
            absorbs[index] = restated.absorbs
    return impacts, absorbs
