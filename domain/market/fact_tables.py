"""The facts of one kind, kept as they were recorded and decoded only when they are wanted."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar, cast

from indexledger.domain.facts.kinds import Fact, Key, day_of

F = TypeVar("F", bound=Fact)
T = TypeVar("T")


class Derived:
    """Something read-only that keeps what is worked out from it."""

    @cached_property
    def _derived(self) -> dict[Hashable, Any]:
        return {}

    def derived(self, key: Hashable, make: Callable[[], T]) -> T:
        """`make` runs once for each key, so the key must name whatever else the result depends on."""
        if key not in self._derived:
            self._derived[key] = make()
        return cast(T, self._derived[key])


class Series(Derived, Generic[F]):
    """Facts of one kind in the order of their keys, and so oldest first."""

    def __init__(self, facts: list[F]) -> None:
        self.facts = facts
        self.days: list[dt.date] = list(map(attrgetter(facts[0].key_columns[0]), facts)) if facts else []
        if facts and self.days[0] is None:
            self.days = [day or dt.date.min for day in self.days]

    def latest(self, day: dt.date) -> F | None:
        """The last fact dated on or before `day`."""
        row = bisect_right(self.days, day)
        return self.facts[row - 1] if row else None

    def on(self, day: dt.date) -> F | None:
        fact = self.latest(day)
        return fact if fact is not None and fact.day == day else None

    def between(self, first: dt.date, last: dt.date) -> list[F]:
        return self.facts[bisect_left(self.days, first) : bisect_right(self.days, last)]


class Entry(NamedTuple):
    """One step in a key's history. `fact` is None where the event withdrew it."""

    fact: Fact | None
    version: int


class Layer:
    """What one event did to the days from `first` to `last`. `read` gives its facts, in the order of their keys."""

    def __init__(
        self,
        first: dt.date,
        last: dt.date,
        version: int,
        read: Callable[[], list[Fact]] = list,
        withdrawn: Collection[Key] = (),
    ) -> None:
        self.first, self.last, self.version, self.withdrawn = first, last, version, withdrawn
        self._read = read

    @cached_property
    def facts(self) -> list[Fact]:
        return self._read()

    @cached_property
    def by_key(self) -> dict[Key, Fact | None]:
        return {fact.key: fact for fact in self.facts} | dict.fromkeys(self.withdrawn)


class Stack:
    """Layers whose dates overlap. Of two that have the same key, the later one counts."""

    def __init__(self, layers: Sequence[Layer], first: dt.date, last: dt.date) -> None:
        self.layers, self.first, self.last = layers, first, last

    @cached_property
    def facts(self) -> list[Fact]:
        if len(self.layers) == 1:
            return self.layers[0].facts
        latest: dict[Key, Fact | None] = {}
        for layer in self.layers:
            latest |= layer.by_key
        return [fact for key in sorted(latest) if (fact := latest[key]) is not None]

    @cached_property
    def histories(self) -> dict[Key, list[Entry]]:
        histories: dict[Key, list[Entry]] = {}
        for layer in self.layers:
            for key, fact in layer.by_key.items():
                histories.setdefault(key, []).append(Entry(fact, layer.version))
        return histories


def pile(stacks: list[Stack], layer: Layer) -> None:
    """Lay it over stacks that are in the order of their dates. Those that it does not touch keep their work."""
    if not stacks or stacks[-1].last < layer.first:
        stacks.append(Stack((layer,), layer.first, layer.last))
        return
    start = bisect_left(stacks, layer.first, key=attrgetter("last"))
    end = bisect_right(stacks, layer.last, key=attrgetter("first"))
    under = stacks[start:end]
    first, last = min([layer.first, *(s.first for s in under)]), max([layer.last, *(s.last for s in under)])
    stacks[start:end] = [Stack((*chain.from_iterable(stack.layers for stack in under), layer), first, last)]


def history_in(stacks: Sequence[Stack], key: Key) -> list[Entry]:
    """Oldest first. The last entry is the one in force."""
    place = bisect_left(stacks, day_of(key), key=attrgetter("last"))
    return stacks[place].histories.get(key, []) if place < len(stacks) else []


class FactTable:
    """Read-only, so markets that differ only in other kinds share one table and its lookups."""

    def __init__(self, stacks: Iterable[Stack] = ()) -> None:
        self._stacks = tuple(stacks)

    @cached_property
    def series(self) -> Series[Any]:
        return Series(list(chain.from_iterable(stack.facts for stack in self._stacks)))

    @cached_property
    def by_name(self) -> dict[Key, Series[Any]]:
        facts = self.series.facts
        if not facts or len(facts[0].key_columns) == 1:
            return {(): self.series} if facts else {}
        spellings: dict[object, list[Fact]] = defaultdict(list)
        for spelling, fact in zip(map(attrgetter(*facts[0].key_columns[1:]), facts), facts, strict=True):
            spellings[spelling].append(fact)
        # Two spellings can be one name, as the two directions of a currency pair are.
        groups: dict[Key, list[Fact]] = {}
        for group in spellings.values():
            name = group[0].key[1:]
            groups[name] = sorted(groups[name] + group, key=attrgetter("day")) if name in groups else group
        return {name: Series(group) for name, group in groups.items()}

    def with_facts(self, facts: Iterable[Fact]) -> "FactTable":
        by_key = {fact.key: fact for fact in facts}
        added = [by_key[key] for key in sorted(by_key)]
        return self._under(Layer(added[0].day, added[-1].day, 0, lambda: added)) if added else self

    def without(self, keys: Collection[Key]) -> "FactTable":
        return self._under(Layer(day_of(min(keys)), day_of(max(keys)), 0, withdrawn=keys)) if keys else self

    def around(self, first: dt.date, last: dt.date) -> "FactTable":
        """Every fact from `first` to `last`, and a few on either side."""
        start = bisect_left(self._stacks, first, key=attrgetter("last"))
        end = bisect_right(self._stacks, last, key=attrgetter("first"))
        return self if (start, end) == (0, len(self._stacks)) else FactTable(self._stacks[start:end])

    def _under(self, layer: Layer) -> "FactTable":
        stacks = list(self._stacks)
        pile(stacks, layer)
        return FactTable(stacks)
