"""Late prices and reference data of instruments that an index had never heard of, which leave its rungs standing.

A state may remember something of any instrument with an action, member or not. So an action counts as hearing of one.
"""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence

import msgspec

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.facts.kinds import Action, Decision, Fact, Instrument, Members, Price
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import NEVER, Body
from indexledger.projections.feed.price_events import names_of
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.rungs import Rung

# Replaying this much is cheaper than finding out whether it is needed.
SHORT_REPLAY = dt.timedelta(days=62)
_NAMES_WORTH_A_SEARCH = 50


class Newcomers:
    def __init__(self, snapshot: Snapshot, index: Index) -> None:
        self._snapshot, self._index = snapshot, index
        methods = [method_of(version.definition) for version in index.versions]
        kinds = [method.admitting_inputs for method, _ in methods]
        self._admitting = set[str]().union(*kinds) if all(kinds) else set()
        self._first_days = {name: dt.date.min for method, settings in methods for name in method.named(settings)}

    def may_bring(self, body: Body) -> bool:
        """Whether the event is of a kind that a rung can outlast."""
        if not self._admitting or not isinstance(body, e.PricesRecorded | e.FactsRecorded) or body.proposal:
            return False
        kind = body.kind if isinstance(body, e.FactsRecorded) else Price.kind
        return kind in (Price.kind, Instrument.kind) and kind not in self._admitting

    def leave_standing(self, rung: Rung, late: Sequence[Body]) -> bool:
        """Whether the rung's state is the same with these events, each of which `may_bring` has passed."""
        day = rung.checkpoint.day
        names = set[str]().union(*{_names(body) for body in late if first_day_affected(body) <= day})
        if Price.kind in self._admitting and any(not names.isdisjoint(priced) for priced in self._priced(rung)):
            return False
        if unknown := names - self._first_days.keys():
            self._first_days |= dict.fromkeys(unknown, NEVER)
            for fact in self._facts_naming(unknown):
                for name in unknown.intersection(_named_by(fact)):
                    self._first_days[name] = min(self._first_days[name], fact.day)
        return all(self._first_days[name] > day for name in names)

    def _priced(self, rung: Rung) -> Iterator[Collection[str]]:
        yield from (day.instruments for day in rung.prices)
        checkpoint = rung.checkpoint
        events = self._snapshot.fact_events(self._index.id, Price.kind, checkpoint.reads_from, checkpoint.day)
        yield from (names_of(event.data) for event in events if isinstance(event.data, e.PricesRecorded))

    def _facts_naming(self, names: Collection[str]) -> Iterator[Fact]:
        """Those that were withdrawn too, and perhaps some that name others."""
        kinds = {*self._admitting, Members.kind, Action.kind, Decision.kind} - {Price.kind}
        literals = [msgspec.json.encode(name) for name in names] if len(names) <= _NAMES_WORTH_A_SEARCH else [b""]
        self._snapshot.require_whole(self._index.id)
        for event in self._snapshot.events_of(self._index.id, [e.facts_topic(kind) for kind in kinds]):
            if isinstance(body := event.data, e.FactsRecorded) and any(map(bytes(body.facts).__contains__, literals)):
                yield from body.decoded()


def _names(body: Body) -> tuple[str, ...]:
    if isinstance(body, e.PricesRecorded):
        return names_of(body)
    return tuple(fact.key[1] for fact in body.decoded()) if isinstance(body, e.FactsRecorded) else ()


def _named_by(fact: Fact) -> Iterable[str | None]:
    if isinstance(fact, Members):
        return fact.weights
    return getattr(fact, "instrument", None), getattr(fact, "other", None)
