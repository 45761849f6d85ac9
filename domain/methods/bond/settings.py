"""The `[method]` table of a bond index."""

import datetime as dt
from typing import Annotated, Literal

from msgspec import Meta, field

from indexledger.domain.facts.vocabulary import CouponType, IssuerType, Offering, SecurityType
from indexledger.domain.index.definition import Currency, Definition, MethodSettings
from indexledger.domain.selection.caps import Cap, cap_problems
from indexledger.domain.selection.screens import Screens, screen_problems

Country = Annotated[str, Meta(pattern=r"^[A-Z]{2}\Z")]


class Eligibility(Screens, frozen=True, kw_only=True):
    """An empty list admits every value."""

    min_months_to_maturity: Annotated[int, Meta(ge=0, le=1_200)] = 12
    """Maturity must be later than the rebalance day plus this."""
    min_amount_outstanding: Annotated[float, Meta(ge=0, le=1e18)] = 0
    """In the bond's own currency."""
    currencies: tuple[Currency, ...] = ()
    countries: tuple[Country, ...] = ()
    countries_from: dict[Country, dt.date] = {}  # noqa: RUF012
    """Countries that count at selections from a date on, whether or not `countries` lists them."""
    countries_until: dict[Country, dt.date] = {}  # noqa: RUF012
    """Countries that count at selections up to a date, whether or not `countries` lists them."""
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
    cap: Cap = field(default_factory=Cap)
    universe: Literal["own", "feed"] = "own"
    """The candidates are the bonds imported into this index, or also every bond on the ledger's feed."""
    deflation_floor: bool = False
    """An issuer repays an inflation-linked bond's principal at an index ratio of at least 1."""


def check(_: Definition, settings: BondSettings) -> list[str]:
    rules = settings.eligibility
    problems = [*screen_problems(rules, "method.eligibility"), *cap_problems(settings.cap)]
    return problems + [
        f"method.eligibility.countries_until: {country} would stop counting on {last}, before it starts to."
        for country, last in rules.countries_until.items()
        if last < rules.countries_from.get(country, last)
    ]
