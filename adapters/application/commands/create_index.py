"""Creating an index, and keeping its calendars on record."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from msgspec import Struct

from indexledger.adapters.application.application import App
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.calendar_libraries import read_calendar
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Weights
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.events import CalendarRecorded, IndexCreated
from indexledger.domain.market.calendar_coverage import missing_spans, require_open_start
from indexledger.domain.market.calendars import CalendarSpan
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.people import Actor


class Created(Struct, frozen=True):
    id: str
    name: str
    inputs: list[str]
    """The kinds of input that it takes."""
    existed: bool
    position: int


def checked_definition(written: Mapping[str, Any]) -> Definition:
    """Everything that can be checked with no ledger, so that a bad definition leaves no empty ledger behind."""
    definition = parse_definition(written)
    spans = _read_calendars(definition, [], dt.datetime.now(dt.UTC).date())
    require_open_start(definition, Market.of([], spans).calendar(definition.calendar))
    return definition


def create_index(app: App, by: Actor, definition: Definition, template: str | None = None) -> Created:
    def decide(command: Command) -> tuple[Index, bool]:
        if command.snapshot.head(definition.id) is not None:
            existing = command.index(definition.id)
            if existing.versions[0].definition != definition:
                raise RefusedError(f"{definition.id} exists, with another definition. Choose a new id, or amend it.")
            return existing, True
        if definition.underlying is not None:
            require_suitable_underlying(definition, command.index(definition.underlying).definition)
        index = command.streams[definition.id] = Index(definition.id)
        index.append(by, IndexCreated(definition, SOFTWARE, template))
        extend_calendars(command, index)
        return index, False

    (index, existed), position = app.execute(by, decide)
    inputs = [kind for kind in method_of(definition)[0].inputs if not index.copies(kind)]
    return Created(definition.id, definition.name, inputs, existed, position)


def require_suitable_underlying(definition: Definition, source: Definition) -> None:
    problems = []
    if source.currency != definition.currency:
        problems.append(
            f"{source.id} is in {source.currency}, not {definition.currency}. Its levels are not converted."
        )
    if source.start_date > definition.start_date:
        problems.append(f"{source.id} starts on {source.start_date}, after {definition.start_date}. Set start_date.")
    if Weights.kind in method_of(definition)[0].inputs and not method_of(source)[0].has_currency_weights:
        problems.append(f"{source.id} holds nothing that currency weights could be taken from.")
    if problems:
        raise RefusedError(f"{definition.id} cannot be built on {source.id}.", problems)


def extend_calendars(command: Command, index: Index) -> None:
    for version in index.versions:
        for span in _read_calendars(version.definition, index.calendars, command.today(index)):
            index.append(command.by, CalendarRecorded(span))


def _read_calendars(definition: Definition, recorded: Sequence[CalendarSpan], today: dt.date) -> list[CalendarSpan]:
    spans = (read_calendar(*stretch) for stretch in missing_spans(definition, recorded, today))
    return [span for span in spans if span is not None]
