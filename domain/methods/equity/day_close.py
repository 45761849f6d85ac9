"""One day's close, with the intermediate values that led to it."""

from dataclasses import dataclass

from indexledger.domain.engine.method_contract import Held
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
    divisors: tuple[float, float, float] | None
    """At the close before, in the day's level, and after this close. None for an index that has no use for one."""

    @property
    def divisor(self) -> float | None:
        return self.divisors[-1] if self.divisors else None

    def held(self) -> Held:
        """The baskets that made the levels up to this close. On the start date, the one that it bought."""
        if self.valuation is None:
            own = self.basket
            return Held([own.day], own.names, own.currencies, own.shares[None], own.prices[None], self.rates[None])
        stretch = self.valuation.stretch
        own = stretch.opening.basket
        return Held(stretch.days, own.names, own.currencies, stretch.shares[1:], stretch.prices[1:], stretch.fx)


def index_shares(shares: float, divisor: float) -> float:
    """For a reader only. Twelve digits hide the float noise, so that a list's whole shares come back whole."""
    return float(f"{shares * divisor:.12g}")
