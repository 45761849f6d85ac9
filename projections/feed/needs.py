"""What an index needs of the feed. It follows from its definitions and its facts, and never shrinks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from indexledger.domain.engine.calculate import calendars_of, method_of
from indexledger.domain.facts.kinds import Action, Fact, Fx, Holiday, Instrument, Key, Members, Price, Tax, Weights
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.feed import OWN_KINDS
from indexledger.domain.index.events import Body, Event, FactsRecorded, PricesRecorded
from indexledger.domain.index.events.inputs import NeedsGrew
from indexledger.domain.market.fx import major_unit
from indexledger.domain.market.prices import decode_names


@dataclass(frozen=True)
class Needs:
    """The fields are those of `NeedsGrew`. An FX rate is needed if both of its currencies are."""

    kinds: frozenset[str] = frozenset()
    whole: frozenset[str] = frozenset()
    names: frozenset[str] = frozenset()
    currencies: frozenset[str] = frozenset()

    @classmethod
    def recorded(cls, events: Iterable[Event[Body]]) -> Self:
        growths = [event.data for event in events if isinstance(event.data, NeedsGrew)]
        fields = NeedsGrew.__struct_fields__
        return cls(*(frozenset().union(*(getattr(growth, field) for growth in growths)) for field in fields))

    def __or__(self, other: "Needs") -> "Needs":
        return Needs(*(mine | theirs if theirs else mine for mine, theirs in zip(self._sets, other._sets, strict=True)))

    def __sub__(self, other: "Needs") -> "Needs":
        return Needs(*(mine - theirs for mine, theirs in zip(self._sets, other._sets, strict=True)))

    def __bool__(self) -> bool:
        return any(self._sets)

    @property
    def _sets(self) -> tuple[frozenset[str], ...]:
        return self.kinds, self.whole, self.names, self.currencies

    def as_event(self) -> NeedsGrew:
        return NeedsGrew(*(tuple(sorted(names)) for names in self._sets))

    def wants(self, fact: Fact) -> bool:
        if fact.kind not in self.kinds:
            return False
        if isinstance(fact, Fx):
            return fact.pair[:3] in self.currencies and fact.pair[3:] in self.currencies
        # Reference data serves shares too, but only a bond is a candidate by its row alone.
        is_candidate = fact.kind in self.whole and (not isinstance(fact, Instrument) or fact.is_bond)
        return is_candidate or not self.names.isdisjoint(_subjects(fact))

    def new_names(self, kind: str, before: "Needs") -> frozenset[str]:
        return (
            frozenset() if kind not in self.kinds else self.names - before.names if kind in before.kinds else self.names
        )


class RowsByName:
    """Facts of one kind other than prices, so that each of many indices can find its own without reading them all."""

    def __init__(self, kind: str, facts: Sequence[Fact]) -> None:
        self.kind, self._facts = kind, facts
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, fact in enumerate(facts):
            for name in _subjects(fact):
                self._rows[name].append(row)

    def wanted(self, needs: Needs, before: Needs) -> list[Fact]:
        """Those that `needs` wants and `before` did not, in their order."""
        if self.kind == Fx.kind:
            names: Iterable[str] = [pair for pair in self._rows if {pair[:3], pair[3:]} <= needs.currencies]
        elif self.kind in needs.whole - before.whole:
            names = self._rows
        else:
            names = self._rows.keys() & needs.new_names(self.kind, before)
        facts = (self._facts[row] for row in sorted({row for name in names for row in self._rows[name]}))
        return [fact for fact in facts if needs.wants(fact) and not before.wants(fact)]


def reads(index: Index, kind: str) -> bool:
    return kind == Holiday.kind or any(kind in method_of(one.definition)[0].inputs for one in index.versions)


def declared_by(index: Index) -> Needs:
    """What any version of its definition asks for."""
    needs = Needs()
    for definition in (version.definition for version in index.versions):
        method, settings = method_of(definition)
        kinds = frozenset({*method.inputs, Holiday.kind} - OWN_KINDS)
        names = frozenset({*method.named(settings), *calendars_of(definition)})
        currencies = in_major_units([definition.currency, definition.default_currency])
        needs |= Needs(kinds, kinds & {Tax.kind, method.universe(settings)}, names, currencies)
    return needs


def named_by(facts: Iterable[Fact]) -> Needs:
    """An instrument that a fact brings in needs its own rows, and so does a currency or a price index."""
    names: set[str | None] = set()
    currencies: set[str | None] = set()
    for fact in facts:
        if isinstance(fact, Members):
            names.update(fact.weights)
        elif isinstance(fact, Weights):
            currencies.update(fact.weights)
        elif isinstance(fact, Fx):
            currencies.update((fact.pair[:3], fact.pair[3:]))
        elif isinstance(fact, Action):
            # An action alone does not bring its instrument in, or a vendor's whole file would.
            names.update((fact.other, fact.instrument if fact.type == "rename" else None))
            currencies.add(fact.currency)
        elif isinstance(fact, Instrument):
            names.update((fact.instrument, fact.cpi_name))
            currencies.add(fact.currency)
        elif fact.kind not in OWN_KINDS and not isinstance(fact, Tax):
            names.add(fact.key[1])
    return Needs(names=frozenset(filter(None, names)), currencies=in_major_units(filter(None, currencies)))


def named_in_events(events: Iterable[Event[Body]]) -> Needs:
    bodies = [event.data for event in events]
    lists = {bytes(body.instruments) for body in bodies if isinstance(body, PricesRecorded)}
    facts = (fact for body in bodies if isinstance(body, FactsRecorded) for fact in body.decoded())
    return named_by(facts) | Needs(names=frozenset().union(*map(decode_names, lists)))


def named_in_files(readings: Iterable[Reading]) -> Needs:
    needs = Needs()
    for reading in readings:
        priced = frozenset().union(*(column.instruments for column in reading.price_columns))
        needs |= named_by(reading.facts) | Needs(names=priced)
    return needs


def needed_part(reading: Reading, rows: RowsByName, needs: Needs) -> Reading:
    """`rows` holds the reading's facts."""
    names = needs.new_names(Price.kind, Needs())
    parts = (column if names.issuperset(column.instruments) else column.only(names) for column in reading.price_columns)
    columns = [part for part in parts if part.prices]
    return replace(reading, price_columns=columns, facts=rows.wanted(needs, Needs()), keys=[])


def in_major_units(currencies: Iterable[str]) -> frozenset[str]:
    return frozenset(major_unit(currency)[0] for currency in currencies)


def _subjects(fact: Fact) -> Key:
    """A list may give the new identifier of a share whose earlier rows are under the old one."""
    name: str = getattr(fact, fact.key_columns[1])
    return (name, fact.other) if isinstance(fact, Action) and fact.type == "rename" and fact.other else (name,)
