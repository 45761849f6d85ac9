"""The level of a bond index: periodic total return (Developed Government USD guideline, sections 1.2, 1.4 and 2.2).

The guideline names the formula and does not print it, so this usual form of it is our reading. With `n` the last
rebalance day before `t`:

    level(t) = level(n) x sum of value(t) / base(n)
    base(n)  = sum of value(n), at the prices at which the bonds were bought

Prices, accrued interest and cash are per 100 nominal, in the bond's currency. Each function takes numbers or arrays.
"""

from typing import TypeVar

from indexledger.domain.engine.numerics import ordered_sum
from indexledger.domain.index.definition import Definition
from indexledger.domain.methods.bond.instrument.date_arrays import Floats
from indexledger.domain.methods.bond.settings import BondSettings

Numbers = TypeVar("Numbers", float, Floats)

PAR = 100.0


def dirty_price(clean: Numbers, accrued: Numbers, ratio: Numbers) -> Numbers:
    """dirty = (clean + accrued) x ratio. It is also what a coupon or a redemption pays, with `clean` as its amount.

    `ratio` is the index ratio of an inflation-linked bond, and 1 for any other.
    """
    return (clean + accrued) * ratio


def deflation_floor(price: float, ratio: float) -> float:
    """floor = price x max(1 - ratio, 0): what tops a repayment up to its price, when prices have fallen since issue."""
    return price * max(1 - ratio, 0.0)


def bond_value(nominal: Numbers, dirty: Numbers, remaining: Numbers, cash: Numbers, fx: Numbers) -> Numbers:
    """value = nominal / 100 x (dirty x remaining + cash) x fx, in the index currency (section 1.4).

    `remaining` is the fraction of `nominal` that has not been repaid since n, and `cash` is all that was paid since n.
    """
    return nominal / PAR * (dirty * remaining + cash) * fx


def basket_value(values: Floats) -> Floats:
    """The sum of the bonds' values, in the order of their names. At a rebalance it is base(n) (section 2.2)."""
    return ordered_sum(values)


def index_level(base_level: float, value: Numbers, base: float) -> Numbers:
    """level(t) = level(n) x sum of value(t) / base(n)."""
    return base_level * value / base


def formula(definition: Definition, settings: BondSettings) -> list[str]:
    settles = f"{settings.settlement_days} business days after t" if settings.settlement_days else "t itself"
    direct = ", or the last day on which cash was reinvested" * (settings.reinvestment == "direct")
    capped = f", scaled down where its {settings.cap.by} would weigh more than its cap" * settings.cap.applies
    price = "the ask of a bond that joins, and the bid of any other" if settings.entry_price == "ask" else "the bid"
    floored = " Principal is repaid at a ratio of at least 1." * settings.deflation_floor
    return [
        "level(t) = level(n) x sum of nominal / 100 x ((bid + accrued) x ratio x remaining + cash) x fx / base(n)",
        "base(n) = sum of nominal / 100 x (price + accrued) x ratio x fx",
        f"n is the last rebalance day before t{direct}.",
        f"nominal is the amount outstanding on the selection day{capped}.",
        f"price is {price}.",
        f"accrued is the interest per 100 nominal up to the settlement date, which is {settles}.",
        f"ratio is the index ratio of an inflation-linked bond, and 1 for any other.{floored}",
        "remaining is the fraction of nominal that has not been repaid since n.",
        "cash is what the bond has paid per 100 nominal since n: its coupons and redemptions.",
        f"fx is the latest London spot rate, in {definition.currency} for one unit of the bond's currency.",
    ]
