"""Keeping an index's copies of its underlying equal to what that index has published."""

import datetime as dt
from collections.abc import Iterable
from itertools import groupby

from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import calculate
from indexledger.domain.facts.kinds import Fact, Underlying, Weights
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import FactsWithdrawn, UnderlyingCopied
from indexledger.projections.history.publications import Publication
from indexledger.projections.history.underlying_source import SourceIndex


def source_of(command: Command, index: Index, since: dt.date = dt.date.min) -> SourceIndex | None:
    """The underlying index, with its publications from `since` at least."""
    if index.definition.underlying is None:
        return None
    source = command.index(index.definition.underlying)
    return SourceIndex(source.id, command.publications(source, since), lambda: command.events(source))


def record_copies(
    command: Command, index: Index, source: SourceIndex, facts: Iterable[Fact], proposal: str | None = None
) -> None:
    """Facts of one kind, each after an event that names the publication it came from."""
    for _, group in groupby(sorted(facts, key=lambda f: f.day), key=lambda f: source.publication_of(f.day).version):
        copies = list(group)
        origin = _name_source(command, index, source.publication_of(copies[0].day))
        index.record_facts(command.by, origin, copies, proposal)


def renew_copies(command: Command, index: Index, proposal: str) -> None:
    """After a change to the underlying's publications, or to the index's own facts or definition."""
    source, last = source_of(command, index), index.last_published
    if source is None or last is None:
        return
    _replace(command, index, source, Underlying, source.levels(index.definition.start_date, last), proposal)
    calculate(index.versions, command.book(index).market(), last, weights_source=source.weights)
    _replace(command, index, source, Weights, source.weights_given.values(), proposal)


def _replace(
    command: Command, index: Index, source: SourceIndex, kind: type[Fact], wanted: Iterable[Fact], proposal: str
) -> None:
    held = {fact.key: fact for fact in command.book(index).market().all(kind).facts}
    new = {fact.key: fact for fact in wanted}
    record_copies(command, index, source, (fact for key, fact in new.items() if held.get(key) != fact), proposal)
    if gone := sorted(held.keys() - new.keys()):
        origin = _name_source(command, index, source.publications.events[-1])
        reason = f"No longer taken from {source.id}."
        index.append(command.by, FactsWithdrawn(kind.kind, origin, tuple(gone), reason, proposal))


def _name_source(command: Command, index: Index, publication: Publication) -> int:
    return index.append(command.by, UnderlyingCopied(publication.stream, publication.version, publication.hash))
