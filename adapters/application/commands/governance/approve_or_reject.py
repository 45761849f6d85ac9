"""The answers to a proposal: a second person approves or rejects it, or its proposer retracts it."""

from collections.abc import Mapping

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.governance import cascade
from indexledger.adapters.application.commands.governance.cascade import find_proposal, holders_of
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.index.events import Outcome
from indexledger.domain.people import Actor, checked_text, same_person
from indexledger.domain.results import Result

Outcomes = Mapping[str | None, str]
"""The outcome that the approver chooses for an index or a family. The key None stands for every index not named."""


class Decided(Result, frozen=True):
    id: str
    status: str
    repeated: bool
    position: int


def approve(
    app: App, by: Actor, id: str, outcomes: Outcomes | None = None, reason: str | None = None, seen: str | None = None
) -> Decided:
    """One transaction for every index that the change reaches. `seen` is the digest of the impact that was shown."""
    if reason is not None:
        checked_text(reason)
    if wrong := set((outcomes or {}).values()) - {"restate", "forward"}:
        raise InvalidInputError(f"An outcome is restate or forward, not '{min(wrong)}'.")

    def decide(command: Command) -> tuple[bool, bool]:
        proposal, chosen = find_proposal(command, id), _by_index(command, id, outcomes or {})

        def choose(index: str, recommended: Outcome) -> Outcome:
            return "restate" if chosen.get(index, chosen.get(None, recommended)) == "restate" else "forward"

        earlier = proposal.approved
        if (
            earlier
            and same_person(earlier.by.name, by.name)
            and choose(earlier.stream, earlier.data.outcome) == earlier.data.outcome
        ):
            return True, False
        for index in map(command.index, holders_of(command, id)):
            index.require_may_approve(by, id, command.today(index), reason)
        if seen is not None and seen != cascade.impact_digest(cascade.preview(command, id)):
            raise RefusedError(f"The impact of {id} is no longer the one that you saw. Look at it again.")
        cascade.carry_out(command, id, choose, reason)
        command.erasures.update(filter(None, [proposal.proposed.data.erases]))
        return False, bool(command.erasures)

    (repeated, erased), position = app.execute(by, decide)
    if erased:
        app.database.empty_log()
    return Decided(id, "approved", repeated, position)


def reject(app: App, by: Actor, id: str, reason: str) -> Decided:
    checked_text(reason)

    def decide(command: Command) -> bool:
        if (earlier := find_proposal(command, id).rejected) and same_person(earlier.by.name, by.name):
            return True
        for index in map(command.index, holders_of(command, id)):
            index.reject(by, id, reason)
        return False

    return Decided(id, "rejected", *app.execute(by, decide))


def retract(app: App, by: Actor, id: str, reason: str) -> Decided:
    checked_text(reason)

    def decide(command: Command) -> bool:
        if (earlier := find_proposal(command, id).retracted) and same_person(earlier.by.name, by.name):
            return True
        for index in map(command.index, holders_of(command, id)):
            index.retract(by, id, reason)
        return False

    return Decided(id, "retracted", *app.execute(by, decide))


def _by_index(command: Command, id: str, outcomes: Outcomes) -> dict[str | None, str]:
    """A family's outcome goes to each of its indices that has none of its own."""
    if not outcomes.keys() - {None}:
        return dict(outcomes)
    families = {name: command.index(name).definition.family for name in cascade.reach(command, id)}
    if unknown := outcomes.keys() - {None, *families, *families.values()}:
        raise InvalidInputError(f"{id} does not reach {', '.join(sorted(map(str, unknown)))}.")
    return {
        **{name: outcomes[family] for name, family in families.items() if family and family in outcomes},
        **outcomes,
    }
