"""What a later run needs to carry on from a close. It depends on the day alone, and not on where runs stopped."""

import datetime as dt

import numpy as np
from msgspec import Struct

from indexledger.domain.facts.kinds import Action, Key
from indexledger.domain.methods.equity.actions.types import Terms
from indexledger.domain.methods.equity.basket import Basket


class Unconfirmed(Struct, frozen=True):
    """Actions that changed a previous close by much, and that no price has followed yet."""

    actions: tuple[Action, ...]
    q_before: float
    q_after: float

    @property
    def since(self) -> int:
        return max(action.ex_date for action in self.actions).toordinal()


class Turnover(Struct, frozen=True):
    """The identifiers that came and went on one day."""

    day: dt.date
    joined: tuple[str, ...]
    left: tuple[str, ...]


class Remembered(Struct, frozen=True):
    """What still matters of the actions so far, whose prices and FX rates a resumed run may no longer have."""

    actions: list[Action] = []
    """Those before `reads_from`."""
    terms: list[tuple[Key, Terms]] = []
    taken_up: list[tuple[Key, bool]] = []
    """Whether each rights issue was priced below the previous close."""


class PackedBasket(Struct, frozen=True):
    """Arrays as their bytes, which cost next to nothing to store and to load."""

    day: dt.date
    names: tuple[str, ...]
    shares: bytes
    prices: bytes
    priced_on: bytes
    currencies: tuple[str, ...]
    status: dict[str, Action]

    @classmethod
    def of(cls, basket: Basket) -> "PackedBasket":
        arrays = (basket.shares.astype("<f8"), basket.prices.astype("<f8"), basket.priced_on.astype("<i4"))
        shares, prices, priced_on = (array.tobytes() for array in arrays)
        status = dict(sorted(basket.status.items()))
        return cls(basket.day, basket.names, shares, prices, priced_on, basket.currencies, status)

    def unpacked(self) -> Basket:
        arrays = np.frombuffer(self.shares, "<f8"), np.frombuffer(self.prices, "<f8")
        return Basket(self.day, self.names, *arrays, np.frombuffer(self.priced_on, "<i4"), self.currencies, self.status)


class EquityState(Struct, frozen=True):
    basket: PackedBasket
    """At the last calculation day's close."""
    divisor: float | None
    """Index shares over the basket's shares. None for an index that has no use for one."""
    listed_on: dt.date | None
    """The date of the members list that was last put into effect."""
    children: dict[str, Action]
    """The spin-offs that the index received."""
    unconfirmed: dict[str, Unconfirmed]
    turnover: list[Turnover]
    """Back to the next selection day, and at least for the days within which an action may have moved."""
    reads_from: dt.date
    remembered: Remembered
