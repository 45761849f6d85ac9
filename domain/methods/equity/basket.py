"""What the index holds at a close."""

import datetime as dt
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity.actions.types import EXITS

Floats = NDArray[np.float64]
Places = NDArray[np.intp]
Ordinals = NDArray[np.int32]
"""Dates, as `date.toordinal()` gives them."""


# Most baskets have the members and the currencies of the one before.
@lru_cache(maxsize=8)
def _columns(names: tuple[str, ...]) -> dict[str, int]:
    return dict(zip(names, range(len(names)), strict=True))


def places_of(labels: Sequence[str]) -> tuple[tuple[str, ...], Places]:
    """The different labels in order, and the place of each of `labels` among them."""
    distinct = tuple(sorted(set(labels)))
    place_of = dict(zip(distinct, range(len(distinct)), strict=True))
    return distinct, np.fromiter(map(place_of.__getitem__, labels), np.intp, len(labels))


grouped = lru_cache(maxsize=8)(places_of)


class Line(NamedTuple):
    """One member of a basket."""

    shares: float
    price: float
    priced_on: int
    currency: str


@dataclass(frozen=True)
class Basket:
    """Members in the order of their names, which is also the order in which their values are summed."""

    day: dt.date
    names: tuple[str, ...]
    shares: Floats
    prices: Floats
    """Carried where the day had none, and then adjusted for the actions since."""
    priced_on: Ordinals
    currencies: tuple[str, ...]
    status: dict[str, Action] = field(default_factory=dict)
    """The event behind each member that is frozen, insolvent or being removed, or was spun off and has not traded."""

    @classmethod
    def of(cls, day: dt.date, lines: Mapping[str, Line], status: Mapping[str, Action]) -> "Basket":
        names = tuple(sorted(lines))
        shares, prices, priced_on, currencies = zip(*map(lines.__getitem__, names), strict=True) if names else [()] * 4
        kept = {name: status[name] for name in sorted(status) if name in lines}
        return cls(day, names, np.array(shares), np.array(prices), np.array(priced_on, np.int32), currencies, kept)

    @cached_property
    def columns(self) -> dict[str, int]:
        return _columns(self.names)

    def lines(self) -> dict[str, Line]:
        lines = map(Line, self.shares.tolist(), self.prices.tolist(), self.priced_on.tolist(), self.currencies)
        return dict(zip(self.names, lines, strict=True))

    def where(self, kept: list[bool]) -> "Basket":
        names, currencies = tuple(compress(self.names, kept)), tuple(compress(self.currencies, kept))
        status = {name: event for name, event in sorted(self.status.items()) if kept[self.columns[name]]}
        mask = np.array(kept, np.bool_)
        return Basket(self.day, names, self.shares[mask], self.prices[mask], self.priced_on[mask], currencies, status)

    def without(self, names: Container[str]) -> "Basket":
        return self.where([name not in names for name in self.names])

    def frozen(self) -> dict[str, Action]:
        return {name: event for name, event in self.status.items() if event.type in EXITS}

    def token(self) -> tuple[tuple[str, ...], bytes]:
        return self.names, self.shares.tobytes()
