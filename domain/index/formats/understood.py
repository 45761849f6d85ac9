"""Whether this release knows all that an event says. What it does not know, it must not pass over."""

from collections.abc import Iterator
from functools import cache
from operator import attrgetter
from typing import Any, get_args

import msgspec

from indexledger.domain.errors import LedgerError, is_from_a_newer_release, newer_release_needed
from indexledger.domain.facts.kinds import KINDS, Action, Decision
from indexledger.domain.facts.vocabulary import ActionType, DecisionType
from indexledger.domain.index import events as e
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.definition_validation import written_out

_TYPES: dict[str, Any] = {Action.kind: ActionType, Decision.kind: DecisionType}


def require_understood(event: e.Event[e.Body], *, keeping_facts: bool = False) -> None:
    """Decoding has checked the event's own fields. This checks its facts and settings, which are kept raw.

    A reader that goes on to use all facts has them made here, and so decodes them once.
    """
    if type(body := event.data) is e.PricesRecorded:
        return
    if keeping_facts and type(body) is e.FactsRecorded and _has_known_facts(body):
        return
    what = f"{event.stream} event {event.version} ({body.topic})"
    try:
        for kind, literal in stored_facts(body):
            if kind not in KINDS:
                raise newer_release_needed(what, f"the kind {kind!r}")
            _names_only(kind).decode(literal)
        for definition in _definitions(body):
            written_out(definition)
    except (msgspec.DecodeError, KeyError, TypeError) as error:
        # Anything else is damage, which whoever reads the values will report.
        if is_from_a_newer_release(error):
            raise newer_release_needed(what, error) from None


def _has_known_facts(body: e.FactsRecorded) -> bool:
    try:
        facts = body.kept
    except (msgspec.DecodeError, LedgerError):
        return False
    return body.kind not in _TYPES or set(map(attrgetter("type"), facts)).issubset(get_args(_TYPES[body.kind]))


def stored_facts(body: e.Body) -> Iterator[tuple[str, msgspec.Raw]]:
    """The kind and the literal of each batch of facts in an event."""
    if isinstance(body, e.FactsRecorded | e.FactsSkipped):
        yield body.kind, body.facts
    elif isinstance(body, e.FactsWithdrawn):
        yield body.kind, msgspec.Raw(b"[]")
    elif isinstance(changes := getattr(body, "facts", None), tuple):
        yield from ((change.kind, literal) for change in changes for literal in (change.facts, change.replaces))


def _definitions(body: e.Body) -> list[Definition]:
    match body:
        case e.IndexCreated():
            return [body.definition]
        case e.DefinitionRecorded():
            return [body.version.definition]
        case e.ChangeProposed() if body.definition:
            return [body.definition.version.definition]
    return []


@cache
def _names_only(kind: str) -> msgspec.json.Decoder[Any]:
    """Several times quicker than making the facts, since it converts no value."""
    names = KINDS[kind].__struct_fields__
    fields = [(name, _TYPES[kind] if name == "type" else msgspec.Raw, None) for name in names]
    shape = msgspec.defstruct(kind, fields, forbid_unknown_fields=True, gc=False)
    return msgspec.json.Decoder(list[shape])  # type: ignore[valid-type]
