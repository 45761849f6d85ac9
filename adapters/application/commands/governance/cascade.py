"""Carrying out a proposal on its indices, and on all that are built on them."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from hashlib import sha256

import msgspec
from msgspec.structs import replace

from indexledger.adapters.application.calendars import extend_calendars
from indexledger.adapters.application.checkpoints import Recalculation
from indexledger.adapters.application.commands.copy_underlying import renew_copies
from indexledger.adapters.application.commands.feed.corrections import correct_feed
from indexledger.adapters.application.commands.footing import require_sound_footing
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index, Proposal
from indexledger.domain.index.aggregate.state import rounded
from indexledger.domain.index.correction_policy import recommend
from indexledger.domain.index.proposal_rules import lead_of, unknown_proposal
from indexledger.domain.market.calendar_coverage import require_open_start
from indexledger.projections.changes.impact import Impact, absorbed, day_impacts, same_level
from indexledger.projections.changes.staleness import require_unchanged

Choose = Callable[[str, e.Outcome], e.Outcome]
"""The approver's outcome for an index, given the recommended one."""


def holders_of(command: Command, id: str) -> list[str]:
    """The streams that hold a part of a proposal. A ledger restored from an export may lack some, its first too."""
    lead = lead_of(id)
    if command.streams.get(lead) or command.snapshot.head(lead):
        found = command.index(lead).proposals.get(id)
        if found is not None:
            named = (name for name in found.proposed.data.indices if name == lead or command.snapshot.head(name))
            return [name for name in named if id in command.index(name).proposals]
    marked = command.snapshot.recorder.across_streams(e.ChangeProposed.TOPIC, holding=f'"proposal":"{id}"'.encode())
    return [name for name, _ in marked if command.snapshot.head(name) and id in command.index(name).proposals]


def find_proposal(command: Command, id: str) -> Proposal:
    if not (holders := holders_of(command, id)):
        raise unknown_proposal(id)
    return command.index(holders[0]).proposals[id]


def reach(command: Command, id: str) -> list[str]:
    """The proposal's indices and all that are built on them, underlying ones first."""
    command.catalogue()
    return command.snapshot.with_dependants(holders_of(command, id))


def preview(command: Command, id: str) -> list[Impact]:
    """The impact on every index if all were restated, with each one's own recommendation. Records nothing."""
    return [replace(impact, outcome=None) for impact in carry_out(command.scratch(), id, None, None)]


def impact_digest(impacts: list[Impact]) -> str:
    """Lets an approver approve the impact that they saw, and no other."""
    return sha256(msgspec.json.encode(impacts)).hexdigest()


def carry_out(command: Command, id: str, choose: Choose | None, reason: str | None) -> list[Impact]:
    """With no `choose` it is a trial, in which every index is restated and nobody approves."""
    proposal = find_proposal(command, id)
    correct_feed(command, id)
    impacts: list[Impact] = []
    changed: set[str] = set()
    restated: set[str] = set()
    for index in map(command.index, reach(command, id)):
        if proposal.proposed.data.definition is not None and id not in index.proposals:
            require_sound_footing(command, index)
        # The weights that a hedge copies can change though no level of its underlying is restated.
        sources = restated if id in index.proposals else changed
        through = next((source for source in index.underlyings if source in sources), None)
        if id in index.proposals or through is not None:
            try:
                impact = _change_index(command, index, proposal, through, choose, reason)
            except StoppedError as error:
                message = f"With this change, {index.id} could not be calculated. {error.message}"
                raise StoppedError(message, error.problems, day=error.day) from None
            if impact is not None:
                impacts.append(impact)
                changed.add(index.id)
                restated |= {index.id} if impact.outcome == "restate" and impact.days else set()
    return impacts


def _change_index(
    command: Command, index: Index, proposal: Proposal, through: str | None, choose: Choose | None, reason: str | None
) -> Impact | None:
    """The changed facts, then the approval, then any new revisions. None if the change did not reach the index."""
    lead, by, id = proposal.proposed.data, command.by, proposal.id
    own = index.proposals[id].proposed.data if id in index.proposals else None
    policy, version, change = index.definition.corrections, index.version, Recalculation(command, index)
    old_rounding = partial(rounded, list(index.versions))
    facts = [fact for part in own.facts for fact in decode_facts(part.kind, part.facts)] if own else []
    if own is not None:
        named = [*(fact.day for fact in facts), *(day_of(key) for part in own.facts for key in part.withdraws)]
        require_unchanged(index, command.book(index, min(named, default=dt.date.max)), own)
        index.carry_out(by, id, SOFTWARE)
        _prepare_definition(command, index, own)
    renew_copies(command, index, id)
    if own is None and index.version == version:
        return None
    before, after = change.run(to_save=choose is not None)
    old, new = old_rounding(before.levels), index.rounded(after.levels)
    publications = command.publications(index, change.first)
    published = publications.levels()
    days = day_impacts(published, old, new)
    recommended, why = recommend(policy, days, index.last_published, _error_classes(own, through), facts)
    outcome = recommended if not days else choose(index.id, recommended) if choose else "restate"
    warnings = [f"{breach.date}: {breach.text}" for breach in after.breaches if breach not in before.breaches]
    if choose is not None:
        affected = [day.date for day in days if day.own_bp != 0] or [day.date for day in days]
        approval = e.ChangeApproved(
            id, lead.type, lead.reason, proposal.proposed.by.name, outcome, recommended, why, reason, through,
            min(affected, default=None), max(affected, default=None),
        )  # fmt: skip
        index.approve(by, approval, e.ImpactRecorded(id, days, tuple(warnings)), policy)
    dates = [day.date for day in days if not same_level(published.get(day.date), new.get(day.date))]
    if outcome == "restate" and dates:
        levels = {day: after.levels.get(day) for day in dates}
        index.restate(by, id, levels, after.notes, absorbed(index, publications, old, dates), SOFTWARE)
    if choose is not None:
        change.save()
    return Impact(index.id, days, recommended, why, warnings, through, outcome)


def _error_classes(own: e.ChangeProposed | None, through: str | None) -> set[str]:
    classes = {change.kind for change in own.facts} if own else set()
    return classes | ({"definition"} if own and own.definition else set()) | ({"underlying"} if through else set())


def _prepare_definition(command: Command, index: Index, change: e.ChangeProposed) -> None:
    if change.definition is not None:
        extend_calendars(command, index)
        require_sound_footing(command, index)
        first = index.versions[0].definition
        if change.type != "amendment":
            require_open_start(first, command.book(index, dt.date.max).market().calendar(first.calendar))
