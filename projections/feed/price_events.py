"""Taking some instruments out of a day's stored prices, as text: millions of them would not fit as objects."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

import msgspec
import numpy as np
from msgspec import Raw
from msgspec.structs import replace

from indexledger.domain.facts.encoding import ENCODER, NO_FACTS
from indexledger.domain.facts.kinds import Fact, Price, day_of
from indexledger.domain.index.events import Body, Event, FactsRecorded, FactsWithdrawn, PricesRecorded
from indexledger.domain.market.prices import decode_names

_NUMBERS = msgspec.json.Decoder(list[Decimal | None])
_CURRENCIES = msgspec.json.Decoder(list[str | None])
_COMMA = ord(",")
_CELLS_KEPT = 2_000_000


def names_of(prices: PricesRecorded) -> tuple[str, ...]:
    return decode_names(bytes(prices.instruments))


def only(prices: PricesRecorded, names: frozenset[str]) -> PricesRecorded | None:
    """None if the day has none of these instruments."""
    rows, count, chosen = _rows_of(bytes(prices.instruments), names)
    if len(rows) in (0, count):
        return prices if rows else None
    cells = {name: _picked(getattr(prices, name), rows) for name in ("prices", "asks", "currencies")}
    return replace(prices, instruments=chosen, **cells)


class Cells:
    """Compares many indices' copies with the same events, each of which is taken apart once if there is room."""

    def __init__(self) -> None:
        self._columns: dict[int, tuple[list[bytes], ...]] = {}
        self._room = _CELLS_KEPT

    def is_part_of(self, copy: PricesRecorded, whole: PricesRecorded, version: int) -> bool:
        """Letter for letter. False may still mean the same numbers in other digits."""
        rows, count, chosen = _rows_of(bytes(whole.instruments), _as_set(bytes(copy.instruments)))
        if chosen != copy.instruments:
            return False
        if version not in self._columns:
            if count > self._room or len(rows) == count:
                part = only(whole, _as_set(bytes(chosen)))
                return part is not None and (part.prices, part.asks) == (copy.prices, copy.asks)
            self._room -= count
            self._columns[version] = tuple(
                bytes(x)[1:-1].split(b",") for x in (whole.prices, whole.asks) if x != NO_FACTS
            )
        picked = [b"[%b]" % b",".join(map(cells.__getitem__, rows)) for cells in self._columns[version]]
        return picked == [bytes(column) for column in (copy.prices, copy.asks) if column != NO_FACTS]


@lru_cache(maxsize=8)
def _as_set(instruments: bytes) -> frozenset[str]:
    return frozenset(decode_names(instruments))


def repeats(prices: PricesRecorded, parts: Iterable[PricesRecorded]) -> bool:
    """Whether each of these parts of the same day stands in `prices`, letter for letter."""
    pairs = ((part, only(prices, _as_set(bytes(part.instruments)))) for part in parts)
    return all(
        own and (own.instruments, own.prices, own.asks) == (part.instruments, part.prices, part.asks)
        for part, own in pairs
    )


def facts_in(prices: Body) -> list[Fact]:
    """The facts that an event of any topic records."""
    if not isinstance(prices, PricesRecorded):
        return prices.decoded() if isinstance(prices, FactsRecorded) else []
    names = names_of(prices)
    empty = [None] * len(names)
    asks, currencies = _NUMBERS.decode(prices.asks) or empty, _CURRENCIES.decode(prices.currencies) or empty
    cells = zip(names, _NUMBERS.decode(prices.prices), asks, currencies, strict=True)
    return [Price(prices.date, name, price, ask, stated) for name, price, ask, stated in cells if price is not None]


def prices_in_force(events: Iterable[Event[Body]], names: frozenset[str]) -> list[Event[PricesRecorded]]:
    """The price events cut down to these instruments, less what a later event replaced or withdrew."""
    days: dict[dt.date, list[Event[PricesRecorded]]] = defaultdict(list)
    for event in events:
        body = event.data
        if isinstance(body, PricesRecorded) and (part := only(body, names)):
            earlier = _without(days[body.date], names_of(part)) if body.date in days else []
            days[body.date] = [*earlier, _with(event, part)]
        elif isinstance(body, FactsWithdrawn) and body.kind == Price.kind:
            for key in body.keys:
                if key[1] in names:
                    days[day_of(key)] = _without(days[day_of(key)], [key[1]])
    return [event for day in sorted(days) for event in days[day]]


def without(event: Event[PricesRecorded], names: Collection[str]) -> Event[PricesRecorded] | None:
    part = only(event.data, frozenset(names_of(event.data)).difference(names)) if names else event.data
    return None if part is None else _with(event, part)


def _without(events: Sequence[Event[PricesRecorded]], names: Collection[str]) -> list[Event[PricesRecorded]]:
    return [rest for event in events if (rest := without(event, names)) is not None]


def _with(x: Event[Body], prices: PricesRecorded) -> Event[PricesRecorded]:
    return Event(x.stream, x.version, x.position, x.recorded_at, x.clock, x.by, x.previous, prices, x.hash)


@lru_cache(maxsize=8)
def _rows_of(instruments: bytes, wanted: frozenset[str]) -> tuple[list[int], int, Raw]:
    """Most days list the same instruments as the day before."""
    names = decode_names(instruments)
    if len(wanted) * 8 < len(names):
        found = ((bisect_left(names, name), name) for name in wanted)
        rows = sorted(row for row, name in found if names[row : row + 1] == (name,))
    else:
        rows = [row for row, name in enumerate(names) if name in wanted]
    return rows, len(names), Raw(ENCODER.encode([names[row] for row in rows]))


def _picked(array: Raw, rows: list[int]) -> Raw:
    """No number or currency holds a comma. A column in which nothing is left is stored empty."""
    if array == NO_FACTS:
        return array
    text = bytes(array)
    marks = np.concatenate(([0], np.flatnonzero(np.frombuffer(text, np.uint8) == _COMMA), [len(text) - 1]))
    starts, ends = (marks[:-1][rows] + 1).tolist(), marks[1:][rows].tolist()
    cells = [text[start:end] for start, end in zip(starts, ends, strict=True)]
    return NO_FACTS if cells.count(b"null") == len(cells) else Raw(b"[%b]" % b",".join(cells))
