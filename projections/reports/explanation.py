"""One day's level, with its arithmetic and where each input came from."""

import datetime as dt
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Protocol

from indexledger.domain.engine.method_contract import Used
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import StorageError
from indexledger.domain.facts.kinds import Cell, Decision, History, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.fact_tables import Entry
from indexledger.domain.moments import timestamp
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.history.replayed_day import ReplayedDay
from indexledger.projections.reports.inherited import Inherited
from indexledger.projections.reports.wording import fact_label, fact_value, note_lines

INPUT_COLUMNS = (
    "kind", "date", "name", "value", "use", "event", "file", "recorded_at", "by", "source", "sha256", "correction",
)  # fmt: skip
_REVISION_COLUMNS = ("revision", "level", "unrounded", "event", "position", "recorded_at", "by", "correction")
_NO_METHOD = "none (inherited)"


class Explanation(Result, frozen=True, dict=True):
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

    @property
    def checkpoint(self) -> dt.date | None:
        """The day of the checkpoint that the replay started from, or None if it began at the start date.

        It is not a field, because it says how the answer was found: an as-of answer itself never changes.
        """
        return vars(self).get("checkpoint")

    @property
    def is_inherited(self) -> bool:
        return self.method == _NO_METHOD

    def __str__(self) -> str:
        """The level and its arithmetic, for `print`."""
        return "\n".join([self.headline, *(f"  {line}" for line in (*self.steps, *note_lines(self.notes)))])

    @property
    def headline(self) -> str:
        marks = [self.view, *[f"revision {self.revision}"] * bool(self.revision), *["back-tested"] * self.back_tested]
        level = "no level" if self.level is None else f"{self.level:f}"
        return f"{self.index} on {self.date}: {level} ({', '.join(marks)})"


class Record(Protocol):
    """What an explanation looks up on the stream, beyond what the calculation read."""

    def event(self, version: int) -> Event[Body]: ...

    def in_force(self, kind: str, key: Key) -> Entry | None: ...

    def accepted(self) -> Sequence[Event[Body]]:
        """Every event that accepted a suspect value."""


def explain(day: ReplayedDay, record: Record) -> Explanation:
    notes = day.notes(record.accepted())
    workings = day.details().workings() if day.last_day or not notes else None
    version = day.index.version_on(day.day)
    definition = version.definition
    level = None if day.unrounded is None else day.index.rounded({day.day: day.unrounded})[day.day][0]
    rule = f"to 12 significant digits, then half-up to {definition.decimals} decimals"
    rounding = f"Level: {day.unrounded!r} {rule} = {level}"
    revisions = [_revision_row(r.number, (r.level, r.unrounded), r.event, r.proposal) for r in day.revisions]
    explanation = Explanation(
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
        inputs=Table(INPUT_COLUMNS, _inputs(day, record, workings.inputs) if workings else [], "Inputs"),
        revisions=Table(_REVISION_COLUMNS, revisions, "Revisions"),
    )
    vars(explanation)["checkpoint"] = day.started_from
    return explanation


def explain_inherited(index: Index, day: dt.date, view: str, inherited: Inherited, record: Record) -> Explanation:
    """A day before the start date has no arithmetic, only an origin."""
    definition, (level, unrounded), (_, event) = index.versions[0].definition, inherited.level, inherited.revisions[-1]
    used = (History.kind, day, "", repr(unrounded), "the level", *_provenance(record.event, event.version))
    revisions = [
        _revision_row(number, given or (None, None), one, e.proposal_behind(one.data))
        for number, (given, one) in enumerate(inherited.revisions, 1)
    ]
    return Explanation(
        index=index.id,
        name=definition.name,
        date=day,
        view=view,
        level=level,
        unrounded=unrounded,
        revision=inherited.revision,
        back_tested=day < (definition.live_date or dt.date.min),
        definition_version=1,
        method=_NO_METHOD,
        facts_position=event.position,
        steps=[
            f"This level is inherited. It was imported as history, and {index.id} is calculated only from "
            f"{definition.start_date}.",
            f"Level: {unrounded!r} half-up to {definition.decimals} decimals = {level}",
        ],
        tables=[],
        notes=[],
        inputs=Table(INPUT_COLUMNS, [used], "Inputs"),
        revisions=Table(_REVISION_COLUMNS, revisions, "Revisions"),
    )


def _revision_row(
    number: int, level: tuple[Decimal | None, float | None], event: Event[Body], correction: str | None
) -> tuple[Cell, ...]:
    return number, *level, event.version, event.position, timestamp(event.recorded_at), event.by.name, correction


def provenance(events: Sequence[Event[Body]], version: int) -> tuple[Cell, ...]:
    """The columns from `event` on, for a fact that event `version` recorded."""
    return _provenance(lambda version: events[version - 1], version)


def _provenance(event_of: Callable[[int], Event[Body]], version: int) -> tuple[Cell, ...]:
    event = event_of(version)
    origin = event_of(getattr(event.data, "origin", version))
    person, file, source, digest = origin.by.name, None, None, None
    if isinstance(origin.data, e.DeliveryReceived):
        file, source, digest = origin.data.file.name, origin.data.source, origin.data.file.sha256
        if feed := origin.data.feed:
            person, source = feed.submitted_by.name, ", ".join(filter(None, (source, f"feed event {feed.delivery}")))
    elif isinstance(origin.data, e.UnderlyingCopied):
        source = f"{origin.data.stream} event {origin.data.version}"
    elif isinstance(origin.data, e.ChangeProposed):
        source = f"decision {origin.data.proposal}"
    return version, file, timestamp(event.recorded_at), person, source, digest, e.proposal_behind(event.data)


def _inputs(day: ReplayedDay, record: Record, used: Sequence[Used]) -> list[tuple[Cell, ...]]:
    origin = cache(partial(_provenance, record.event))
    decided = {decision.key for decision in day.market.decisions("price")}
    rows = {}
    # In key order, so that each day's prices are decoded once.
    for one in sorted(dict.fromkeys(used), key=lambda one: (one.kind, one.key)):
        kind, key = one.kind, one.key
        if kind == Price.kind and (key[0], "price", key[1]) in decided:
            kind, key = Decision.kind, (key[0], "price", key[1])
        if (entry := record.in_force(kind, key)) is None or entry.fact is None:
            raise StorageError(f"{day.index.id} used {kind} {fact_label(key)}, which is not on record.")
        about = (kind, day_of(key) if key[0] else None, fact_label(key[1:]), fact_value(entry.fact), one.use)
        rows[one] = (*about, *origin(entry.version))
    return [rows[one] for one in dict.fromkeys(used)]
