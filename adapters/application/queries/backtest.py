"""Trying a definition on real inputs. Nothing is recorded."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.commands.close_index import Closing
from indexledger.adapters.application.commands.create_index import checked_definition
from indexledger.adapters.application.commands.feed.trial import trial_index
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.definition_overrides import DefinitionSource, rewriting, written_definition
from indexledger.domain.engine.calculate import Calculation
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError, StoppedError
from indexledger.domain.index.aggregate.state import rounded
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.events import MoveAccepted
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.tables import Table
from indexledger.projections.reports.tables import LEVEL_COLUMNS

_ANCHOR_TOLERANCE = 1e-12
_ANCHOR_STEPS = 6


class Anchor(NamedTuple):
    day: dt.date
    level: float


class Backtest(Struct, frozen=True):
    levels: Table
    start_level: float
    """With an anchor, the one that gives it."""
    notes: list[Note]
    """Fallbacks, skipped days, and as warnings the suspect values at which a close would stop."""


def tried_definition(
    snapshot: Snapshot,
    source: DefinitionSource | None,
    template: str | None,
    settings: Mapping[str, Any],
    inputs_from: str,
) -> Definition:
    """With no file and no template, it is the latest definition of `inputs_from` with these settings."""
    if source is None and template is None and inputs_from != FEED:
        return parse_definition(
            rewriting(None, settings)(snapshot.index(inputs_from).versions[-1].definition), new=False
        )
    return checked_definition({"id": "BACKTEST", **written_definition(source, template, settings)})


def backtest(
    snapshot: Snapshot,
    definition: Definition,
    inputs_from: str,
    through: dt.date | None = None,
    anchor: Anchor | None = None,
) -> Backtest:
    """By default as far as all inputs go, and at least as far as `inputs_from` has published."""
    if anchor is not None and not 0 < anchor.level < 1e15:
        raise InvalidInputError(f"The anchor's level must be a number above zero, not {anchor.level}.")
    found = _calculated(snapshot, definition, inputs_from, through)
    if anchor is not None:
        definition, found = _anchored(snapshot, definition, inputs_from, found, anchor)
    levels = rounded([DefinitionVersion(1, definition.start_date, definition)], found.levels)
    rows = [(day, level, unrounded, 1, True, False) for day, (level, unrounded) in levels.items()]
    bodies = (event.data for event in snapshot.events_of(inputs_from, [MoveAccepted.TOPIC]))
    accepted = {(body.move.date, body.move.subject) for body in bodies if isinstance(body, MoveAccepted)}
    doubts = [Note(b.date, "warning", b.subject, b.text) for b in found.breaches if (b.date, b.subject) not in accepted]
    return Backtest(Table(LEVEL_COLUMNS, rows), definition.start_level, [*doubts, *found.notes])


def _calculated(snapshot: Snapshot, definition: Definition, inputs_from: str, through: dt.date | None) -> Calculation:
    command = Command(snapshot)
    closing = Closing(command, trial_index(command, definition, inputs_from))
    try:
        plan = closing.plan(through)
    except StoppedError as error:
        start = None if inputs_from == FEED else command.index(inputs_from).definition.start_date
        if start is None or not error.day == definition.start_date < start:
            raise
        hint = f"The back-test starts on {error.day}, and {inputs_from} only on {start}. Try --set start_date={start}."
        raise StoppedError(error.message, [*error.problems, hint], day=error.day) from None
    published = None if through or inputs_from == FEED else command.index(inputs_from).last_published
    if (
        published
        and definition.start_date <= published
        and max(plan.calculation.levels, default=dt.date.min) < published
    ):
        plan = closing.plan(published)
    if not plan.calculation.levels:
        message = (
            f"The inputs of {inputs_from} give no level from {definition.start_date}. Is that the start_date you mean?"
        )
        raise RefusedError(message, [f"{note.date}: {note.text}" for note in plan.waiting[:5]])
    return plan.calculation


def _anchored(
    snapshot: Snapshot, definition: Definition, inputs_from: str, found: Calculation, anchor: Anchor
) -> tuple[Definition, Calculation]:
    """A decrement in points does not scale with the start level, so the start is found by the secant rule."""
    if anchor.day not in found.levels:
        first, last = min(found.levels), max(found.levels)
        raise NotFoundError(
            f"The back-test has no level on {anchor.day}. Anchor it on one of its days, from {first} to {last}."
        )
    earlier_start = earlier_level = 0.0
    for _ in range(_ANCHOR_STEPS):
        start, level = definition.start_level, found.levels[anchor.day]
        if math.isclose(level, anchor.level, rel_tol=_ANCHOR_TOLERANCE):
            return definition, found
        better = start + (anchor.level - level) * (start - earlier_start) / (level - earlier_level)
        if not better > 0:
            break
        definition, earlier_start, earlier_level = replace(definition, start_level=better), start, level
        found = _calculated(snapshot, definition, inputs_from, max(found.levels))
    raise RefusedError(f"No start level gives {anchor.level} on {anchor.day}.")
