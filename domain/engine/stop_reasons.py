"""Gathering what stops a calculation."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager

from indexledger.domain.errors import StoppedError, stopped


class Problems:
    """Many days are worked at once, so faults are gathered, and all those of the earliest day are raised together."""

    def __init__(self) -> None:
        self._found: list[tuple[dt.date, str]] = []

    def add(self, error: StoppedError) -> None:
        if error.day is None:
            raise error
        self._found += [(error.day, problem) for problem in error.problems]

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except StoppedError as error:
            self.add(error)

    def raise_first(self, on: dt.date | None = None) -> None:
        """With `on`, faults of earlier days stop the calculation only then, because that is when they matter."""
        if found := self._found:
            self._found = []
            first = min(day for day, _ in found)
            raise stopped(on or first, sorted({problem for day, problem in found if on or day == first}))
