"""The `[method]` table of a bond index."""

from typing import Annotated, Literal

from msgspec import Meta, field

from indexledger.domain.facts.vocabulary import CouponType, IssuerType, Offering, SecurityType
from indexledger.domain.index.definition import Currency, MethodSettings, Settings

Country = Annotated[str, Meta(pattern=r"^[A-Z]{2}\Z")]


class Eligibility(Settings, frozen=True, kw_only=True):
    """An empty list admits every value."""

    min_months_to_maturity: Annotated[int, Meta(ge=0, le=1_200)] = 12
    """Maturity must be later than the rebalance day plus this."""
    min_amount_outstanding: Annotated[float, Meta(ge=0, le=1e18)] = 0
    """In the bond's own currency."""
    currencies: tuple[Currency, ...] = ()
    countries: tuple[Country, ...] = ()
    excluded_countries: tuple[Country, ...] = ()
    issuer_types: tuple[IssuerType, ...] = ()
    coupon_types: tuple[CouponType, ...] = ()
    security_types: tuple[SecurityType, ...] = ()
    offerings: tuple[Offering, ...] = ()
    prefer_regs: bool = False
    """Leave out a 144A bond whose RegS twin is eligible."""


class BondSettings(MethodSettings, frozen=True, kw_only=True):
    settlement_days: Annotated[int, Meta(ge=0, le=30)] = 0
    selection_days_before: Annotated[int, Meta(ge=0, le=15)] = 7
    entry_price: Literal["ask", "bid"] = "ask"
    reinvestment: Literal["periodic", "direct"] = "periodic"
    """Cash waits for the next rebalance, or is spread over the basket at the close of its day."""
    eligibility: Eligibility = field(default_factory=Eligibility)
