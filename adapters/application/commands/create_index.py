"""Creating an index, or a whole family."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from indexledger.adapters.application.application import App
from indexledger.adapters.application.calendars import check_calendars, extend_calendars
from indexledger.adapters.application.commands.feed.drawing import draw_on_feed
from indexledger.adapters.application.commands.feed.inheritance import inherit
from indexledger.adapters.application.commands.feed.rows import FeedRows
from indexledger.adapters.application.commands.footing import require_sound_footing
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.definition_families import stated_by_variant, variants_of
from indexledger.adapters.readers.definition_overrides import (
    DefinitionSource,
    rewriting,
    table_in,
    with_keys,
    written_definition,
)
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.facts.kinds import Holiday, Rate, Shares
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.index.events import IndexCreated
from indexledger.domain.market.calendar_coverage import require_open_start
from indexledger.domain.people import Actor
from indexledger.domain.results import Result


class Created(Result, frozen=True):
    id: str
    name: str
    inputs: list[str]
    """The kinds of input that it takes."""
    existed: bool
    position: int
    family: str | None = None
    notices: Sequence[str] = ()


class Request(NamedTuple):
    """`stated` are the keys that the user wrote, without the template's. None stands for all of them."""

    definition: Definition
    stated: Mapping[str, Any] | None = None


def checked_definition(written: Mapping[str, Any]) -> Definition:
    """Everything that can be checked with no ledger, so that a bad definition leaves no empty ledger behind."""
    definition = parse_definition(written)
    check_calendars(definition)
    return definition


def checked_requests(
    source: DefinitionSource | None, template: str | None, settings: Mapping[str, Any]
) -> list[Request]:
    """One for a definition, and one for each variant of a family."""
    table = None if source is None else table_in(source)
    variants = variants_of(written_definition(table, template, settings))
    requests = []
    for written, stated in zip(
        variants, stated_by_variant(written_definition(table or {}, None, settings)), strict=True
    ):
        try:
            requests.append(Request(checked_definition(written), stated))
        except InvalidInputError as error:
            if len(variants) == 1:
                raise
            raise InvalidInputError(
                f"{written['id']}: {error.message} No variant was created.", error.problems
            ) from None
    return requests


def create_index(app: App, by: Actor, definition: Definition, template: str | None = None) -> Created:
    return create_indices(app, by, [Request(definition)], template)[0]


def create_indices(app: App, by: Actor, requests: Sequence[Request], template: str | None = None) -> list[Created]:
    """All of them or none. Those that exist with the same definition are left as they are."""
    ids = [request.definition.id for request in requests]
    if twice := sorted({id for id in ids if ids.count(id) > 1}):
        raise InvalidInputError(f"Each variant needs an id of its own, but several have {', '.join(twice)}.")

    def decide(command: Command) -> list[Created]:
        rows = FeedRows(command)
        return [_create(rows, _completed(command, request), template) for request in requests]

    created, position = app.execute(by, decide)
    return [replace(one, position=position) for one in created]


def begin_index(command: Command, definition: Definition, template: str | None = None) -> Index:
    """A new index in the command, with its calendars and nothing else."""
    index = command.streams[definition.id] = Index(definition.id)
    index.create(command.by, definition, SOFTWARE, template)
    require_sound_footing(command, index)
    extend_calendars(command, index)
    return index


def _create(rows: FeedRows, request: Request, template: str | None) -> Created:
    command, definition, notices = rows.command, request.definition, []
    if existed := command.snapshot.head(definition.id) is not None:
        index = command.index(definition.id)
        if not _is_repeated(command, index, request, template):
            raise RefusedError(f"{definition.id} exists, with another definition. Choose a new id, or amend it.")
    else:
        _require_free_names(command, definition)
        _require_linked_components(command, request)
        index = begin_index(command, definition, template)
        if definition.family is not None:
            notices += inherit(command, index, command.snapshot.families.get(definition.family, []))
        if _follows_calendar(definition):
            notices += inherit(command, index, definition.underlyings, [Holiday.kind])
            require_open_start(definition, command.book(index, dt.date.max).market().calendar(definition.calendar))
        if count := draw_on_feed(command, index, rows=rows):
            notices.append(f"{index.id} has copied the {count:,} rows of the feed that it needs so far.")
    inputs = [kind for kind in _inputs_of(definition) if not index.copies(kind)]
    return Created(definition.id, definition.name, inputs, existed, 0, definition.family, notices)


def _inputs_of(definition: Definition) -> list[str]:
    """Those of its method, less the ones that its settings leave unread."""
    method, settings = method_of(definition)
    unread = {Shares.kind: method.universe(settings) != Shares.kind, Rate.kind: not definition.method.get("rate")}
    return [kind for kind in method.inputs if not unread.get(kind)]


def _require_linked_components(command: Command, request: Request) -> None:
    """A component can never change from an instrument to an index, so the slip would cost the basket its id."""
    definition, stated = request
    if "underlyings" not in definition.method or stated is None or "underlyings" in stated.get("method", {}):
        return
    priced = (name for name in definition.method["weights"] if name not in definition.underlyings)
    if indices := [name for name in priced if command.snapshot.head(name) is not None]:
        raise InvalidInputError(
            f"{definition.id} has weights for indices of this ledger. To copy their levels, set method.underlyings = "
            f"{json.dumps(indices)}. To import prices under those names instead, set it to []."
        )


def _completed(command: Command, request: Request) -> Request:
    """With what it takes from the ledger: its underlying's calendar, and its family's default currency."""
    definition, stated = request
    if stated is not None and _follows_calendar(definition) and "calendar" not in stated:
        definition = replace(definition, calendar=command.index(definition.underlyings[0]).definition.calendar)
    if definition.family is not None and definition.instrument_currency is None:
        family = [command.index(id) for id in command.snapshot.families.get(definition.family, [])]
        if family and (first := min(family, key=lambda index: index.created_at)).id != definition.id:
            definition = replace(definition, instrument_currency=first.definition.default_currency)
    return Request(definition, stated)


def _follows_calendar(definition: Definition) -> bool:
    return definition.underlying is not None and bool(definition.method.get("calendar_of_underlying"))


def _is_repeated(command: Command, index: Index, request: Request, template: str | None) -> bool:
    """Templates and defaults move on between releases, so for an older index only what the user wrote counts."""
    first, created = index.versions[0].definition, command.event(index, 1).data
    if first == request.definition or request.stated is None or not isinstance(created, IndexCreated):
        return first == request.definition
    if created.software == SOFTWARE or created.template != template:
        return False
    stored = rewriting(None, {})(first)
    try:
        return parse_definition(with_keys(stored, request.stated), new=False) == parse_definition(stored, new=False)
    except InvalidInputError:
        return False


def _require_free_names(command: Command, definition: Definition) -> None:
    """Names end up in file names, which many systems compare without regard to case."""
    id, family = definition.id, definition.family
    taken = {other.casefold(): other for other in command.index_ids() if other != id}
    if twin := taken.get(id.casefold()):
        raise RefusedError(
            f"There is an index {twin}, and {id} differs from it only in letter case. Choose another id."
        )
    if family is not None and (twin := (taken | {id.casefold(): id}).get(family.casefold())):
        raise RefusedError(f"The family {family} would have the name of the index {twin}. Choose another name.")
    if family is not None and (
        family != family.strip() or not family.isprintable() or "," in family or family[:1] in "_-"
    ):
        raise InvalidInputError(f"family: {family!r} could not be typed in place of an id. Use letters and digits.")
    for other in command.snapshot.families if command.snapshot.has_families else ():
        if other.casefold() == id.casefold() or (family and other != family and other.casefold() == family.casefold()):
            raise RefusedError(f"There is a family {other}. Choose another name for {family or id}, or write it so.")
