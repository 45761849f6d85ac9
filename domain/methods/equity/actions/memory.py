"""Which actions a resumed run still needs, once it no longer loads their days."""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress

from indexledger.domain.engine.moved_actions import MOVED_WITHIN
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Action, Members, Shares
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.share_counts import CHANGES_COUNT, is_taken_up
from indexledger.domain.methods.equity.actions.terms import draws_on_other_facts, terms_of
from indexledger.domain.methods.equity.actions.types import EVENTS, RATIOS
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.state import Remembered


def remember(context: Context, reads_from: dt.date, held: Basket) -> Remembered:
    """What cannot be worked out now is left out. It stops the calculation only if it is ever needed."""
    book, last = context.book, reads_from - ONE_DAY
    counted = _counted(context, last, held.day)
    earlier = _still_needed(context, last, held, counted)
    live = earlier + book.actions[book.span(last, held.day)]
    terms, taken_up = [], []
    for action in live if book.names_currencies else (action for action in live if action.type == "rights"):
        with suppress(StoppedError):
            if draws_on_other_facts(context, action):
                terms.append((action.key, terms_of(context, action)))
            if action.type == "rights" and counted(action):
                taken_up.append((action.key, is_taken_up(context, action)))
    return Remembered(earlier, terms, taken_up)


def _still_needed(context: Context, last: dt.date, held: Basket, counted: Callable[[Action], bool]) -> list[Action]:
    """Of the actions up to `last`: every event, the most recent, and whatever still bears on a number."""
    book, settings = context.book, context.settings
    recent = book.span(min(held.day - MOVED_WITHIN, last), last)
    old = book.actions[: recent.start]
    if not old:
        return book.actions[recent]
    priced_on = _stale(context, set(book.names[: recent.start]), old[-1].ex_date, last, held)
    paid_on = {}
    if settings.takes_last_dividend:
        paid_on = {one.instrument: one.ex_date for one in book.actions[: recent.stop] if one.type == "dividend"}

    def matters(action: Action) -> bool:
        if action.type == "dividend":
            return action.ex_date == paid_on.get(action.instrument)
        if action.type in RATIOS and settings.takes_last_dividend:
            return True
        return action.type in EVENTS or (action.type in CHANGES_COUNT and counted(action))

    if not priced_on and not paid_on:
        old = [action for action in book.rare if action.ex_date <= old[-1].ex_date]
    kept = [one for one in old if one.ex_date > priced_on.get(one.instrument, dt.date.max) or matters(one)]
    return kept + book.actions[recent]


def _stale(context: Context, names: set[str], before: dt.date, day: dt.date, held: Basket) -> dict[str, dt.date]:
    """The date of each latest or frozen price by `day` that is from `before` a date. Later actions still adjust it."""
    arrivals = context.book.arrivals
    priced_on = {name: arrivals[name][0].ex_date - ONE_DAY for name in arrivals.keys() & names}
    for priced, found in context.market.prices.latest_days(day, names):
        priced_on |= dict.fromkeys(found if priced.date < before else priced_on.keys() & found, priced.date)
    for name in held.frozen():
        priced_on[name] = dt.date.fromordinal(min(held.priced_on.item(held.columns[name]), day.toordinal()))
    return {name: date for name, date in priced_on.items() if date < before}


def _counted(context: Context, last: dt.date, today: dt.date) -> Callable[[Action], bool]:
    """Whether an action may yet multiply a number of shares: a `shares` row's, or a list's."""
    if not context.settings.selects:
        listed = context.market.all(Members).latest(today)
        since = listed.date if listed and listed.shares else dt.date.max
        return lambda action: action.ex_date > since

    def counted(action: Action) -> bool:
        row = context.market.series(Shares, action.instrument).latest(last)
        return row is None or action.ex_date > row.date

    return counted
