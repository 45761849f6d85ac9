"""One day's level, with its arithmetic and where each input came from."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from indexledger.domain.engine.method_contract import LastDay, Used
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import NotFoundError, StorageError
from indexledger.domain.facts.kinds import Cell, Decision, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.moments import timestamp
from indexledger.domain.tables import Table
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications, Revision
from indexledger.projections.history.replay import Replay
from indexledger.projections.reports.wording import fact_label, fact_value

INPUT_COLUMNS = (
    "kind", "date", "name", "value", "use", "event", "file", "recorded_at", "by", "source", "sha256", "correction",
)  # fmt: skip


class Explanation(Struct, frozen=True):
    """`level` is None on a day that was skipped or removed; `notes` then says why."""

    index: str
    name: str
    date: dt.date
    view: str
    level: Decimal | None
    unrounded: float | None
    revision: int | None
    back_tested: bool
    definition_version: int
    method: str
    facts_position: int
    """The position whose facts the level is worked out from."""
    steps: list[str]
    tables: list[Table]
    notes: list[Note]
    inputs: Table
    revisions: Table


class DayReplay:
    """A day, calculated from the facts that published it, or in the `recalculated` view from the latest facts."""

    def __init__(self, events: Sequence[Event[Body]], day: dt.date, view: str, number: int | None = None) -> None:
        self.events, self.day, self.view = events, day, view
        self.publications = Publications(events)
        self.revision = self._revision(number)
        version = self.revision.event.version if self.revision and view == "published" else len(events)
        self.position = events[version - 1].position
        replay = Replay(events).at(version)
        self.index: Index = replay.index
        self.book: Book = replay.book
        id, start = self.index.id, self.index.definition.start_date
        if not self.index.has_published(day) or (day < start and not self.revision):
            span = f"from {start} to {self.index.last_published}" if self.index.last_published else "no day yet"
            raise NotFoundError(f"{id} has no level on {day}. It has published {span}.")
        self.calculation, self.last_day = replay.day(day)
        self.unrounded = self.calculation.levels.get(day)
        if view == "published" and self.revision is None:
            self.last_day = self.unrounded = None
        elif view == "published" and self.revision and self.revision.unrounded != self.unrounded:
            raise StorageError(f"The level of {id} on {day} does not follow from its facts. Run `indexledger verify`.")

    def details(self) -> LastDay:
        if self.last_day is None:
            why = " ".join(f"{note.text}." for note in self.notes()) or "It is not a calculation day."
            raise NotFoundError(f"{self.index.id} has no level on {self.day}. {why}")
        return self.last_day

    def notes(self) -> list[Note]:
        if self.view == "published" and self.revision is None:
            recorded = (note for event in self.publications.events for note in event.data.notes)
            return [note for note in recorded if note.date == self.day]
        notes = [note for note in self.calculation.notes if note.date == self.day]
        if self.revision and self.revision.level is None and self.unrounded is None:
            notes.append(Note(self.day, "skipped", "", f"The day was removed by {self.revision.proposal}"))
        accepted = (x for x in self.events if isinstance(x.data, e.MoveAccepted) and x.data.move.date == self.day)
        for event in accepted:
            if isinstance(body := event.data, e.MoveAccepted) and body.move in self.calculation.breaches:
                text = f"{body.move.text} Accepted by {event.by.name} (event {event.version}): {body.reason}"
                notes.append(Note(self.day, "warning", body.move.subject, text))
        return notes

    def _revision(self, number: int | None) -> Revision | None:
        revisions = self.publications.revisions.get(self.day, [])
        if number is not None and not 1 <= number <= len(revisions):
            raise NotFoundError(f"{self.day} has no revision {number}. It has {len(revisions)}.")
        return revisions[(number or 0) - 1] if revisions else None


def explain(day: DayReplay) -> Explanation:
    notes = day.notes()
    workings = day.details().workings() if day.last_day or not notes else None
    version = day.index.version_on(day.day)
    definition = version.definition
    level = None if day.unrounded is None else day.index.rounded({day.day: day.unrounded})[day.day][0]
    rule = f"to 12 significant digits, then half-up to {definition.decimals} decimals"
    rounding = f"Level: {day.unrounded!r} {rule} = {level}"
    revisions = [
        (
            r.number,
            r.level,
            r.unrounded,
            r.event.version,
            r.event.position,
            timestamp(r.event.recorded_at),
            r.event.by.name,
            r.proposal,
        )
        for r in day.publications.revisions.get(day.day, ())
    ]
    return Explanation(
        index=day.index.id,
        name=definition.name,
        date=day.day,
        view=day.view,
        level=level,
        unrounded=day.unrounded,
        revision=day.revision.number if day.revision else None,
        back_tested=day.day < (definition.live_date or dt.date.min),
        definition_version=version.number,
        method=f"{definition.method['kind']} version {definition.method['version']}",
        facts_position=day.position,
        steps=[*workings.steps, rounding] if workings else [],
        tables=workings.tables if workings else [],
        notes=notes,
        inputs=Table(INPUT_COLUMNS, _inputs(day, workings.inputs) if workings else [], "Inputs"),
        revisions=Table(
            ("revision", "level", "unrounded", "event", "position", "recorded_at", "by", "correction"),
            revisions,
            "Revisions",
        ),
    )


def provenance(events: Sequence[Event[Body]], version: int) -> tuple[Cell, ...]:
    """The columns from `event` on, for a fact that event `version` recorded."""
    event = events[version - 1]
    origin = events[getattr(event.data, "origin", version) - 1]
    file = source = digest = None
    if isinstance(origin.data, e.DeliveryReceived):
        file, source, digest = origin.data.file.name, origin.data.source, origin.data.file.sha256
    elif isinstance(origin.data, e.UnderlyingCopied):
        source = f"{origin.data.stream} event {origin.data.version}"
    elif isinstance(origin.data, e.ChangeProposed):
        source = f"decision {origin.data.proposal}"
    return version, file, timestamp(event.recorded_at), origin.by.name, source, digest, e.proposal_behind(event.data)


def _inputs(day: DayReplay, used: Sequence[Used]) -> list[tuple[Cell, ...]]:
    rows = {}
    # In key order, so that each day's prices are decoded once.
    for one in sorted(dict.fromkeys(used), key=lambda one: (one.kind, one.key)):
        decided = (one.key[0], "price", one.key[1]) if one.kind == Price.kind else None
        is_decided = decided is not None and day.book.in_force(Decision.kind, decided) is not None
        kind, key = (Decision.kind, decided) if decided and is_decided else (one.kind, one.key)
        history = day.book.history(kind, key)
        if not history or (fact := history[-1].fact) is None:
            raise StorageError(f"{day.index.id} used {kind} {fact_label(key)}, which is not on record.")
        about = (kind, day_of(key) if key[0] else None, fact_label(key[1:]), fact_value(fact), one.use)
        rows[one] = (*about, *provenance(day.events, history[-1].version))
    return [rows[one] for one in dict.fromkeys(used)]
