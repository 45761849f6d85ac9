"""What the index holds at a close, and what a later run needs to carry on from there."""

import datetime as dt
from dataclasses import dataclass

from msgspec import Struct

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints


class Base(Struct, frozen=True):
    """level(n) and base(n), of the last rebalance or direct reinvestment."""

    day: dt.date
    level: float
    value: float


@dataclass(frozen=True)
class Basket:
    """Bonds in the order of their names, which is also the order in which their values are summed."""

    day: dt.date
    settlement: dt.date
    selection_day: dt.date
    base: Base
    names: tuple[str, ...]
    bonds: Ints
    currencies: tuple[str, ...]
    nominal: Floats
    bids: Floats
    priced_on: Ints
    cash: Floats
    """Per 100 nominal, in the bond's currency."""
    remaining: Floats
    """The fraction of `nominal` that partial calls and sinking funds have left."""
    redeemed: Flags
    departed: tuple[str, ...] = ()
    """Those that were redeemed in the basket before this one."""


class BondState(Struct, frozen=True):
    day: dt.date
    settlement: dt.date
    selection_day: dt.date
    base: Base
    names: tuple[str, ...]
    currencies: tuple[str, ...]
    nominal: list[float]
    cash: list[float]
    remaining: list[float]
    redeemed: list[bool]
    departed: tuple[str, ...]
    reads_from: dt.date
    earlier_actions: list[Action]
    """Those before `reads_from`."""
    dead_end: list[str]
    """Why the rebalance of `day` found nothing to buy, if it did not."""
