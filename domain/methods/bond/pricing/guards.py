"""Saying when a price is not the day's own, and stopping at one that is too old or has moved too far."""

import datetime as dt
from bisect import bisect_left
from itertools import compress

import numpy as np

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.price_guards import days_without_prices, require_stated_currencies
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import move_limit, require_fresh
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation


def fallbacks(context: Context, valuation: Valuation) -> list[Note]:
    basket = valuation.opening
    notes = [note for found in valuation.conversions.values() for note in found.notes]
    carried = (valuation.priced_on != valuation.ordinals[:, None]) & valuation.quoted
    for row, column in np.argwhere(carried).tolist() if carried.any() else ():
        price, since = valuation.bids.item(row, column), valuation.priced_on.item(row, column)
        notes.append(fallback(context, basket.bonds.item(column), valuation.days[row], "bid", price, since))
    return notes


def fallback(context: Context, bond: int, day: dt.date, side: str, price: float, priced_on: int) -> Note:
    """A bond in default may have no price for any time. Any other price that is too old becomes a problem."""
    name, since = context.terms.names[bond], dt.date.fromordinal(priced_on)
    if is_due := context.defaults.dates.item(bond) > day.toordinal():
        with context.problems.gathering():
            require_fresh(context.definition.guards, context.calendar, f"{side} of {name}", since, day)
    return Note(day, "fallback", name, f"No {side} of {name}: {price:.10g} of {since} is carried", is_due)


def breaches(context: Context, valuation: Valuation, previous: Floats, among: Flags | None = None) -> list[Breach]:
    """Each bid against the one before it. `previous` are those before the first day."""
    basket, bids = valuation.opening, valuation.bids
    found = [breach for conversion in valuation.conversions.values() for breach in conversion.breaches]
    before = np.concatenate((previous[None], bids[:-1]))
    suspect = np.abs(bids / before - 1) > move_limit(context.definition.guards)
    if suspect.any():
        suspect &= valuation.quoted & (valuation.ordinals[:, None] < context.defaults.dates[basket.bonds])
        for row, column in np.argwhere(suspect if among is None else suspect & among).tolist():
            name, bid, q = basket.names[column], bids.item(row, column), before.item(row, column)
            text = f"{name} moved {bid / q - 1:+.1%}, from {q:.10g} to {bid:.10g}. Is it wrong, or a default missing?"
            found.append(Breach(valuation.days[row], name, bid, text))
    return found


def check_currencies(context: Context, valuation: Valuation) -> None:
    """A bid whose file stated another currency than the bond's becomes a problem."""
    basket, prices = valuation.opening, context.market.prices
    oldest = dt.date.fromordinal(int(valuation.priced_on[0].min()))
    for priced in prices.stating_currencies(min(oldest, basket.day + ONE_DAY), valuation.days[-1]):
        used = ((valuation.priced_on == priced.date.toordinal()) & valuation.quoted).any(axis=0).tolist()
        names, currencies = (list(compress(each, used)) for each in (basket.names, basket.currencies))
        try:
            require_stated_currencies(prices, priced.date, priced.date, names, currencies)
        except StoppedError as error:
            context.problems.add(stopped(valuation.days[bisect_left(valuation.days, priced.date)], error.problems))


def check_silence(context: Context, valuation: Valuation, breaches: list[Breach], notes: list[Note]) -> None:
    """Days on which no bond has a bid. They do not count while all are redeemed or in default."""
    is_due = valuation.quoted & (valuation.ordinals[:, None] < context.defaults.dates[valuation.opening.bonds])
    newest = np.where(is_due.any(axis=1), valuation.priced_on.max(axis=1), valuation.ordinals).tolist()
    days_without_prices(context.definition.guards, context.calendar, valuation.days, newest, breaches, notes)
