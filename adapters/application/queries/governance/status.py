"""Each index at a glance: its last close, what is missing, and what waits for whom."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import astuple

from indexledger.adapters.application.commands.close_index import Closing
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.inputs import feed_difference_lines
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import LedgerError, StoppedError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.reports import outlook
from indexledger.projections.reports.due import duties, late_days
from indexledger.projections.reports.wording import counted, some

# Long enough to hold two levels across a run of disrupted days.
_RECENT = dt.timedelta(days=45)


class IndexStatus(Result, frozen=True):
    index: str
    name: str
    currency: str
    last_close: dt.date | None
    level: Decimal | None
    change_percent: float | None
    terminated_on: dt.date | None
    missing: list[str]
    """What stands between the index and its next close."""
    waiting: list[str]
    """What someone has to do."""
    late_since: dt.date | None
    """The first unpublished day whose deadline has passed."""
    days_late: int
    overdue: list[str]
    """Those of `waiting` whose time is up."""
    next_selection: dt.date | None
    next_rebalance: dt.date | None
    coming: list[str]
    """The actions of the next two weeks, and the amendments still to come."""
    remarks: list[str]
    """A newer version of the method, and values that differ from the feed's."""


class Late(Result, frozen=True):
    index: str
    since: dt.date
    days: int
    why: list[str]


class Overdue(Struct, frozen=True):
    index: str
    what: str


class Check(Result, frozen=True):
    """What a scheduler asks: whether every index has published what is due, and nothing is overdue."""

    ok: bool
    late: list[Late]
    overdue: list[Overdue]

    def __bool__(self) -> bool:
        return self.ok


def status(snapshot: Snapshot, id: str | Sequence[str] | None = None) -> list[IndexStatus]:
    return [_status(Command(snapshot), one) for one in (snapshot.catalogue if id is None else snapshot.resolve(id))]


def status_table(found: list[IndexStatus]) -> Table:
    rows = [tuple(" ".join(cell) if isinstance(cell, list) else cell for cell in astuple(one)) for one in found]
    return Table(IndexStatus.__struct_fields__, rows)


def check(found: Sequence[IndexStatus]) -> Check:
    late = [Late(s.index, s.late_since, s.days_late, [*s.missing, *s.waiting]) for s in found if s.late_since]
    overdue = [Overdue(one.index, what) for one in found for what in one.overdue]
    return Check(not late and not overdue, late, overdue)


def _status(command: Command, id: str) -> IndexStatus:
    index = command.index(id)
    since = (index.last_published or dt.date.max) - _RECENT
    recent = [r for r in command.publications(index, since).current() if r.date >= since][-2:]
    before, last = [r.unrounded for r in recent] if len(recent) == 2 else (None, None)
    missing, ready = _next_close(command, index, recent[-1].event.data.notes if recent else ())
    first = index.last_published + ONE_DAY if index.last_published else index.definition.start_date
    market, owed = command.book(index, first).market(), duties(index, command.today(index))
    late, rebalance = _late(command, index, market, first), outlook.next_rebalance(index, market, first)
    return IndexStatus(
        id,
        index.definition.name,
        index.definition.currency,
        last_close=recent[-1].date if recent else None,
        level=recent[-1].level if recent else None,
        change_percent=round((last / before - 1) * 100, 4) if last and before else None,
        terminated_on=index.terminated_on,
        missing=missing,
        waiting=[*ready, *(duty.text for duty in owed)],
        late_since=late[0] if late else None,
        days_late=len(late),
        overdue=[duty.text for duty in owed if duty.is_overdue],
        next_selection=rebalance.selection_day if rebalance else None,
        next_rebalance=rebalance.adjustment_day if rebalance else None,
        coming=[*outlook.coming_actions(market, first), *outlook.coming_amendments(index)],
        remarks=[*outlook.newer_method(index), *feed_difference_lines(command.snapshot, id)],
    )


def _late(command: Command, index: Index, market: Market, first: dt.date) -> list[dt.date]:
    try:
        return late_days(index, market, command.snapshot.time)
    except StoppedError:
        # The calendar has run out, which `missing` says. Nobody could close, so the first open day is late.
        return [first] if first < command.today(index) and first <= (index.terminated_on or first) else []


def _next_close(command: Command, index: Index, notes: Sequence[Note]) -> tuple[list[str], list[str]]:
    """What a close would lack, and what it would publish. `notes` came with the last level. Nothing is committed."""
    if index.terminated_on is not None and index.has_published(index.terminated_on):
        return [], []
    try:
        closing = Closing(command, index)
        plan = closing.plan(None)
        if breaches := plan.calculation.breaches:
            return [f"The close stops at {breach.date}: {breach.text}" for breach in breaches], []
        if days := list(plan.calculation.levels):
            ready = f"An operator can close {counted(len(days), 'day')}, through {days[-1]}."
            return [*gaps(plan.waiting), *_warnings(plan.calculation.notes, days[-1])], [ready]
        return [*(gaps(plan.waiting) or _not_arrived(closing)), *_warnings(notes, index.last_published)], []
    except StoppedError as error:
        return [f"The close stops at {error.day}: {problem}" for problem in error.problems] or [error.message], []
    except LedgerError as error:
        return [error.message], []


def _not_arrived(closing: Closing) -> list[str]:
    index, market = closing.index, closing.resumed.market
    today = min(closing.command.today(index), index.terminated_on or dt.date.max)
    days = market.calendar(index.version_on(closing.first).definition.calendar).between(closing.first, today)
    if not days:
        return []
    definition = index.version_on(closing.first).definition
    what = (
        f"level of {' and '.join(definition.underlyings)}"
        if definition.underlyings
        else method_of(definition)[0].inputs[0]
    )
    since = f"or the {counted(len(days) - 1, 'calculation day')} since" if len(days) > 1 else "yet"
    return [f"No {what} for {days[0]} {since}."]


def gaps(notes: list[Note]) -> list[str]:
    """What the first day that stays open is waiting for."""
    first = [note for note in notes if note.date == notes[0].date]
    if first and all(note.subject for note in first) and (len(first) > 1 or first[0].type == "fallback"):
        return [f"{first[0].date} waits for {some([note.subject for note in first])}."]
    return [f"{note.date}: {note.sentence}" for note in first]


def _warnings(notes: Sequence[Note], day: dt.date | None) -> list[str]:
    return [note.sentence for note in notes if note.type == "warning" and note.date == day]
