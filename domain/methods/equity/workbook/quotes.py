"""The latest price of an instrument that the index does not hold, as a formula over the record."""

import datetime as dt
from typing import NamedTuple

from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.workbook.actions import Actions
from indexledger.domain.methods.equity.workbook.sources import Sources
from indexledger.domain.workbook.formulas import Formula


class _Found(NamedTuple):
    price: Formula
    priced_on: dt.date
    currency: str | None


def quote(sources: Sources, name: str, currency: str, day: dt.date) -> Formula:
    """As `pricing.carried_prices.quotes` finds it, in `currency`."""
    if sources.book.has_price(day, name):
        return sources.book.price(day, name)
    found = _carried(sources, name, day, day, day)
    assert found is not None, "The calculation has found a price."
    return sources.restated(found.price, found.currency or currency, currency, day)


def _carried(sources: Sources, name: str, named_by: dt.date, through: dt.date, day: dt.date) -> _Found | None:
    """Its own latest price, that of its former identifier, or a spin-off's stated one; then the actions since."""
    context, found, since = sources.context, None, through
    if latest := context.market.prices.latest(day, [name]).get(name):
        row = context.reference(name, since := latest[0])
        found = _Found(sources.book.price(since, name), since, row.currency if row else None)
    rename = context.book.arrival(name, named_by, "rename")
    if rename and (found is None or since < rename.ex_date):
        eve = rename.ex_date - ONE_DAY
        if former := _carried(sources, rename.instrument, eve, rename.ex_date, day):
            found, since = former, max(eve, former.priced_on)
    if found is None and (spin_off := context.book.arrival(name, named_by, "spin_off")):
        since = spin_off.ex_date
        found = _Found(sources.money(spin_off, "price"), since - ONE_DAY, context.currency(spin_off.instrument, since))
    return found and found._replace(price=Actions(sources).carried(found.price, context.book.of(name, since, through)))
