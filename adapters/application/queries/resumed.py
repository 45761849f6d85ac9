"""Reads that calculate some days of an index again, from the nearest checkpoint."""

import datetime as dt
from collections.abc import Sequence

from indexledger.adapters.application.checkpoints import Resumed, resume_before
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.levels import checked_view, inherited
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.errors import NotFoundError
from indexledger.domain.facts.kinds import KINDS, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.fact_tables import Entry
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications, Revision
from indexledger.projections.history.replayed_day import ReplayedDay

_NEXT_LEVEL_WITHIN = dt.timedelta(days=31)


def resumed_for(
    snapshot: Snapshot, id: str, first: dt.date, last: dt.date | None = None, view: str = "recalculated"
) -> Resumed:
    """Ready to calculate the days from `first` to `last`. The `published` view has the facts that published `first`."""
    if checked_view(view) == "published" and (revisions := publications_of(snapshot, id, first).revisions.get(first)):
        snapshot = snapshot.at(revisions[-1].event.position)
    command = Command(snapshot)
    return resume_before(command, command.index(id), first, last or first)


def publications_of(snapshot: Snapshot, id: str, day: dt.date) -> Publications:
    """Every revision of one day, or the close that passed over it. Other days are absent."""
    snapshot.require_whole(id)
    recorder, version = snapshot.recorder, snapshot.version(id)
    links = recorder.links_dated(id, e.LevelsPublished.TOPIC, day, dt.date.max, last=version, first_only=True)
    restated = recorder.links_of_topics(id, [e.LevelsRestated.TOPIC], last=version)
    links += [link for link in restated if (link.needed_until or "") >= str(day)]
    return Publications((hash_chain.decode(id, link) for link in sorted(links)), only=day)


class StreamRecord:
    """Where the facts behind a day came from. What the calculation did not have to load is fetched on demand."""

    def __init__(self, snapshot: Snapshot, id: str, book: Book) -> None:
        self._snapshot, self._id, self._book = snapshot, id, book
        self._events: dict[int, Event[Body]] = {}
        self._older: dict[tuple[str, dt.date], Book] = {}

    def event(self, version: int) -> Event[Body]:
        if version not in self._events:
            (self._events[version],) = self._snapshot.events(self._id, after=version - 1, last=version)
        return self._events[version]

    def in_force(self, kind: str, key: Key) -> Entry | None:
        day = day_of(key)
        book = self._book if KINDS[kind].standing or day >= self._book.since else self._book_of(kind, day)
        history = book.history(kind, key)
        return history[-1] if history else None

    def accepted(self) -> Sequence[Event[Body]]:
        return self._snapshot.events_of(self._id, [e.MoveAccepted.TOPIC])

    def _book_of(self, kind: str, day: dt.date) -> Book:
        """Withdrawals can be left out: a fact that a calculation used is in force, so its last record counts."""
        if (kind, day) not in self._older:
            until, last = day if kind == Price.kind else dt.date.max, self._snapshot.version(self._id)
            links = self._snapshot.recorder.links_dated(self._id, e.facts_topic(kind), day, until, last=last)
            self._older[kind, day] = Book(hash_chain.decode(self._id, link) for link in links)
        return self._older[kind, day]


def replayed_day(
    snapshot: Snapshot, id: str, day: dt.date, view: str, number: int | None = None, *, from_start: bool = False
) -> tuple[ReplayedDay, StreamRecord]:
    """`number` is that of a revision, by default the latest."""
    checked_view(view)
    if snapshot.head(id) is None:
        raise snapshot.unknown_index(id)
    publications = publications_of(snapshot, id, day)
    revisions = publications.revisions.get(day, [])
    revision = _numbered(revisions, day, number)
    command = Command(snapshot.at(revision.event.position) if revision and view == "published" else snapshot)
    index, head = command.index(id), command.snapshot.head(id)
    start = index.definition.start_date
    if head is None or not index.has_published(day) or (day < start and not revision):
        if day < start and day in inherited(snapshot, index):
            raise NotFoundError(
                f"The level of {id} on {day} is inherited, so there is no calculation behind it. Holdings and files "
                f"begin on the start date, {start}."
            )
        span = f"from {start} to {index.last_published}" if index.last_published else "no day yet"
        raise NotFoundError(f"{id} has no level on {day}. It has published {span}.")
    resumed = resume_before(command, index, day, day, from_start=from_start)
    notes = [note for event in publications.events for note in event.data.notes if note.date == day]
    replayed = ReplayedDay(
        index, resumed.market, day, view, head.position, resumed.calculate(day), resumed.started_from,
        revisions, revision, notes,
    )  # fmt: skip
    return replayed, StreamRecord(command.snapshot, id, resumed.book)


def after_the_close(snapshot: Snapshot, replayed: ReplayedDay) -> LastDay:
    """The day's details for its holdings, which a restatement can change while it leaves the day's level alone."""
    details, day, id = replayed.details(), replayed.day, replayed.index.id
    if replayed.view != "published":
        return details
    positions = [
        approval.position
        for approval in snapshot.index(id).approvals
        if approval.position > replayed.position
        and approval.data.outcome == "restate"
        and approval.data.type in ("correction", "decision")
        and (approval.data.first_affected or day) <= day + _NEXT_LEVEL_WITHIN
    ]
    if not positions:
        return details
    later = resumed_for(snapshot.at(positions[-1]), id, day).calculate(day)
    # A correction that went forward may have come between, and the published view leaves that out.
    return later.last_day if later.last_day and later.levels.get(day) == replayed.unrounded else details


def _numbered(revisions: list[Revision], day: dt.date, number: int | None) -> Revision | None:
    if number is not None and not 1 <= number <= len(revisions):
        raise NotFoundError(f"{day} has no revision {number}. It has {len(revisions)}.")
    return revisions[(number or 0) - 1] if revisions else None
