"""Decoding an event of prices without reading its two long columns, which stay JSON text until they are wanted."""

from typing import Any

import msgspec
from msgspec import Raw
from msgspec.structs import force_setattr

# A quotation mark inside a string is escaped, so neither of these can be part of a name.
_BEFORE, _BETWEEN = b'"instruments":[', b'],"prices":['
_STAND_IN = Raw(b"[0]")
_SHORT = 2_000


def decode_around_columns(decoder: msgspec.json.Decoder[Any], state: bytes) -> Any:
    """As `decoder.decode(state)`, in half the time. Anything but the usual layout goes the usual way."""
    names = state.find(_BEFORE) + len(_BEFORE) - 1 if len(state) > _SHORT else 0
    names_end = state.find(b"]", names) if names >= len(_BEFORE) else -1
    if names_end < 0 or not state.startswith(_BETWEEN, names_end):
        return decoder.decode(state)
    prices = names_end + len(_BETWEEN) - 1
    prices_end = state.find(b"]", prices)
    try:
        event = decoder.decode(b'%b[0],"prices":[0%b' % (state[:names], state[prices_end:]))
    except msgspec.DecodeError:
        return decoder.decode(state)
    if not event.data.instruments == event.data.prices == _STAND_IN:
        return decoder.decode(state)
    view = memoryview(state)
    force_setattr(event.data, "instruments", Raw(view[names : names_end + 1]))
    force_setattr(event.data, "prices", Raw(view[prices : prices_end + 1]))
    return event
