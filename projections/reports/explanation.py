"""One day's level, with its arithmetic and where each input came from."""

import datetime as dt
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Protocol

from indexledger.domain.engine.method_contract import Used
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import StorageError
from indexledger.domain.facts.kinds import Cell, Decision, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.fact_tables import Entry
from indexledger.domain.moments import timestamp
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.history.replayed_day import ReplayedDay
from indexledger.projections.reports.wording import fact_label, fact_value

INPUT_COLUMNS = (
    "kind", "date", "name", "value", "use", "event", "file", "recorded_at", "by", "source", "sha256", "correction",
)  # fmt: skip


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
        for r in day.revisions
    ]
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
        revisions=Table(
            ("revision", "level", "unrounded", "event", "position", "recorded_at", "by", "correction"),
            revisions,
            "Revisions",
        ),
    )
    vars(explanation)["checkpoint"] = day.started_from
    return explanation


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
