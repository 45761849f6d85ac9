"""Many decimal literals as floats, in calls to NumPy, which lets other threads run meanwhile.

101.25 is 10125 / 100. Both are exact in a float, and a division gives the nearest float, as `float("101.25")` does.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_COMMA, _POINT, _ZERO = b",.0"
_WORD = 8
# With a point this leaves 15 digits, which a float holds exactly. With none there is no division to round again.
_LONGEST = 2 * _WORD
_POWERS = np.array([10**power for power in range(_LONGEST)], np.float64)
_EACH_BYTE = 0x0101010101010101
# Each step joins neighbouring groups of digits: the bits of a group, and the groups that are kept.
_STEPS = ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0x00000000FFFFFFFF))


class _Digits(NamedTuple):
    number: NDArray[np.int64]
    """Without the point."""
    decimals: NDArray[np.uint8]
    has_point: NDArray[np.bool_]


def floats_in(arrays: Sequence[memoryview]) -> list[NDArray[np.float64]] | None:
    """The numbers of JSON arrays such as `[101.25,7]`. None unless each is short, and has no sign or exponent."""
    text = np.frombuffer(b",".join([b"0" * _LONGEST, *(array[1:-1] for array in arrays), b""]), np.uint8)
    commas, points = np.flatnonzero(text == _COMMA), np.count_nonzero(text == _POINT)
    ends, spans = commas[1:], np.diff(commas)
    if spans.max() > _LONGEST + 1 or np.count_nonzero(text - _ZERO > 9) != len(commas) + points:
        return None
    lengths = spans.astype(np.uint8) - 1
    number, decimals, has_point = _digits(text, ends, np.minimum(lengths, _WORD))
    if len(long := np.flatnonzero(lengths > _WORD)):
        head = _digits(text, ends[long] - _WORD, lengths[long] - _WORD)
        number[long] += head.number * 10 ** (_WORD - has_point[long])
        decimals[long] += (head.decimals + _WORD) * head.has_point
        has_point[long] |= head.has_point
    if np.count_nonzero(has_point) != points or not _are_json(text[ends - spans + 1], lengths, decimals, has_point):
        return None
    floats = number / _POWERS.take(decimals)
    floats.flags.writeable = False
    bounds = ends.searchsorted(np.cumsum([_LONGEST + 1, *(len(array) - 1 for array in arrays)])).tolist()
    return [floats[start:end] for start, end in pairwise(bounds)]


def _digits(text: NDArray[np.uint8], ends: NDArray[np.intp], lengths: NDArray[np.uint8]) -> _Digits:
    """Up to eight characters before each end, as one whole number whose lowest byte is the first of them."""
    words = np.ndarray(len(text) - _WORD + 1, f"V{_WORD}", text, strides=1)[ends - _WORD].view("<u8")
    words ^= _ZERO * _EACH_BYTE
    words &= np.uint64(2**64 - 1) << 8 * (_WORD - lengths)
    # Of the digits and the point, only the point now has the bit for 16. What stands before it moves into its place.
    point = words >> 4 & _EACH_BYTE
    has_point = point != 0
    words -= point * (_POINT ^ _ZERO)
    words += (words & point - has_point) * 255
    for bits, kept in _STEPS:
        words *= (10 ** (bits // 8) << bits) + 1
        words >>= bits
        words &= kept
    return _Digits(words.view(np.int64), np.bitwise_count(-(point << 8)) >> 3, has_point)


def _are_json(
    first: NDArray[np.uint8], lengths: NDArray[np.uint8], decimals: NDArray[np.uint8], has_point: NDArray[np.bool_]
) -> bool:
    """A number has a digit on each side of its point, and no zero before another digit of its whole part."""
    whole_digits = lengths - decimals - has_point
    return not ((whole_digits == 0) | (has_point & (decimals == 0)) | ((first == _ZERO) & (whole_digits > 1))).any()
