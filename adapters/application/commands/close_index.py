"""Publishing an index's next levels."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from indexledger.adapters.application.application import App
from indexledger.adapters.application.calendars import update_calendars
from indexledger.adapters.application.checkpoints import Resumed, resume, save_rungs
from indexledger.adapters.application.commands.copy_underlying import Copies
from indexledger.adapters.application.commands.governance.propose import Draft, propose_acceptance
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import Calculation
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import StoppedError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.close_rules import ClosePlan, plan_close, stopped_at
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.people import Actor, checked_text
from indexledger.domain.results import Result
from indexledger.domain.tables import Table


@dataclass(frozen=True)
class CloseOptions:
    through: dt.date | None = None
    accept: str | None = None
    """Why the suspect values that would stop this close are right."""
    dry_run: bool = False
    seen: Collection[tuple[str, Breach]] | None = None
    """If given, `accept` covers only these findings, each with its index. Any other still stops the close."""


class Closed(Result, frozen=True):
    index: str
    levels: Table
    notes: list[Note]
    accepted: list[Breach]
    waiting: list[Note]
    """Why later days stay open."""
    last_published: dt.date | None
    position: int


class Closing:
    """An index made ready to calculate its next days, with its underlying's new levels in sight."""

    def __init__(self, command: Command, index: Index) -> None:
        self.calendar_notes = update_calendars(command, index)
        self.command, self.index = command, index
        self.copies = Copies(command, index)
        self.first = index.last_published + ONE_DAY if index.last_published else index.definition.start_date
        self.resumed: Resumed = resume(command, index, to_save=True)
        if ahead := self.copies.ahead():
            self.resumed = replace(self.resumed, market=self.resumed.market.with_facts(ahead))

    @property
    def source(self) -> Index | None:
        """The one index whose levels are this one's `underlying` input."""
        id = self.index.version_on(self.first).definition.underlying
        return None if id is None else self.command.index(id)

    def calculate(self, through: dt.date) -> Calculation:
        return self.resumed.calculate(through, self.copies.weights_source(), to_save=True)

    def plan(self, through: dt.date | None) -> ClosePlan:
        limit = self.copies.limit(through)
        if limit is not None and limit != through and limit < self.index.definition.start_date:
            return ClosePlan()
        return plan_close(self.index, self.resumed.market, self.calculate, self.command.today(self.index), limit)

    def publish(self, calculation: Calculation, accept: str | None) -> None:
        command, index = self.command, self.index
        market = self.copies.record(max(calculation.levels), self.resumed.market)
        for breach in calculation.breaches:
            if agreed := index.acceptance_of(breach):
                index.accept_move(command.by, breach, agreed.proposed.data.reason, agreed.id)
            else:
                index.accept_move(command.by, breach, accept)
        publish = partial(index.publish, command.by, calculation.levels, calculation.notes, SOFTWARE)
        save_rungs(command, self.resumed, market, calculation, publish)


class _NeedsSecondPersonError(Exception):
    def __init__(self, breaches: Sequence[Breach]) -> None:
        self.breaches = breaches


def close_index(app: App, by: Actor, id: str, options: CloseOptions) -> Closed:
    if options.accept is not None:
        checked_text(options.accept)

    def decide(command: Command) -> tuple[Closing, ClosePlan]:
        closing = Closing(command, command.index(id))
        try:
            plan = closing.plan(options.through)
        except StoppedError as error:
            raise _explained(closing, error) from None
        _require_accepted(closing, plan.calculation.breaches, options)
        if plan.calculation.levels:
            closing.publish(plan.calculation, options.accept)
        return closing, plan

    try:
        (closing, plan), position = app.execute(by, decide, dry_run=options.dry_run)
    except _NeedsSecondPersonError as needed:
        proposal = propose_acceptance(app, by, id, needed.breaches, Draft(checked_text(options.accept))).id
        advice = (
            f"Your reason is recorded as {proposal}, and waits for a second person "
            f"(governance.second_person_accepts). After `indexledger correction approve {proposal}`, close again."
        )
        raise stopped_at(id, needed.breaches, advice) from None
    index, done = closing.index, plan.calculation
    rows = [(day, level, unrounded) for day, (level, unrounded) in index.rounded(done.levels).items()]
    levels, notes = Table(("date", "level", "unrounded"), rows), [*closing.calendar_notes, *done.notes]
    return Closed(id, levels, notes, done.breaches, plan.waiting, index.last_published, position)


def _require_accepted(closing: Closing, breaches: Sequence[Breach], options: CloseOptions) -> None:
    index = closing.index
    if not (found := [breach for breach in breaches if index.acceptance_of(breach) is None]):
        return
    if options.accept is None:
        raise stopped_at(index.id, found)
    if options.seen is not None and (new := [breach for breach in found if (index.id, breach) not in options.seen]):
        raise stopped_at(index.id, new, "Your reason was given before what is listed was found. Look at it too.")
    if index.governance_on(closing.command.today(index)).second_person_accepts and not options.dry_run:
        raise _NeedsSecondPersonError(found)


def _explained(closing: Closing, error: StoppedError) -> StoppedError:
    if error.day is None:
        return error
    earlier = f" --through {error.day - ONE_DAY} publishes the days before it." if error.day > closing.first else ""
    message = f"The close of {closing.index.id} stops at {error.day}, and nothing is published.{earlier}"
    return StoppedError(message, error.problems, day=error.day)
