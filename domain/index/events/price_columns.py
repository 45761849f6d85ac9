"""Decoding an event of prices without reading its two long columns, which stay JSON text until they are wanted."""

from typing import Any

import msgspec
from msgspec import Raw
from msgspec.structs import force_setattr

# A quotation mark inside a string is escaped, so neither of these can be part of a name.
_BEFORE, _BETWEEN = b'"instruments":[', b'],"prices":['
_STAND_IN = Raw(b"[0]")
_SHORT = 2_000


class _Names:
    """Most days list the instruments of the day before. They then share one literal, which halves a stream's memory."""

    def __init__(self) -> None:
        self._last = (b"[]", Raw(b"[]"))

    def at(self, state: bytes, start: int) -> Raw:
        """From `start` to the first closing bracket."""
        literal, names = self._last
        if not state.startswith(literal, start):
            names = Raw(literal := state[start : state.find(b"]", start) + 1])
            self._last = (literal, names) if literal else self._last
        return names


_NAMES = _Names()


def decode_around_columns(decoder: msgspec.json.Decoder[Any], state: bytes) -> Any:
    """As `decoder.decode(state)`, in half the time. Anything but the usual layout goes the usual way."""
    if len(state) < _SHORT or (key := state.find(_BEFORE)) < 0:
        return decoder.decode(state)
    names_start = key + len(_BEFORE) - 1
    names = _NAMES.at(state, names_start)
    names_end = names_start + len(names) - 1
    if not state.startswith(_BETWEEN, names_end):
        return decoder.decode(state)
    prices_start = names_end + len(_BETWEEN) - 1
    prices_end = state.find(b"]", prices_start)
    try:
        event = decoder.decode(b'%b[0],"prices":[0%b' % (state[:names_start], state[prices_end:]))
    except msgspec.DecodeError:
        return decoder.decode(state)
    body = event.data
    if not body.instruments == body.prices == _STAND_IN:
        return decoder.decode(state)
    force_setattr(body, "instruments", names)
    force_setattr(body, "prices", Raw(state[prices_start : prices_end + 1]))
    return event
