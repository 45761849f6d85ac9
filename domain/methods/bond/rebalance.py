"""Buying a selection: base(n) = sum of nominal x (price + accrued) x ratio / 100 x fx (guideline sections 1.4, 2.2)."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.numerics import ordered_sum
from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import over_limit
from indexledger.domain.methods.bond import guards
from indexledger.domain.methods.bond.basket import Base, Basket
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints
from indexledger.domain.methods.bond.selection import Selection
from indexledger.domain.methods.bond.valuation import Valuation, value


@dataclass(frozen=True)
class Purchase:
    selection: Selection
    at_bid: Valuation
    at_ask: Flags
    prices: Floats
    priced_on: Ints
    values: Floats
    basket: Basket
    notes: list[Note]
    breaches: list[Breach]


def valued_at_bid(context: Context, selection: Selection, day: dt.date, settled: dt.date) -> Valuation:
    if selection.problems:
        raise stopped(day, selection.problems)
    terms, bonds = context.terms, np.flatnonzero(selection.chosen)
    rows, names = selection.rows[bonds], tuple(map(terms.names.__getitem__, bonds.tolist()))
    basket = Basket(
        day,
        context.settlement(day, settled),
        selection.day,
        Base(day, 1, 1),
        names,
        bonds,
        tuple(map(terms.currencies.__getitem__, rows.tolist())),
        terms.amounts[rows],
        *context.latest(names, day),
        cash=np.zeros(len(bonds)),
        redeemed=np.zeros(len(bonds), np.bool_),
    )
    return value(context, basket, [day])


def purchase(context: Context, selection: Selection, day: dt.date, level: float, held: Basket | None) -> Purchase:
    """A bond that was not held enters at its ask, if the settings say so. The first basket enters at bid."""
    at_bid = valued_at_bid(context, selection, day, held.settlement if held else day)
    basket = at_bid.closing()
    notes, breaches = guards.fallbacks(context, at_bid), []
    entering = np.isin(basket.bonds, held.bonds, invert=True) if held else np.zeros(len(basket.bonds), np.bool_)
    at_ask = entering & (context.settings.entry_price == "ask")
    prices, priced_on = basket.bids.copy(), basket.priced_on.copy()
    if entering.any():
        # No daily guard has seen an entrant's price, and a wrong one would move every later level.
        names = [basket.names[column] for column in np.flatnonzero(entering).tolist()]
        previous = basket.bids.copy()
        previous[entering] = context.latest(names, day - ONE_DAY)[0]
        breaches = guards.breaches(context, at_bid, previous, entering)
        if at_ask.any():
            prices[at_ask], priced_on[at_ask] = context.latest(names, day, ask=True)
    for column in np.flatnonzero(at_ask).tolist():
        name, ask, bid = basket.names[column], prices.item(column), basket.bids.item(column)
        if np.isnan(ask):
            context.problems.add(stopped(day, [f"No ask of {name} on or before {day}, when it enters. Import one."]))
        elif (since := priced_on.item(column)) != day.toordinal():
            notes.append(guards.fallback(context, basket.bonds.item(column), day, "ask", ask, since))
        if over_limit(context.definition.guards, ask / bid - 1):
            breaches.append(Breach(day, name, ask, f"{name} enters at an ask of {ask:.10g}, with a bid of {bid:.10g}."))
    context.problems.raise_first(day)
    dirty = np.where(basket.redeemed, 0.0, (prices + at_bid.accrued[0]) * at_bid.ratios[0])
    values = basket.nominal / 100 * (dirty + basket.cash) * at_bid.rates[0]
    basket = replace(basket, base=Base(day, level, float(ordered_sum(values))))
    return Purchase(selection, at_bid, at_ask, prices, priced_on, values, basket, notes, breaches)


def reinvested(valuation: Valuation, level: float) -> Basket:
    """Cash is spread over the bonds in proportion, which only changes the base. With no bond left, it stays cash."""
    basket = valuation.closing()
    bonds_alone = float(ordered_sum(basket.nominal / 100 * valuation.dirty[-1] * valuation.rates[-1]))
    if not basket.cash.any() or bonds_alone <= 0:
        return basket
    return replace(basket, base=Base(basket.day, level, bonds_alone), cash=np.zeros(len(basket.names)))
