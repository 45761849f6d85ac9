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
    ("date", "revision", "instrument", "currency", "shares", "price", "fx", "weight"),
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
    names = [cells(name, currency) + b"," for name, currency in zip(held.names, held.currencies, strict=True)]
    is_held = np.nan_to_num(held.shares) != 0
    for row, day in enumerate(held.days):
        if (published := days.get(day)) is None or not (kept := is_held[row]).any():
            continue
        shares, prices, fx = held.shares[row], held.prices[row], held.fx[row]
        weights = (shares * prices * fx / published.level).round(WEIGHT_DECIMALS) + 0.0
        numbers = _literals(np.column_stack((shares, prices, fx, weights))[kept])
        start, own = cells(day, published.revision) + b",", names if kept.all() else list(compress(names, kept))
        yield len(own), woven(len(own), start, own, numbers, b"\n")


def _literals(table: NDArray[np.float64]) -> list[bytes]:
    """Each row's numbers as the shortest text that reads back to the same bits, many times faster than by `repr`."""
    return msgspec.json.encode(table.tolist())[2:-2].split(b"],[")
