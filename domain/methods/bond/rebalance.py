"""Buying a selection, which sets base(n) (guideline sections 1.4, 2.2 and 3)."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import over_limit
from indexledger.domain.methods.bond.basket import Base, Basket
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints
from indexledger.domain.methods.bond.level import basket_value, bond_value, dirty_price
from indexledger.domain.methods.bond.pricing import guards
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation, value
from indexledger.domain.methods.bond.selection.sizes import Sizes


@dataclass(frozen=True)
class Purchase:
    sizes: Sizes
    at_bid: Valuation
    at_ask: Flags
    prices: Floats
    priced_on: Ints
    values: Floats
    basket: Basket
    notes: list[Note]
    breaches: list[Breach]


@dataclass(frozen=True)
class Close:
    """One day's close, with the intermediate values that led to it."""

    level: float
    basket: Basket
    """After any rebalance or reinvestment."""
    valuation: Valuation | None
    """Its last row made the level. None on the start date."""
    purchase: Purchase | None


def valued_at_bid(context: Context, sizes: Sizes, day: dt.date, settled: dt.date) -> Valuation:
    return value(context, context.fresh_basket(day, settled, sizes.selection.day, sizes.bonds, sizes.nominal), [day])


def purchase(context: Context, sizes: Sizes, day: dt.date, level: float, held: Basket | None) -> Purchase:
    """A bond that was not held enters at its ask, if the settings say so. The first basket enters at bid."""
    at_bid = valued_at_bid(context, sizes, day, held.settlement if held else day)
    basket = at_bid.closing()
    notes, breaches = guards.fallbacks(context, at_bid), []
    notes += [Note(day, "warning", name, text.removesuffix(".")) for name, text in sizes.selection.warnings.items()]
    guards.check_currencies(context, at_bid)
    entering = np.zeros(len(basket.bonds), np.bool_)
    if held:
        removed = {removal.instrument for removal in context.removals.between(held.selection_day, day)}
        departed = tuple(held.names[column] for column in np.flatnonzero(held.redeemed).tolist())
        sold = [context.terms.place[name] for name in departed if name in removed]
        entering = np.isin(basket.bonds, held.bonds, invert=True) | np.isin(basket.bonds, sold)
        basket = replace(basket, departed=departed)
    at_ask = entering & (context.settings.entry_price == "ask")
    prices, priced_on = basket.bids.copy(), basket.priced_on.copy()
    if entering.any():
        breaches = _entrants_breaches(context, at_bid, entering)
    if at_ask.any():
        names = [basket.names[column] for column in np.flatnonzero(at_ask).tolist()]
        prices[at_ask], priced_on[at_ask] = context.latest(names, day, ask=True)
    for column in np.flatnonzero(at_ask).tolist():
        name, ask, bid = basket.names[column], prices.item(column), basket.bids.item(column)
        if np.isnan(ask):
            context.problems.add(stopped(day, [f"No ask of {name} on or before {day}, when it enters. Import one."]))
        elif (since := priced_on.item(column)) != day.toordinal():
            notes.append(guards.fallback(context, basket.bonds.item(column), day, "ask", ask, since))
        if over_limit(context.definition.guards, ask / bid - 1):
            breaches.append(Breach(day, name, ask, f"{name} enters at an ask of {ask:.10g}, with a bid of {bid:.10g}."))
    if sizes.weighing and sizes.selection.priced_by < day:
        _check_weighing(context, sizes.weighing.valued, entering, day, notes, breaches)
    context.problems.raise_first(day)
    dirty = np.where(basket.redeemed, 0.0, dirty_price(prices, at_bid.accrued[0], at_bid.ratios[0]))
    values = bond_value(basket.nominal, dirty, basket.remaining, basket.cash, at_bid.rates[0])
    basket = replace(basket, base=Base(day, level, float(basket_value(values))))
    return Purchase(sizes, at_bid, at_ask, prices, priced_on, values, basket, notes, breaches)


def reinvested(valuation: Valuation, level: float) -> Basket:
    """Cash is spread over the bonds in proportion, which only changes the base. With no bond left, it stays cash."""
    basket = valuation.closing()
    no_cash = np.zeros(len(basket.names))
    values = bond_value(basket.nominal, valuation.dirty[-1], basket.remaining, no_cash, valuation.rates[-1])
    if not basket.cash.any() or (bonds_alone := float(basket_value(values))) <= 0:
        return basket
    return replace(basket, base=Base(basket.day, level, bonds_alone), cash=no_cash)


def _entrants_breaches(context: Context, valued: Valuation, entering: Flags) -> list[Breach]:
    """No daily guard has seen an entrant's price, and a wrong one would move every later level."""
    basket = valued.opening
    previous = basket.bids.copy()
    names = [basket.names[column] for column in np.flatnonzero(entering).tolist()]
    previous[entering] = context.latest(names, basket.day - ONE_DAY)[0]
    return guards.breaches(context, valued, previous, entering)


def _check_weighing(
    context: Context, valued: Valuation, entering: Flags, day: dt.date, notes: list[Note], breaches: list[Breach]
) -> None:
    """The selection day's prices set the caps. They first matter on `day`, so that is when they are reported."""
    purpose = f"For the caps, on {valued.days[0]}"
    for note in guards.fallbacks(context, valued):
        notes.append(Note(day, note.type, note.subject, f"{purpose}: {note.text}"))
    if entering.any():
        seen = {currency for currency, enters in zip(valued.opening.currencies, entering, strict=True) if not enters}
        unseen = {currency: found for currency, found in valued.conversions.items() if currency not in seen}
        for breach in _entrants_breaches(context, replace(valued, conversions=unseen), entering):
            breaches.append(structs.replace(breach, date=day, text=f"{purpose}: {breach.text}"))
