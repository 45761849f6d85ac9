"""The formulas of an equity index. Sections are those of the Germany 30 guideline.

Each takes one member's numbers, or arrays of them, and gives the same bits either way. `q` is a member's previous
close. Like each amount and price, it is in the share's currency, and `fx` is index currency for one unit of that.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.engine.numerics import ordered_sum

Floats = NDArray[np.float64]
N = TypeVar("N", float, Floats)


def worth(shares: N, price: N, fx: N) -> N:
    """x(i,t) x p(i,t) x f(i,t): one member's part of the level (section 3.1)."""
    return shares * price * fx


def level(shares: Floats, prices: Floats, fx: Floats) -> Floats:
    """Index(t) = sum over the members i of x(i,t) x p(i,t) x f(i,t) (section 3.1).

    x is the number of shares, p the price and f the FX rate. The members are along the last axis.
    """
    return ordered_sum(worth(shares, prices, fx))


def decrement(fee: float, days: N, basis: int) -> N:
    """1 - fee x ND(t,t-1) / 365, which turns x(i,t-1) into x(i,t) (section 3.1).

    `fee` is a fraction a year, ND the calendar `days` since the last calculation day, and `basis` a year's days.
    """
    return 1 - fee * days / basis


def net_dividend(amount: N, tax_percent: N) -> N:
    """D = the payment x the dividend correction factor, which is 1 less the withholding tax (sections 3.4 and 4)."""
    return amount * (1 - tax_percent / 100)


def shares_after_dividend(shares: N, q: N, net: N) -> N:
    """x(i,t) = x(i,t-1) x p(i,t-1) / (p(i,t-1) - D): the dividend buys more of its payer (section 3.4)."""
    return shares * q / (q - net)


def value_of_right(q: float, price: float, disadvantage: float, new: float, old: float) -> float:
    """rB = (p(i,t-1) - B - N) / (BV + 1) (section 3.5.2).

    B is the `price` of a new share, N its dividend `disadvantage`, and BV the subscription ratio, `old` for `new`.
    """
    return (q - price - disadvantage) / (old / new + 1)


def shares_after_rights(shares: float, q: float, right: float) -> float:
    """x(i,t) = x(i,t-1) x p(i,t-1) / (p(i,t-1) - rB): the rights are sold for more shares (section 3.5.2)."""
    return shares * q / (q - right)


def in_ratio(number: float, new: float, old: float) -> float:
    """x(i,t) = x(i,t-1) x new / old, for a split, a capital reduction or a new par value (sections 3.5.3 and 3.5.4).

    It also gives the shares of a spin-off or of an acquirer. The ratio stays two numbers, so whole shares are exact.
    """
    return number * new / old


def shares_bought(weight: N, index_level: float, price: N, fx: N) -> N:
    """Index shares = percentage weight x index value / trading price, in the index currency (section 4)."""
    return weight * index_level / (price * fx)


def scale_to_level(index_level: float, value: float) -> float:
    """What multiplies shares that are worth `value`, so that a rebalance or a removal does not move the level."""
    return index_level / value


# The formulas below are indexledger's own, for `reinvestment = "index"` and for weights by market value.


def shares_after_subscribing(shares: float, new: float, old: float) -> float:
    """shares x (1 + new / old): the index takes up its rights."""
    return shares * (old + new) / old


def price_after_subscribing(q: float, price: float, new: float, old: float) -> float:
    """(q x old + price x new) / (old + new): the theoretical price without the right."""
    return (q * old + price * new) / (old + new)


def reinvestment(previous_level: float, paid: float, subscribed: float) -> float:
    """V / (V - paid + subscribed), which multiplies every member's shares.

    `paid` is the day's dividends after tax and `subscribed` the cost of new shares, at the previous day's FX rates.
    """
    return previous_level / (previous_level - paid + subscribed)


def market_value(shares_outstanding: N, free_float: N, price: N, fx: N) -> N:
    """Free float market capitalisation, in the index currency (section 4)."""
    return shares_outstanding * free_float * price * fx
