"""The rules for changes that need a second person: corrections, decisions, amendments and terminations."""

import datetime as dt
import re

from indexledger.domain.engine.calculate import schedule
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.facts.kinds import Decision, Instrument
from indexledger.domain.index.aggregate import Index, Proposal
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.definition_validation import check_change
from indexledger.domain.index.events import ChangeProposed, DefinitionChange, Outcome
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.people import Actor, same_person
from indexledger.domain.suggestions import suggestion

# Short of the next monthly adjustment.
_LONGEST_MOVE_DAYS = 21
DECISION_FIELDS = {"price": ("instrument", "price"), "move_adjustment": ("to",), "disruption": (), "resume": ()}


def next_proposal_id(lead: Index) -> str:
    """A proposal is numbered on the first of its indices."""
    own = [id for id in lead.proposals if lead_of(id) == lead.id]
    return f"{lead.id}-C{len(own) + 1}"


def lead_of(proposal: str) -> str:
    if not (found := re.fullmatch(r"(.+)-C\d+", proposal)):
        raise NotFoundError(f"There is no proposal '{proposal}'. `indexledger correction list` shows them.")
    return found[1]


def require_second_person(proposal: Proposal, by: Actor) -> None:
    id = proposal.proposed.data.proposal
    if decided := proposal.decided:
        raise RefusedError(f"{id} was already {proposal.status} by {decided.by.name}, at position {decided.position}.")
    if same_person(proposal.proposed.by.name, by.name):
        raise RefusedError(f"{proposal.proposed.by.name} proposed {id}, so a second person must approve or reject it.")


def require_reason_to_depart(index: str, outcome: Outcome, recommended: Outcome, reason: str | None) -> None:
    if outcome != recommended and reason is None:
        raise RefusedError(f"The policy recommends '{recommended}' for {index}. To choose '{outcome}', give --reason.")


def amendment(index: Index, definition: Definition, effective: dt.date) -> DefinitionChange:
    latest = index.versions[-1]
    check_change(latest.definition, definition, amendment=True)
    earliest = max(latest.effective, index.last_published or dt.date.min)
    if effective <= earliest:
        raise RefusedError(
            f"An amendment of {index.id} must take effect after {earliest}, not on {effective}. "
            "To change days up to then, propose a correction of the definition."
        )
    if index.terminated_on is not None and effective > index.terminated_on:
        raise RefusedError(f"{index.id} ends on {index.terminated_on}, before the amendment would take effect.")
    return DefinitionChange(DefinitionVersion(latest.number + 1, effective, definition), latest.definition)


def definition_version(index: Index, number: int | None) -> DefinitionVersion:
    if number is not None and not 1 <= number <= len(index.versions):
        raise NotFoundError(f"{index.id} has no definition version {number}. Its latest is {len(index.versions)}.")
    return index.versions[-1 if number is None else number - 1]


def definition_correction(index: Index, definition: Definition, old: DefinitionVersion) -> DefinitionChange:
    # Once there are amendments, the keys that all versions share can no longer change in one of them.
    check_change(old.definition, definition, amendment=len(index.versions) > 1)
    effective = definition.start_date if old.number == 1 else old.effective
    return DefinitionChange(DefinitionVersion(old.number, effective, definition), old.definition)


def require_terminable(index: Index, last_day: dt.date) -> None:
    if index.terminated_on is not None:
        raise RefusedError(f"{index.id} is already terminated, with {index.terminated_on} as its last day.")
    if last_day < (earliest := index.last_published or index.definition.start_date):
        raise RefusedError(f"The last day of {index.id} cannot be before {earliest}.")


def require_still_possible(index: Index, change: ChangeProposed) -> None:
    """The index may have moved on since the change was proposed."""
    if change.last_day is not None:
        require_terminable(index, change.last_day)
    if change.definition is None:
        return
    version = change.definition.version
    amends = change.type == "amendment"
    current = index.versions[-1 if amends else version.number - 1]
    if current.definition != change.definition.replaces or (amends and current.number + 1 != version.number):
        raise stale(change.proposal, [f"The definition of {index.id} has changed."])
    if amends:
        amendment(index, version.definition, version.effective)
    else:
        definition_correction(index, version.definition, current)


def stale(proposal: str, problems: list[str]) -> RefusedError:
    return RefusedError(
        f"{proposal} is stale: what it changes has changed since. Reject it, and propose anew.", problems
    )


def check_decision(index: Index, market: Market, decision: Decision) -> None:
    if decision.type not in DECISION_FIELDS:
        hint = suggestion(decision.type, DECISION_FIELDS)
        raise InvalidInputError(f"'{decision.type}' is not a type of decision. {hint}")
    needed = DECISION_FIELDS[decision.type]
    problems = [
        f"--{name} {'is needed' if name in needed else 'does not apply'}."
        for name in ("instrument", "price", "to")
        if (getattr(decision, name) is None) == (name in needed)
    ]
    if decision.price is not None and not (decision.price.is_finite() and 1e-15 < decision.price < 1e15):
        problems.append(f"--price must be a number above zero, not {decision.price}.")
    if problems:
        raise InvalidInputError(f"This is not a complete '{decision.type}' decision.", problems)
    if decision.to is not None:
        _check_move(index, market, decision.date, decision.to)
    if decision.instrument is not None and not market.prices.latest(dt.date.max, [decision.instrument]):
        known = [*market.prices.instruments(dt.date.min, dt.date.max), *(key[0] for key in market.by_name(Instrument))]
        if decision.instrument not in known:
            raise NotFoundError(
                f"{index.id} knows no '{decision.instrument}'. {suggestion(decision.instrument, known)}"
            )


def _check_move(index: Index, market: Market, scheduled: dt.date, to: dt.date) -> None:
    """A decision about a day that is no adjustment day would be recorded and change nothing."""
    unmoved = market.without(Decision.kind, [Decision(scheduled, "move_adjustment").key])
    if not schedule(index.versions, unmoved, scheduled, scheduled):
        raise InvalidInputError(
            f"{scheduled} is not an adjustment day of {index.id}. `indexledger schedule` lists them."
        )
    if not market.calendar(index.version_on(to).definition.calendar).is_open(to):
        raise InvalidInputError(f"{to} is not a calculation day of {index.id}.")
    if abs((to - scheduled).days) > _LONGEST_MOVE_DAYS:
        raise InvalidInputError(f"An adjustment can move by {_LONGEST_MOVE_DAYS} days at most.")
