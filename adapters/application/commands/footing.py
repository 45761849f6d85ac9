"""Whether an index can stand on the indices that its definition names."""

import datetime as dt
from collections.abc import Iterator

from indexledger.adapters.application.commands.feed.drawing import recorded_needs
from indexledger.adapters.application.commands.feed.rows import is_own
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Price, Weights
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.projections.feed.price_events import prices_in_force


def require_sound_footing(command: Command, index: Index) -> None:
    """Asked when an index is created, and whenever its definition or that of an underlying index changes."""
    if circle := _path_to(command, index.id, index):
        raise RefusedError(f"{' is built on '.join(circle)}, which would be a cycle.")
    earlier: tuple[str, ...] = ()
    for version in index.versions:
        for id in version.definition.underlyings:
            if id not in earlier:
                # One that joins later needs a level on the eve, from which its first return is measured.
                needed = version.effective - ONE_DAY if version.number > 1 else version.effective
                _require_suitable(version.definition, command.index(id).definition, needed)
        earlier = version.definition.underlyings
    if problems := list(_clashes(command, index)):
        raise RefusedError(f"{index.id} cannot take one name for both an instrument and an index.", problems)


def _require_suitable(definition: Definition, source: Definition, needed: dt.date) -> None:
    problems = []
    if definition.underlying is not None and source.currency != definition.currency:
        problems.append(
            f"{source.id} is in {source.currency}, not {definition.currency}. Its levels are not converted."
        )
    if source.start_date > needed:
        remedy = "Set start_date." if needed == definition.start_date else "Choose a later date for the amendment."
        problems.append(f"{source.id} starts on {source.start_date}, after {needed}. {remedy}")
    if Weights.kind in method_of(definition)[0].inputs and not method_of(source)[0].has_currency_weights:
        problems.append(f"{source.id} holds nothing that currency weights could be taken from.")
    if problems:
        raise RefusedError(f"{definition.id} cannot be built on {source.id}.", problems)


def _path_to(command: Command, target: str, index: Index, seen: set[str] | None = None) -> list[str]:
    seen = set() if seen is None else seen
    for id in index.underlyings:
        if id == target:
            return [index.id, id]
        if id not in seen:
            seen.add(id)
            if path := _path_to(command, target, command.index(id), seen):
                return [index.id, *path]
    return []


def _clashes(command: Command, index: Index) -> Iterator[str]:
    """The levels of an underlying index are kept as prices under its id."""
    ids = frozenset(index.underlyings)
    if not ids:
        return
    for definition in (version.definition for version in index.versions):
        method, settings = method_of(definition)
        for id in sorted(ids.intersection(method.named(settings)).difference(definition.underlyings)):
            yield f"{id} is an index in one version of the definition, and an instrument in another."
    needed = recorded_needs(command, index).names
    for id in sorted(ids):
        prices = prices_in_force(command.fact_events(index, Price.kind), frozenset([id]))
        if own := [event.data.date for event in prices if id in needed or is_own(command, index, event)]:
            yield f"{index.id} has prices of its own for {id}, from {own[0]}. Withdraw them first."
