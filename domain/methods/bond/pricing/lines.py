"""A valued basket as lines of shares, prices and rates: one for each bond, and one for the cash in each currency."""

import math

import numpy as np

from indexledger.domain.engine.method_contract import Held, Holding
from indexledger.domain.methods.bond.instrument.date_arrays import Floats
from indexledger.domain.methods.bond.level import PAR
from indexledger.domain.methods.bond.pricing.valuation import Valuation


def held_lines(valued: Valuation, index_currency: str, scale: float) -> list[Held]:
    """Shares are hundreds of nominal for each index unit, and prices are dirty. `scale` is level(n) / base(n).

    A new run of days starts where a bond is redeemed, or a currency first has cash.
    """
    basket, hundreds = valued.opening, valued.opening.nominal / PAR
    cash = _cash(valued)
    currencies = [*basket.currencies, *cash]
    names = [*basket.names, *("CASH" if currency == index_currency else f"CASH {currency}" for currency in cash)]
    shares = np.column_stack((hundreds * valued.remaining, *cash.values())) * scale
    prices = np.column_stack((valued.dirty, np.ones((len(valued.days), len(cash)))))
    rates = np.column_stack((valued.rates, valued.rates[:, [basket.currencies.index(currency) for currency in cash]]))
    present = np.column_stack((~valued.redeemed, *(amounts != 0 for amounts in cash.values())))
    starts = [0, *(np.flatnonzero((present[1:] != present[:-1]).any(axis=1)) + 1).tolist()]
    found = []
    for start, end in zip(starts, [*starts[1:], len(present)], strict=True):
        columns = np.flatnonzero(present[start]).tolist()
        labels = ([names[column] for column in columns], [currencies[column] for column in columns])
        found.append(Held(valued.days[start:end], *labels, *(x[start:end, columns] for x in (shares, prices, rates))))
    return found


def holdings(valued: Valuation, scale: float, index_currency: str) -> list[Holding]:
    """Of the last day."""
    (*_, held), total = held_lines(valued, index_currency, 1.0), valued.totals.item(-1)
    lines = zip(
        held.names, held.currencies, *(x[-1].tolist() for x in (held.shares, held.prices, held.fx)), strict=True
    )
    return [
        Holding(name, shares * scale, price, shares * price * rate / total, currency)
        for name, currency, shares, price, rate in lines
    ]


def _cash(valued: Valuation) -> dict[str, Floats]:
    """By currency, for each day."""
    basket, paid = valued.opening, np.flatnonzero(valued.cash.any(axis=0)).tolist()
    found = {}
    for currency in sorted({basket.currencies[column] for column in paid}):
        columns = [column for column in paid if basket.currencies[column] == currency]
        amounts = basket.nominal[columns] / PAR * valued.cash[:, columns]
        found[currency] = np.array([math.fsum(row) for row in amounts.tolist()])
    return found
