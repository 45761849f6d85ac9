"""Which stored value was in force under each key, and which event ended it."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from indexledger.projections.article8.stored import PRICES, Json, Stored, price_columns

Key = tuple[str, ...]
Columns = Mapping[str, Sequence[str]]
"""Some columns of each kind that a format knows. Those of a key are its date and then its names."""

WITHDRAWN = "facts-withdrawn.v1"


class Ended(NamedTuple):
    kind: str
    key: Key
    fact: Json
    recorded: int
    ended: int
    withdrawn: bool


def price_facts(event: Stored) -> Iterator[Json]:
    body = event.body()
    asks, currencies = (body.get(name) or [None] * len(body["instruments"]) for name in ("asks", "currencies"))
    for name, price, ask, currency in zip(body["instruments"], body["prices"], asks, currencies, strict=True):
        if price is not None:
            yield {"date": body["date"], "instrument": name, "price": price, "ask": ask, "currency": currency}


def topic_of(kind: str) -> str:
    return f"{kind}-recorded.v1"


class StoredFacts:
    """It holds the versions of events and no values, so that it stays small. A withdrawal's version is negative."""

    def __init__(self, events: Sequence[Stored], keys: Columns, changes: Iterable[Stored]) -> None:
        """`changes` are those of the events that record or withdraw facts."""
        self._events, self._keys = events, keys
        self._topics = {topic_of(kind): kind for kind in keys}
        self._history: dict[tuple[str, Key], dict[str, tuple[int, ...]]] = defaultdict(dict)
        """By kind and names, and then by date."""
        self._prices: dict[str, list[tuple[int, int]]] = defaultdict(list)
        """For each day, the events that record or withdraw its prices, each with a bit for each of its instruments."""
        self._bits: dict[str, int] = {}
        # Most days repeat the instruments of the day before.
        self._as_bits = lru_cache(maxsize=64)(partial(_as_bits, self._bits))
        for event in changes:
            self._add(event)

    def kind_recorded(self, event: Stored) -> str | None:
        return self._topics.get(event.topic)

    def key(self, kind: str, fact: Json) -> Key:
        if kind == "fx":
            pair = fact["pair"]
            return fact["date"], min(pair, pair[3:] + pair[:3]), fact.get("fixing", "london")
        return tuple([fact.get(column) or "" for column in self._keys[kind]])

    def recorded_by(self, kind: str, key: Key, version: int) -> int | None:
        """The event that had recorded the value in force under a key, when the stream was at `version`."""
        for step in reversed(self._steps(kind, key)):
            if abs(step) <= version:
                return step if step > 0 else None
        return None

    def price_events(self, day: str) -> list[int]:
        """The versions of those that record or withdraw any of a day's prices."""
        return [abs(step) for step, _ in self._prices.get(day, ())]

    def keys(self, kind: str) -> list[Key]:
        return [(day, *names) for (its_kind, names), days in self._history.items() if its_kind == kind for day in days]

    @cached_property
    def ended(self) -> list[Ended]:
        """Every value that was superseded or withdrawn."""
        ends: dict[tuple[int, str], dict[Key, int]] = defaultdict(dict)
        for kind, key in self._repeated():
            for step, later in pairwise(self._steps(kind, key)):
                if step > 0:
                    ends[step, kind][key] = later
        ended = []
        for (version, kind), keys in sorted(ends.items()):
            event = self._events[version - 1]
            for fact in price_facts(event) if kind == "prices" else event.body()["facts"]:
                if end := keys.get(key := self.key(kind, fact)):
                    ended.append(Ended(kind, key, fact, version, abs(end), end < 0))
        return ended

    def _steps(self, kind: str, key: Key) -> Sequence[int]:
        if kind != "prices":
            return self._history.get((kind, key[1:]), {}).get(key[0], ())
        bit = self._bits.get(key[1])
        return [step for step, bits in self._prices.get(key[0], ()) if bit is not None and bits >> bit & 1]

    def _add(self, event: Stored) -> None:
        if event.topic == PRICES:
            columns = price_columns(event)
            self._prices[columns.date].append((event.version, self._as_bits(columns.names)))
        elif kind := self.kind_recorded(event):
            self._add_step(kind, (self.key(kind, fact) for fact in event.body()["facts"]), (event.version,))
        elif (body := event.body())["kind"] == "prices":
            for day, name in body["keys"]:
                self._prices[day].append((-event.version, self._as_bits((name,))))
        else:
            self._add_step(body["kind"], map(tuple, body["keys"]), (-event.version,))

    def _add_step(self, kind: str, keys: Iterable[Key], step: tuple[int]) -> None:
        for key in keys:
            days = self._history[kind, key[1:]]
            days[sys.intern(key[0])] = days.get(key[0], ()) + step

    def _repeated(self) -> Iterator[tuple[str, Key]]:
        """The keys that more than one event is about."""
        for (kind, names), days in self._history.items():
            yield from ((kind, (day, *names)) for day, steps in days.items() if len(steps) > 1)
        for day, events in self._prices.items():
            seen = again = 0
            for _, bits in events:
                seen, again = seen | bits, again | (seen & bits)
            if again:
                yield from (("prices", (day, name)) for name, bit in self._bits.items() if again >> bit & 1)


def _as_bits(bits: dict[str, int], names: tuple[str, ...]) -> int:
    """A name that is new to `bits` gets the next one."""
    return sum({1 << bits.setdefault(name, len(bits)) for name in names})
