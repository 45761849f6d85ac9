"""The latest price of any instrument, member or not, adjusted for the actions since that price."""

import datetime as dt
from collections.abc import Container, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from indexledger.domain.engine.price_guards import require_stated_currencies
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.steps import apply
from indexledger.domain.methods.equity.actions.terms import spin_off_price
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context


class _Quote(NamedTuple):
    price: float
    priced_on: dt.date
    currency: str | None
    """None if none was stated then."""
    spin_off: Action | None = None


def quotes(context: Context, names: tuple[str, ...], day: dt.date, *, ignore_own: bool = False) -> Basket:
    """A basket with no shares, and NaN for what has no price. With `ignore_own`, the day's `q` instead of its close."""
    window = context.market.prices.window(day, day, names)
    prices = window.values[0] if window.days and not ignore_own else np.full(len(names), np.nan)
    priced_on = np.full(len(names), day.toordinal(), np.int32)
    currencies = context.currencies(names, day)
    status = {}
    if not ignore_own:
        with context.problems.gathering():
            require_stated_currencies(context.market.prices, day, day, names, currencies)
    if gaps := np.flatnonzero(np.isnan(prices)).tolist():
        book, wanted = context.book, {names[column] for column in gaps}
        wanted |= {rename.instrument for name in wanted & book.eventful for rename in book.lineage(name, day)}
        latest = context.market.prices.latest(day - ONE_DAY if ignore_own else day, wanted)
        touched = _touched(context, latest, day)
        for column in gaps:
            name, currency = names[column], currencies[column]
            if name in latest and name not in touched:
                prices[column], priced_on[column] = latest[name][1], latest[name][0].toordinal()
                continue
            with context.problems.gathering():
                if quote := _carried(context, name, day, day, latest):
                    since, quoted_in = quote.priced_on, quote.currency or currency
                    require_stated_currencies(context.market.prices, since, since, [name], [quoted_in])
                    prices[column] = context.restated(quote.price, quoted_in, currency, day)
                    priced_on[column] = since.toordinal()
                    if quote.spin_off:
                        status[name] = quote.spin_off
    return Basket(day, names, np.zeros(len(names)), prices, priced_on, currencies, status)


def adjusted(context: Context, price: float, actions: Sequence[Action]) -> float:
    """A price from before these actions, as it is carried after them."""
    for day, group in groupby(actions, context.applies_on):
        if steps := apply(context, list(group), price, 1.0, day, reinvests=False):
            price = steps[-1].q_after
    return price


def _touched(context: Context, latest: dict[str, tuple[dt.date, float]], day: dt.date) -> Container[str]:
    """Those whose latest price may not stand as it is."""
    book, oldest = context.book, min((date for date, _ in latest.values()), default=day)
    if context.market.prices.stating_currencies(oldest, day):
        return latest
    return {*book.names[book.span(oldest, day)], *context.unsettled(list(latest), oldest)}


def _carried(
    context: Context, name: str, named_by: dt.date, day: dt.date, latest: dict[str, tuple[dt.date, float]]
) -> _Quote | None:
    book = context.book
    quote, since = None, day
    if name in latest:
        since, price = latest[name]
        row = context.reference(name, since)
        quote = _Quote(price, since, row.currency if row else None)
    rename = book.arrival(name, named_by, "rename")
    if rename and (quote is None or since < rename.ex_date):
        eve = rename.ex_date - ONE_DAY
        if former := _carried(context, rename.instrument, eve, rename.ex_date, latest):
            quote, since = former, max(eve, former.priced_on)
    if quote is None and (spin_off := book.arrival(name, named_by, "spin_off")):
        since = spin_off.ex_date
        currency = context.currency(spin_off.instrument, since)
        quote = _Quote(spin_off_price(context, spin_off, day), since - ONE_DAY, currency, spin_off)
    return quote and quote._replace(price=adjusted(context, quote.price, book.of(name, since, day)))
