"""A second person's answer to a proposal, and the cascade to the indices built on the changed ones."""

import datetime as dt
from collections.abc import Callable, Mapping
from hashlib import sha256

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.copy_underlying import renew_copies
from indexledger.adapters.application.commands.create_index import extend_calendars, require_suitable_underlying
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import Calculation
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError, StoppedError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.index import events as e
from indexledger.domain.index import proposal_rules
from indexledger.domain.index.aggregate import Index, Level, Proposal
from indexledger.domain.index.correction_policy import recommend
from indexledger.domain.market.calendar_coverage import require_open_start
from indexledger.domain.people import Actor, checked_text, same_person
from indexledger.projections.changes.impact import Impact, absorbed, day_impacts, recalculate, same_level
from indexledger.projections.changes.staleness import require_unchanged

Outcomes = Mapping[str | None, str]
"""The outcome that the approver chooses for an index. The key None stands for every index not named."""
_Choose = Callable[[str, e.Outcome], e.Outcome]


class Decided(Struct, frozen=True):
    id: str
    status: str
    repeated: bool
    position: int


def find_proposal(command: Command, id: str) -> Proposal:
    lead = proposal_rules.lead_of(id)
    # A ledger that was restored from an export may lack the proposal's first index.
    for holder in [lead] if command.snapshot.head(lead) else command.snapshot.catalogue:
        if id in command.index(holder).proposals:
            return command.index(holder).proposals[id]
    raise NotFoundError(f"There is no proposal '{id}'. `indexledger correction list` shows them.")


def preview(command: Command, id: str) -> list[Impact]:
    """The impact on every index if all were restated, with each one's own recommendation. Records nothing."""
    impacts = _carry_out(command.scratch(), id, lambda *_: "restate", None)
    return [replace(impact, outcome=None) for impact in impacts]


def impact_digest(impacts: list[Impact]) -> str:
    """Lets an approver approve the impact that they saw, and no other."""
    return sha256(msgspec.json.encode(impacts)).hexdigest()


def approve(
    app: App, by: Actor, id: str, outcomes: Outcomes | None = None, reason: str | None = None, seen: str | None = None
) -> Decided:
    """One transaction for every index that the change reaches. `seen` is the digest of the impact that was shown."""
    chosen = dict(outcomes or {})
    if reason is not None:
        checked_text(reason)
    if wrong := set(chosen.values()) - {"restate", "forward"}:
        raise InvalidInputError(f"An outcome is restate or forward, not '{min(wrong)}'.")

    def choose(index: str, recommended: e.Outcome) -> e.Outcome:
        outcome: e.Outcome = "restate" if chosen.get(index, chosen.get(None, recommended)) == "restate" else "forward"
        proposal_rules.require_reason_to_depart(index, outcome, recommended, reason)
        return outcome

    def decide(command: Command) -> bool:
        proposal = find_proposal(command, id)
        if (earlier := proposal.approved) and same_person(earlier.by.name, by.name):
            outcome = earlier.data.outcome
            if chosen.get(earlier.stream, chosen.get(None, outcome)) == outcome:
                return True
        proposal_rules.require_second_person(proposal, by)
        if unknown := chosen.keys() - {None, *_reach(command, proposal)}:
            raise InvalidInputError(f"{id} does not reach {', '.join(sorted(map(str, unknown)))}.")
        if seen is not None and seen != impact_digest(preview(command, id)):
            raise RefusedError(f"The impact of {id} is no longer the one that you saw. Look at it again.")
        _carry_out(command, id, choose, reason)
        return False

    return Decided(id, "approved", *app.execute(by, decide))


def reject(app: App, by: Actor, id: str, reason: str) -> Decided:
    checked_text(reason)

    def decide(command: Command) -> bool:
        proposal = find_proposal(command, id)
        if proposal.rejected and same_person(proposal.rejected.by.name, by.name):
            return True
        proposal_rules.require_second_person(proposal, by)
        for index in map(command.index, filter(command.snapshot.head, proposal.proposed.data.indices)):
            index.append(by, e.ChangeRejected(id, reason))
        return False

    return Decided(id, "rejected", *app.execute(by, decide))


def _reach(command: Command, proposal: Proposal) -> list[str]:
    """The proposal's indices and all that are built on them, underlying ones first."""
    catalogue = command.catalogue()
    reached: list[str] = []
    for id in (id for generation in command.snapshot.generations() for id in generation):
        if id in proposal.proposed.data.indices or catalogue[id].underlying in reached:
            reached.append(id)
    return reached


def _carry_out(command: Command, id: str, choose: _Choose, reason: str | None) -> list[Impact]:
    proposal = find_proposal(command, id)
    impacts, restated = [], set()
    for index in map(command.index, _reach(command, proposal)):
        through = index.definition.underlying if index.definition.underlying in restated else None
        if id in index.proposals or through is not None:
            try:
                impact = _change_index(command, index, proposal, through, choose, reason)
            except StoppedError as error:
                message = f"With this change, {index.id} could not be calculated. {error.message}"
                raise StoppedError(message, error.problems, day=error.day) from None
            if impact is not None:
                impacts.append(impact)
                restated |= {index.id} if impact.outcome == "restate" and impact.days else set()
    return impacts


def _change_index(
    command: Command, index: Index, proposal: Proposal, through: str | None, choose: _Choose, reason: str | None
) -> Impact | None:
    """The changed facts, then the approval, then any new revisions. None if the change did not reach the index."""
    lead, by = proposal.proposed.data, command.by
    own = index.proposals[lead.proposal].proposed.data if lead.proposal in index.proposals else None
    # The policy in force before the change judges it, so that a correction cannot loosen its own policy.
    policy, book, version = index.definition.corrections, command.book(index), index.version
    before = recalculate(index, book.market())
    old = index.rounded(before.levels)
    if own is not None:
        proposal_rules.require_still_possible(index, own)
        require_unchanged(index, book, own)
        _apply(command, index, own)
    renew_copies(command, index, lead.proposal)
    if index.version == version:
        return None
    after = recalculate(index, command.book(index).market())
    days = day_impacts(command.publications(index).levels(), old, index.rounded(after.levels))
    facts = [fact for change in own.facts for fact in decode_facts(change.kind, change.facts)] if own else []
    classes = {*(change.kind for change in own.facts), *(["definition"] if own.definition else [])} if own else set()
    recommended, why = recommend(
        policy, days, index.last_published, classes | ({"underlying"} if through else set()), facts
    )
    outcome = choose(index.id, recommended) if days else recommended
    affected = [day.date for day in days if day.own_bp != 0] or [day.date for day in days]
    approval = e.ChangeApproved(
        lead.proposal, lead.type, lead.reason, proposal.proposed.by.name, outcome, recommended, why, reason, through,
        min(affected, default=None), max(affected, default=None),
    )  # fmt: skip
    warnings = [f"{breach.date}: {breach.text}" for breach in after.breaches if breach not in before.breaches]
    index.append(by, approval)
    index.append(by, e.ImpactRecorded(lead.proposal, days, tuple(warnings)))
    if outcome == "restate":
        _restate(command, index, lead.proposal, days, old, after)
    return Impact(index.id, days, recommended, why, warnings, through, outcome)


def _apply(command: Command, index: Index, change: e.ChangeProposed) -> None:
    by, id = command.by, change.proposal
    for facts in change.facts:
        index.record_facts(by, facts.origin, decode_facts(facts.kind, facts.facts), id)
        if facts.withdraws:
            index.append(by, e.FactsWithdrawn(facts.kind, facts.origin, facts.withdraws, change.reason, id))
    if change.definition is not None:
        definition = change.definition.version.definition
        index.append(by, e.DefinitionRecorded(change.definition.version, id, SOFTWARE))
        extend_calendars(command, index)
        if definition.underlying is not None:
            require_suitable_underlying(definition, command.index(definition.underlying).definition)
        if change.definition.version.number == 1:
            require_open_start(definition, command.book(index).market().calendar(definition.calendar))
    if change.last_day is not None:
        index.append(by, e.IndexTerminated(change.last_day, id))


def _restate(
    command: Command, index: Index, id: str, days: list[e.DayImpact], old: dict[dt.date, Level], after: Calculation
) -> None:
    publications = command.publications(index)
    published, new = publications.levels(), index.rounded(after.levels)
    dates = [day.date for day in days if not same_level(published.get(day.date), new.get(day.date))]
    if dates:
        restated = set(dates)
        body = e.LevelsRestated(
            id,
            dates,
            levels=[new[day][0] if day in new else None for day in dates],
            unrounded=[after.levels.get(day) for day in dates],
            software=SOFTWARE,
            notes=tuple(note for note in after.notes if note.date in restated),
            absorbs=tuple(absorbed(index, publications, old, dates)),
        )
        index.append(command.by, body)
