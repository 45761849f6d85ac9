"""Arithmetic that gives the same bits on every platform, wherever a run starts."""

from collections.abc import Sequence
from decimal import Context, Decimal

import msgspec
import numpy as np
from numpy.typing import NDArray

_WORKING = Context(prec=34)
_MANY_ROWS = 8
_AS_TEXT, _FROM_TEXT = msgspec.json.Encoder(decimal_format="number"), msgspec.json.Decoder(list[float | None])


def floats_of(numbers: Sequence[Decimal | None]) -> NDArray[np.float64]:
    """The nearest float to each, and NaN for None. By way of JSON this is three times as quick as `float`."""
    return np.array(_FROM_TEXT.decode(_AS_TEXT.encode(numbers)), np.float64)


def ordered_sum(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sum the last axis strictly from left to right. `np.sum` pairs its terms by the array's shape."""
    if values.shape[-1] == 0:
        return np.zeros(values.shape[:-1])
    if values.ndim == 2 and len(values) >= _MANY_ROWS:
        # NumPy pairs terms only along the axis that is contiguous in memory. Across it, it adds them in order.
        totals: NDArray[np.float64] = np.add.reduce(np.ascontiguousarray(values.T), axis=0)
        return totals
    return np.add.accumulate(values, axis=-1)[..., -1]


def ln(value: float) -> float:
    """The natural logarithm, free of the platform's maths library."""
    return float(_WORKING.ln(Decimal(value)))
