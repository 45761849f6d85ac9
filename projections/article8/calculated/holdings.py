"""The basket that made each level: shares, prices, FX rates and weights."""

from collections.abc import Iterator
from itertools import compress

import msgspec
import numpy as np
from numpy.typing import NDArray

from indexledger.domain.engine.method_contract import Held
from indexledger.projections.article8.calculated.stretches import Days, Stretch
from indexledger.projections.article8.csv_bytes import Piece, cells, woven
from indexledger.projections.article8.items import Item

HOLDINGS = Item(
    "holdings",
    ("date", "revision", "instrument", "shares", "price", "currency", "fx", "weight"),
    "1(a)",
    "Each day's shares, prices, FX rates and weights",
    "18",
    bulk=True,
)
WEIGHT_DECIMALS = 10


def holdings(stretch: Stretch) -> Iterator[Piece]:
    for held in stretch.calculation.held():
        yield from _lines(held, stretch.days)


def _lines(held: Held, days: Days) -> Iterator[Piece]:
    """A line's `shares x price x fx` is its worth in index points. One with no shares is left out."""
    names = [cells(name) + b"," for name in held.names]
    currencies = [b",%b," % cells(currency) for currency in held.currencies]
    is_held = np.nan_to_num(held.shares) != 0
    for row, day in enumerate(held.days):
        if (published := days.get(day)) is None:
            continue
        kept = is_held[row]
        shares, prices, fx = held.shares[row, kept], held.prices[row, kept], held.fx[row, kept]
        if not (count := len(shares)):
            continue
        weights = (shares * prices * fx / published.level).round(WEIGHT_DECIMALS) + 0.0
        name, currency = (x if count == len(x) else list(compress(x, kept)) for x in (names, currencies))
        start = cells(day, published.revision) + b","
        columns = (name, _literals(shares), b",", _literals(prices), currency, _literals(fx), b",", _literals(weights))
        yield count, woven(count, start, *columns, b"\n")


def _literals(numbers: NDArray[np.float64]) -> list[bytes]:
    """The shortest text that reads back to the same bits, many times faster than `repr`."""
    return msgspec.json.encode(numbers.tolist())[1:-1].split(b",")
