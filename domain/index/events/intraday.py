"""Events of an index's side stream of indicative levels."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct

from indexledger.domain.index.events.base import Body


class Tick(Struct, frozen=True, array_like=True, forbid_unknown_fields=True):
    time: dt.datetime
    instrument: str
    price: Decimal


class Indication(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """An intraday level, with each instrument's last tick since the one before."""

    time: dt.datetime
    level: Decimal
    unrounded: float
    ticks: tuple[Tick, ...] = ()


class DisregardedTick(Struct, frozen=True, forbid_unknown_fields=True):
    row: int
    text: str
    reason: str


class IntradayRecorded(Body, frozen=True):
    """On an index's side stream. The levels start from the index as it stood at `basis_version`."""

    TOPIC = "intraday-recorded.v1"
    date: dt.date
    basis_version: int
    basis_hash: str
    software: str
    levels: tuple[Indication, ...] = ()
    disregarded: tuple[DisregardedTick, ...] = ()

    @property
    def needed_until(self) -> dt.date:
        return self.date


BODIES: tuple[type[Body], ...] = (IntradayRecorded,)
