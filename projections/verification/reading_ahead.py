"""Turning a stream's prices into floats on another thread, while the first is still reading its events."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.index.events import Body, Event, PricesRecorded
from indexledger.domain.market.decimal_text import floats_in

_Work = Callable[[], list[NDArray[np.float64]] | None]
Start = Callable[[_Work], _Work]
"""Starts some work. Calling what it gives waits for the result."""

# Each batch costs the threads some sixty handovers of the interpreter's lock, whatever its size.
_BATCH_BYTES = 2_000_000
# A day of few prices is as quickly decoded by itself.
_SHORTEST_BYTES = 1_000


class ReadingAhead:
    def __init__(self, start: Start) -> None:
        self._start = start
        self._waiting: dict[int, memoryview] = {}
        self._size = 0
        self._started: dict[int, tuple[_Work, int]] = {}

    def add(self, event: Event[Body]) -> Event[Body]:
        """Passes the event on."""
        if type(body := event.data) is PricesRecorded and len(body.prices) >= _SHORTEST_BYTES:
            self._waiting[event.version] = memoryview(body.prices)
            self._size += len(body.prices)
            if self._size >= _BATCH_BYTES:
                batch = self._start(partial(floats_in, list(self._waiting.values())))
                self._started |= {version: (batch, place) for place, version in enumerate(self._waiting)}
                self._waiting, self._size = {}, 0
        return event

    def floats(self, version: int) -> NDArray[np.float64] | None:
        """The prices of that event. None if they have to be decoded the usual way."""
        if version not in self._started:
            return None
        batch, place = self._started[version]
        return days[place] if (days := batch()) else None
