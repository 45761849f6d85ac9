"""The first day on which each instrument could bear on a level, whatever is recorded about it."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from indexledger.domain.engine.calculate import method_of
from indexledger.domain.facts.kinds import Action, Instrument, Members, Price, Shares
from indexledger.domain.index import events as e
from indexledger.domain.index.events import NEVER, Body, Event
from indexledger.domain.market.price_day import decode_names
from indexledger.projections.history.on_demand import mapped

_ABOUT_ONE_INSTRUMENT = (Action.kind, Instrument.kind, Shares.kind)


class Admissions:
    """A newcomer's reference data and past prices arrive late as a matter of course, and need no replay of their own.

    Every fact that the stream ever held counts, so the days err on the early side.
    """

    def __init__(self, events: Sequence[Event[Body]]) -> None:
        self._bodies = mapped(lambda event: event.data, events)

    def first_level_affected(self, body: Body) -> dt.date:
        """`date.min` where this can tell nothing."""
        if isinstance(body, e.PricesRecorded) and self._kinds:
            names: Iterable[str] = decode_names(bytes(body.instruments))
        elif isinstance(body, e.FactsRecorded) and body.kind in _ABOUT_ONE_INSTRUMENT and self._kinds:
            names = (fact.key[1] for fact in body.decoded())
        else:
            return dt.date.min
        return min((self._first_days.get(name, NEVER) for name in names), default=NEVER)

    @cached_property
    def _kinds(self) -> set[str]:
        definitions = [body.definition for body in self._bodies if isinstance(body, e.IndexCreated)]
        definitions += [body.version.definition for body in self._bodies if isinstance(body, e.DefinitionRecorded)]
        kinds = [method_of(definition)[0].admitting_inputs for definition in definitions]
        return set().union(*kinds) if all(kinds) else set()

    @cached_property
    def _first_days(self) -> dict[str, dt.date]:
        earliest: dict[tuple[str, ...], dt.date] = {}
        for day, names in self._mentions():
            earliest[names] = min(day, earliest.get(names, day))
        latest_first = sorted(earliest.items(), key=lambda item: item[1], reverse=True)
        return {name: day for names, day in latest_first for name in names}

    def _mentions(self) -> Iterator[tuple[dt.date, tuple[str, ...]]]:
        for body in self._bodies:
            if isinstance(body, e.PricesRecorded) and Price.kind in self._kinds:
                yield body.date, decode_names(bytes(body.instruments))
            elif isinstance(body, e.FactsRecorded) and body.kind in (*self._kinds, Action.kind):
                for fact in body.decoded():
                    if isinstance(fact, Members):
                        yield fact.date, tuple(fact.weights)
                    elif isinstance(fact, Action) and fact.other:
                        yield fact.ex_date, (fact.instrument, fact.other)
                    elif body.kind in self._kinds:
                        yield fact.day, (fact.key[1],)
