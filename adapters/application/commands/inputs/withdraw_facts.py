"""Taking back facts that no published level used."""

from collections.abc import Callable, Sequence
from functools import partial

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.feed.corrections import plan_correction
from indexledger.adapters.application.commands.feed.drawing import draw_for_dependants, draw_on_feed
from indexledger.adapters.application.commands.feed.published_effect import Published
from indexledger.adapters.application.commands.inputs.deliveries import Targets, named, receive, recipients
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import ConflictError
from indexledger.domain.facts.kinds import History, Key, day_of
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.people import Actor, checked_text
from indexledger.domain.results import Result
from indexledger.projections.changes import incoming_facts
from indexledger.projections.changes.withdrawals import keys_to_withdraw
from indexledger.projections.history.affected_days import first_day_reached
from indexledger.projections.reports.wording import fact_label, some


class Withdrawn(Result, frozen=True):
    index: str
    """As it was named, or the feed."""
    withdrawn: int
    already_withdrawn: int
    position: int
    notices: Sequence[str] = ()


def withdraw(app: App, by: Actor, ids: Targets, readings: Sequence[Reading], reason: str) -> Withdrawn:
    """From the indices that are named, or from the feed and every index that copied the rows."""
    checked_text(reason)
    kind, names = readings[0].kind, named(ids)
    target = FEED if names is None else names if isinstance(names, str) else ",".join(names)

    def take_back(command: Command, index: Index, by_file: Sequence[list[Key]], origin: Callable[[int], int]) -> None:
        keys = sorted(key for found in by_file for key in found)
        first = day_of(keys[0])
        since = first_day_reached(kind, first)
        published = Published(command, index, since) if index.has_published(since) else None
        for number, found in enumerate(by_file):
            if found:
                index.withdraw(by, kind, origin(number), found, reason)
        draw_on_feed(command, index)
        change = published and published.change_under(published.market_with([]))
        if change := "would remove inherited levels" if kind == History.kind and index.has_published(first) else change:
            where = f"{kind} FILE --all" if names is None else f"{target} {kind} FILE"
            raise ConflictError(
                f"Withdrawing {some([fact_label(key) for key in keys])} from {index.id} {change}. Nothing was "
                f"withdrawn. Use `indexledger correction propose {where} --withdraw --reason TEXT`."
            )

    def by_name(ids: str | Sequence[str], command: Command) -> tuple[int, int, list[str]]:
        count, gone, notices = 0, 0, list[str]()
        for index, files in recipients(command, ids, readings, notices):
            by_file, earlier = keys_to_withdraw(command.book_of(index, kind, *incoming_facts.span(files)), files)
            if any(by_file):
                take_back(command, index, by_file, partial(_delivered, command, index, files))
                draw_for_dependants(command, [index.id] if command.feed().version else [])
            count, gone = count + sum(map(len, by_file)), gone + earlier
        return count, gone, notices

    def from_feed(command: Command) -> tuple[int, int, list[str]]:
        plan, feed, sources = plan_correction(command, [], readings, reinstate=False), command.feed(), {}
        for number, keys in enumerate(plan.feed.withdrawn):
            if keys or any(changes.withdrawn[number] for _, changes in plan.indices):
                origin = receive(command, feed, readings[number], None)
                if keys:
                    feed.withdraw(by, kind, origin, keys, reason)
                sources[number] = (command.event(feed, origin), feed.pending[-1])

        def copied(index: Index, number: int) -> int:
            return index.receive_from_feed(by, *sources[number])

        for index, changes in plan.indices:
            take_back(command, index, changes.withdrawn, partial(copied, index))
        return len(plan.feed.keys.union(*(c.keys for _, c in plan.indices))), plan.already_withdrawn, plan.notices

    (count, gone, notices), position = app.execute(by, from_feed if names is None else partial(by_name, names))
    return Withdrawn(target, count, gone, position, notices)


def _delivered(command: Command, index: Index, files: Sequence[Reading], number: int) -> int:
    return receive(command, index, files[number], None)
