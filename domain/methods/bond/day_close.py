"""One day's close, with the intermediate values that led to it."""

from dataclasses import dataclass

from indexledger.domain.methods.bond.basket import Basket
from indexledger.domain.methods.bond.rebalance import Purchase
from indexledger.domain.methods.bond.valuation import Valuation


@dataclass(frozen=True)
class Close:
    level: float
    basket: Basket
    """After any rebalance or reinvestment."""
    valuation: Valuation | None
    """Its last row made the level. None on the start date."""
    purchase: Purchase | None
