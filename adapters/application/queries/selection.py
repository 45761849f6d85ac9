"""How an index chose its members: each candidate of a selection day, with its rank and the reason."""

import datetime as dt
from dataclasses import replace
from typing import cast

from indexledger.adapters.application.checkpoints import resume_before
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.index_details import schedule
from indexledger.adapters.application.queries.levels import checked_view
from indexledger.adapters.application.queries.resumed import publications_of
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.errors import NotFoundError, StoppedError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.tables import Table

_YEAR = dt.timedelta(days=366)


def selection(snapshot: Snapshot, id: str, day: dt.date, view: str = "published") -> Table:
    """`day` is a selection day, the adjustment day that follows it, or the start date.

    The `published` view has the facts that published the adjustment day, or those of a later restatement.
    Until that day has a level, it has the latest.
    """
    index = snapshot.index(id)
    if method_of(index.definition)[0].selection is None:
        raise NotFoundError(f"The method of {id} selects no members.")
    rebalance = _rebalance(snapshot, index, day)
    day, adjustment = rebalance.selection_day, rebalance.adjustment_day
    if day > index.local_date(snapshot.time):
        raise NotFoundError(f"The selection day {day} has not come. `holdings --coming` gives a preview.")
    revisions = publications_of(snapshot, id, adjustment).revisions.get(adjustment)
    if checked_view(view) == "published" and revisions:
        # A new selection moves only the levels after the adjustment day, so that day itself is not restated.
        restated = [approval.position for approval in index.approvals if approval.data.outcome == "restate"]
        snapshot = snapshot.at(max([revisions[-1].event.position, *restated]))
    try:
        table = _selected(Command(snapshot), id, rebalance)
    except StoppedError as error:
        raise StoppedError(f"The selection of {day} cannot be made.", error.problems or [error.message]) from None
    when = "the start" if adjustment == index.definition.start_date else f"the rebalance of {adjustment}"
    caveat = "" if index.has_published(adjustment) else ". Until that is published, later inputs can change it"
    if not index.has_published(day):
        caveat = ". That day is not closed: this is a preview, at the latest prices on record"
    return Table(table.columns, table.rows, f"Selection of {day}, for {when}{caveat}")


def _rebalance(snapshot: Snapshot, index: Index, day: dt.date) -> Rebalance:
    start = index.definition.start_date
    if day == start:
        return Rebalance(start, start)
    # The recorded calendars end, so this looks no further ahead than `schedule` does.
    last = max(min(day, index.local_date(snapshot.time)), start) + _YEAR
    days = cast(list[tuple[dt.date, dt.date]], schedule(snapshot, index.id, max(start, last - 2 * _YEAR), last).rows)
    for place in (0, 1):
        if found := next((pair for pair in days if pair[place] == day), None):
            return Rebalance(*found)
    known = [start, *(selection_day for selection_day, _ in days)]
    nearest = sorted(sorted(set(known), key=lambda other: abs(other - day))[:2])
    raise NotFoundError(f"{day} is not a selection day of {index.id}. Try {' or '.join(map(str, nearest))}.")


def _selected(command: Command, id: str, rebalance: Rebalance) -> Table:
    """The definition that governs the rebalance makes the selection, even if it came into force in between."""
    index, day = command.index(id), rebalance.selection_day
    version = index.version_on(rebalance.adjustment_day)
    amended = version != index.version_on(day)
    method, settings = method_of(version.definition)
    _, task = resume_before(command, index, day, day, from_start=amended).task(day)
    if amended:
        task = replace(task, definition=version.definition, settings=settings, amended=True)
    if method.selection is None:
        raise NotFoundError(f"The method of {id} selects no members.")
    return method.selection(task)
