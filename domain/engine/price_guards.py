"""The guards that every method which prices members applies in the same way."""

import datetime as dt
from collections.abc import Sequence

from indexledger.domain.engine.notes import Breach, Note, suspect
from indexledger.domain.errors import stopped
from indexledger.domain.facts.currencies import currency_meant
from indexledger.domain.index.definition import DAYS_WITHOUT_PRICES, Guards
from indexledger.domain.market.calendars import Calendar
from indexledger.domain.market.prices import Prices


def days_without_prices(
    guards: Guards,
    calendar: Calendar,
    days: Sequence[dt.date],
    newest: Sequence[int],
    breaches: list[Breach],
    notes: list[Note],
) -> None:
    """Add a finding for each of `days` that ends too long a run of days on which no member has a price.

    `newest` has, for each day, the ordinal of the latest date on or before it on which any member was priced.
    """
    stated = guards.max_days_without_prices
    limit = DAYS_WITHOUT_PRICES if stated is None else stated
    for day, ordinal in zip(days, newest, strict=True):
        if day.toordinal() - ordinal > limit:
            since = dt.date.fromordinal(ordinal)
            if (count := calendar.age(since, day)) > limit:
                text = (
                    f"No member has had a price since {since}, which makes {count} calculation days, over the limit "
                    f"of {limit} (guards.max_days_without_prices). Import the prices, and check the dates in the "
                    "last file and in --through."
                )
                suspect(None if stated is None else True, Breach(day, "", count, text), breaches, notes)


def require_stated_currencies(
    prices: Prices, first: dt.date, last: dt.date, names: Sequence[str], currencies: Sequence[str]
) -> None:
    """Stop at the first day from `first` to `last` on which a file gave one of these a price in another currency.

    The stop is on the price's own date. It costs next to nothing where no file stated a currency.
    """
    own: dict[str, str] = {}
    passed: tuple[object, object] = (None, None)
    for priced in prices.stating_currencies(first, last):
        if priced.instruments is passed[0] and priced.currencies is passed[1]:
            continue
        own = own or dict(zip(names, currencies, strict=True))
        problems = [
            f"The price of {name} on {priced.date} was delivered in {stated}, but its currency is {own[name]}. "
            f"Import the price in {own[name]}, or import its currency as instruments."
            for name, stated in zip(priced.instruments, priced.currencies or (), strict=True)
            if stated and own.get(name, stated) != stated and currency_meant(stated, own[name]) != own[name]
        ]
        if problems:
            raise stopped(priced.date, problems)
        passed = (priced.instruments, priced.currencies)
