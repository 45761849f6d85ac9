"""A sequence whose items are read or worked out when they are asked for, for a stream that is too long to hold."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import TypeVar, overload

S = TypeVar("S")
T = TypeVar("T")

_KEPT = 4


class OnDemand(Sequence[T]):
    def __init__(self, count: int, item: Callable[[int], T]) -> None:
        self._places, self._item, self._recent = range(count), item, lru_cache(_KEPT)(item)

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[T]:
        return map(self._item, self._places)

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> list[T]: ...
    def __getitem__(self, place: int | slice) -> T | list[T]:
        if isinstance(place, slice):
            return list(map(self._item, self._places[place]))
        return self._recent(self._places[place])


def mapped(function: Callable[[S], T], source: Sequence[S]) -> Sequence[T]:
    """What `function` makes of each item of `source`."""
    item = source._item if isinstance(source, OnDemand) else source.__getitem__
    return OnDemand(len(source), lambda place: function(item(place)))
