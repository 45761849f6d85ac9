"""Events as their stored JSON. A field that a later release adds to a class does not appear here."""

import datetime as dt
import json
import re
from calendar import monthrange
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec
from msgspec import Raw, Struct

from indexledger.domain.index.hash_chain import Link
from indexledger.projections.history.on_demand import mapped

Json = dict[str, Any]
"""Dates are text, and a number with a fraction or an exponent is an exact decimal."""

PRICES = "prices-recorded.v1"
_NEGATIVE_ZERO = re.compile(rb"-0[,\]}]")
_EXACT = msgspec.json.Decoder(float_hook=Decimal)
_FLOATS = msgspec.json.Decoder()


class Person(Struct, frozen=True, gc=False):
    name: str
    identity: str
    os_user: str
    role: str | None = None


class Stored(Struct, gc=False):
    stream: str
    version: int
    position: int
    recorded_at: dt.datetime
    clock: str
    by: Person
    data: Raw
    topic: str = ""
    hash: str = ""

    @property
    def time(self) -> str:
        return self.recorded_at.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")

    def body(self) -> Json:
        if _NEGATIVE_ZERO.search(literal := bytes(self.data)):
            return dict(json.loads(literal, parse_float=Decimal, parse_int=_signed))
        return dict(_EXACT.decode(literal))

    def body_in_floats(self) -> Json:
        """For definitions, whose numbers are floats."""
        return dict(_FLOATS.decode(self.data))


class PriceColumns(Struct, frozen=True, gc=False):
    """The body of a day's prices, with its arrays left as text."""

    origin: int
    date: str
    instruments: Raw
    prices: Raw
    asks: Raw = Raw(b"[]")
    proposal: str | None = None
    currencies: Raw = Raw(b"[]")

    @property
    def names(self) -> tuple[str, ...]:
        return _names(bytes(self.instruments))


_EVENT = msgspec.json.Decoder(Stored)
_PRICE_COLUMNS = msgspec.json.Decoder(PriceColumns)


def stored_events(links: Sequence[Link]) -> Sequence[Stored]:
    """Each is decoded when it is asked for."""
    return mapped(_stored, links)


def _stored(link: Link) -> Stored:
    event = _EVENT.decode(link.state)
    event.topic, event.hash = link.topic, link.hash
    return event


def price_columns(event: Stored) -> PriceColumns:
    return _PRICE_COLUMNS.decode(event.data)


def years_after(day: dt.date, years: int) -> dt.date:
    year = day.year + years
    return dt.date(year, day.month, min(day.day, monthrange(year, day.month)[1]))


def flattened(table: Json, prefix: str = "") -> Json:
    """Each setting under its dotted key."""
    found: Json = {}
    for key, value in table.items():
        found |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) and value else {prefix + key: value}
    return found


@lru_cache(maxsize=64)
def _names(literal: bytes) -> tuple[str, ...]:
    return msgspec.json.decode(literal, type=tuple[str, ...])


def _signed(digits: str) -> int | Decimal:
    return Decimal(digits) if digits == "-0" else int(digits)
