"""Proposing a correction from files."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.feed.corrections import Changes, plan_correction
from indexledger.adapters.application.commands.feed.intake import require_right_currencies
from indexledger.adapters.application.commands.governance.propose import (
    Draft,
    Part,
    Proposed,
    fact_change,
    fact_withdrawal,
    open_proposal,
    repeated,
    twin_of,
)
from indexledger.adapters.application.commands.inputs.deliveries import Targets, named, receive, recipients
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.facts.kinds import day_of
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.feed import OWN_KINDS
from indexledger.domain.index.events import FactChange
from indexledger.domain.people import Actor
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.withdrawals import keys_to_withdraw
from indexledger.projections.reports.wording import counted, fact_label, some

_NOTHING = "There is nothing to correct: the ledger already says what the file says."


def propose_facts(
    app: App,
    by: Actor,
    ids: Targets,
    readings: Sequence[Reading],
    draft: Draft,
    *,
    withdraw: bool = False,
    reinstate: bool = False,
    source: str | None = None,
    replace: Sequence[Reading] = (),
) -> Proposed:
    """`replace` are the files that `readings` take the place of: what only they have is withdrawn."""
    if withdraw and replace:
        raise InvalidInputError("Give one of --withdraw and --replace.")
    new, old = ([], readings) if withdraw else (readings, replace)

    def decide(command: Command) -> tuple[str, list[str]]:
        notices = [warning for reading in readings for warning in reading.warnings]
        proposer = _Proposer(command, draft, source, reinstate or bool(replace), notices)
        names = named(ids)
        return proposer.on_feed(new, old) if names is None else proposer.by_name(names, new, old), notices

    (id, notices), position = app.execute(by, decide)
    return Proposed(id, position, list(dict.fromkeys(notices)))


class _Proposer:
    def __init__(self, command: Command, draft: Draft, source: str | None, reinstate: bool, notices: list[str]) -> None:
        self.command, self.draft, self.source, self.reinstate, self.notices = command, draft, source, reinstate, notices

    def by_name(self, ids: str | Sequence[str], new: Sequence[Reading], old: Sequence[Reading]) -> str:
        command, kind, drafted = self.command, [*new, *old][0].kind, []
        for index, files in recipients(command, ids, [*new, *old], self.notices):
            added = [file for file in files if any(file is one for one in new)]
            if changes := self._changes(index, added, files[len(added) :]):
                drafted.append((index, changes, files))
        if not drafted:
            raise RefusedError(_NOTHING, self.notices)
        self.notices += _others_that_hold(command, kind, [(index, changes) for index, changes, _ in drafted])
        if twin := self._twin(kind, [(index, changes) for index, changes, _ in drafted]):
            return twin

        def origin(index: Index, files: Sequence[Reading], number: int) -> int:
            return receive(command, index, files[number], self.source)

        parts = [Part(i, _as_proposed(kind, changes, partial(origin, i, files))) for i, changes, files in drafted]
        return open_proposal(command, parts, "correction", self.draft.reason, self.draft.documents)

    def on_feed(self, new: Sequence[Reading], old: Sequence[Reading]) -> str:
        command, feed, files = self.command, self.command.feed(), [*new, *old]
        plan, kind = plan_correction(command, new, old, reinstate=self.reinstate), files[0].kind
        if self._is_undoing("The feed", plan.outdated, bool(plan.feed or plan.indices)):
            plan = plan_correction(command, new, old, reinstate=True)
        self.notices += plan.notices
        if not plan.indices:
            steps = [
                f"`indexledger {verb} {kind} FILE --all`" for verb, so in (("withdraw", old), ("import", new)) if so
            ]
            unused = f"No index holds these rows, so they need no correction: use {' and '.join(steps)}."
            raise RefusedError(unused if plan.feed else _NOTHING, self.notices)
        for index, changes in plan.indices:
            require_right_currencies(command, index, incoming_facts.parts_with(new, changes.keys))
        if twin := self._twin(kind, plan.indices):
            return twin
        deliveries = [command.event(feed, receive(command, feed, file, self.source)) for file in files]

        def origin(index: Index, number: int) -> int:
            return index.receive_from_feed(command.by, deliveries[number], deliveries[number])

        parts = [Part(index, _as_proposed(kind, changes, partial(origin, index))) for index, changes in plan.indices]
        id = open_proposal(command, parts, "correction", self.draft.reason, self.draft.documents)
        if own := _as_proposed(kind, plan.feed, lambda number: deliveries[number].version):
            feed.propose(command.by, id, [part.index.id for part in parts], self.draft.reason, own)
        return id

    def _twin(self, kind: str, drafted: Sequence[tuple[Index, Changes]]) -> str | None:
        parts = [Part(index, _as_proposed(kind, changes, lambda _: 0)) for index, changes in drafted]
        if twin := twin_of(parts, "correction"):
            self.notices.append(repeated(twin))
        return twin

    def _changes(self, index: Index, new: Sequence[Reading], old: Sequence[Reading]) -> Changes:
        book = self.command.book_of(index, [*new, *old][0].kind, *incoming_facts.span([*new, *old]))
        for reading in new:
            index.require_before_start(reading)
        require_right_currencies(self.command, index, new)
        sortings = incoming_facts.sort_against_record(index, book, new, reinstate=self.reinstate)
        added = [sorting.changed for sorting in sortings]
        if self._is_undoing(index.id, sum(len(sorting.outdated) for sorting in sortings), any(added)):
            added = [sorting.outdated for sorting in sortings]
        kept = {fact.key for reading in new for fact in reading.all_facts()} if old else set()
        return Changes(book, added, [sorted(set(keys) - kept) for keys in keys_to_withdraw(book, old)[0]])

    def _is_undoing(self, whose: str, outdated: int, changes_more: bool) -> bool:
        """An old file must not undo a fix in passing. If that is all that the file does, it is what is meant."""
        if outdated:
            fate = "left out; --reinstate includes them" if changes_more else "proposed again"
            self.notices.append(f"{whose}: {counted(outdated, 'value')} superseded or withdrawn earlier: {fate}.")
        return bool(outdated) and not changes_more


def _as_proposed(kind: str, changes: Changes, origin: Callable[[int], int]) -> tuple[FactChange, ...]:
    """`origin` records the delivery of the file with that number."""
    book, withdrawn = changes.book, enumerate(changes.withdrawn, len(changes.added))
    return (
        *(fact_change(book, origin(number), facts) for number, facts in enumerate(changes.added) if facts),
        *(fact_withdrawal(book, kind, origin(number), keys) for number, keys in withdrawn if keys),
    )


def _others_that_hold(command: Command, kind: str, drafted: Sequence[tuple[Index, Changes]]) -> Iterator[str]:
    """A vendor's wrong value has seldom reached one index alone."""
    wrong = {key: old for _, changes in drafted for key in changes.keys if (old := changes.book.in_force(kind, key))}
    if not wrong or kind in OWN_KINDS:
        return
    corrected, days = {index.id for index, _ in drafted}, (day_of(min(wrong)), day_of(max(wrong)))
    # A view of its own, so that a close of one of the others does not make this command start again.
    reader, holders, keys = Command(command.snapshot), [], set()
    others = (reader.stream(id) for id in command.snapshot.catalogue if id not in corrected)
    for stream in (reader.feed(), *others):
        book = reader.book_of(stream, kind, *days)
        if same := [key for key in sorted(wrong) if book.in_force(kind, key) == wrong[key]]:
            holders.append("the feed" if stream is reader.feed() else stream.id)
            keys.update(same)
    if holders:
        yield (
            f"The same value of {some([fact_label(key) for key in sorted(keys)])} is in {', '.join(holders)}, which "
            "this correction does not reach. To correct them all at once, propose it with --all."
        )
