"""One day's close, with the intermediate values that led to it."""

from dataclasses import dataclass

from indexledger.domain.methods.equity.actions.events import Removal
from indexledger.domain.methods.equity.basket import Basket, Floats
from indexledger.domain.methods.equity.pricing.valuation import Valuation
from indexledger.domain.methods.equity.rebalancing.composition import Composition


@dataclass(frozen=True)
class Close:
    level: float
    basket: Basket
    """After any removal or rebalance."""
    rates: Floats
    valuation: Valuation | None
    """Its last row made the level. None on the start date."""
    removal: Removal | None
    composition: Composition | None
