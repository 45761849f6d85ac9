"""Every bond on an index's stream is a candidate, so a change of its universe limits what it may copy."""

import datetime as dt
from typing import NamedTuple

from indexledger.adapters.application.commands.feed.rows import is_own
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.projections.feed.price_events import facts_in


class Opening(NamedTuple):
    """An amendment opened the index to the feed's bonds on `day`. Only its `own` may have earlier prices."""

    day: dt.date
    own: frozenset[str]


def takes_every_bond(version: DefinitionVersion) -> bool:
    method, settings = method_of(version.definition)
    return method.universe(settings) == Instrument.kind


def opening_of(command: Command, index: Index) -> Opening | None:
    if len(index.versions) == 1 or takes_every_bond(index.versions[0]):
        return None
    day = next((version.effective for version in index.versions if takes_every_bond(version)), None)
    return None if day is None else Opening(day, _bonds(command, index)[0])


def require_no_stray_candidates(command: Command, index: Index) -> None:
    """For an index that has taken every bond, after a change that may have left no version which does."""
    if not any(map(takes_every_bond, index.versions)):
        own, copied = _bonds(command, index)
        if strays := sorted(copied - own):
            raise RefusedError(
                f"{index.id} has copied {len(strays):,} bonds from the feed, such as {strays[0]}, and they would stay "
                "candidates. Move the amendment to a later date, or close the universe again by another."
            )


def _bonds(command: Command, index: Index) -> tuple[frozenset[str], frozenset[str]]:
    """Those that were ever given by name, and those that were copied."""
    found: tuple[set[str], set[str]] = (set(), set())
    for event in command.fact_events(index, Instrument.kind):
        found[not is_own(command, index, event)].update(fact.key[1] for fact in facts_in(event.data))
    return frozenset(found[0]), frozenset(found[1])
