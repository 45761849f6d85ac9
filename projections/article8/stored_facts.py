"""Which stored value was in force under each key, and which event ended it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from indexledger.projections.article8.stored import PRICES, Json, Stored, price_columns

Key = tuple[str, ...]
Columns = Mapping[str, Sequence[str]]
"""Some columns of each kind that a format knows. Those of a key are its date and then its names."""

WITHDRAWN = "facts-withdrawn.v1"


class Entry(NamedTuple):
    """`fact` is None where the event withdrew the value."""

    version: int
    fact: Json | None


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


@lru_cache(maxsize=64)
def _as_set(names: tuple[str, ...]) -> frozenset[str]:
    """Most days repeat the instruments of the day before, and then share one set."""
    return frozenset(names)


class StoredFacts:
    def __init__(self, events: Sequence[Stored], keys: Columns) -> None:
        self._keys = keys
        self._topics = {f"{kind}-recorded.v1": kind for kind in keys}
        self._history: dict[tuple[str, Key], list[Entry]] = defaultdict(list)
        self._price_events: dict[str, list[tuple[Stored, frozenset[str]]]] = defaultdict(list)
        """For each day, the events that record or withdraw its prices, with their instruments."""
        for event in events:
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
        if kind == "prices":
            for event, names in reversed(self._price_events.get(key[0], ())):
                if event.version <= version and key[1] in names:
                    return event.version if event.topic == PRICES else None
            return None
        for recorded, fact in reversed(self._history.get((kind, key), ())):
            if recorded <= version:
                return None if fact is None else recorded
        return None

    def price_events(self, day: str) -> Sequence[tuple[Stored, frozenset[str]]]:
        return self._price_events.get(day, ())

    def keys(self, kind: str) -> list[Key]:
        return [key for its_kind, key in self._history if its_kind == kind]

    @cached_property
    def ended(self) -> list[Ended]:
        """Every value that was superseded or withdrawn."""
        return [
            Ended(kind, key, entry.fact, entry.version, later.version, later.fact is None)
            for (kind, key), history in (*self._history.items(), *self._repeated_prices())
            for entry, later in zip(history, history[1:], strict=False)  # noqa: RUF007
            if entry.fact is not None
        ]

    def _add(self, event: Stored) -> None:
        if event.topic == PRICES:
            columns = price_columns(event)
            self._price_events[columns.date].append((event, _as_set(columns.names)))
        elif kind := self.kind_recorded(event):
            for fact in event.body()["facts"]:
                self._history[kind, self.key(kind, fact)].append(Entry(event.version, fact))
        elif event.topic == WITHDRAWN:
            body = event.body()
            for key in body["keys"]:
                if body["kind"] == "prices":
                    self._price_events[key[0]].append((event, frozenset(key[1:2])))
                else:
                    self._history[body["kind"], tuple(key)].append(Entry(event.version, None))

    def _repeated_prices(self) -> Iterator[tuple[tuple[str, Key], list[Entry]]]:
        for day, steps in self._price_events.items():
            seen: set[str] = set()
            repeated: set[str] = set()
            for _, names in steps if len(steps) > 1 else ():
                repeated |= seen.intersection(names)
                seen.update(names)
            histories: dict[str, list[Entry]] = defaultdict(list)
            for event, names in steps if repeated else ():
                facts = {f["instrument"]: f for f in price_facts(event)} if event.topic == PRICES else {}
                for name in repeated.intersection(names):
                    histories[name].append(Entry(event.version, facts.get(name)))
            yield from ((("prices", (day, name)), histories[name]) for name in sorted(histories))
