"""Bringing a number of shares up to a later day, through splits and rights issues."""

import datetime as dt
from collections.abc import Container

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.terms import terms_of
from indexledger.domain.methods.equity.actions.types import DIVIDENDS, RATIOS, describe, ratio
from indexledger.domain.methods.equity.pricing.carried_prices import adjusted, quotes
from indexledger.domain.methods.equity.pricing.inputs import Context

CHANGES_COUNT = frozenset({*RATIOS, "rights"})


def may_have_changed(context: Context, names: Container[str]) -> set[str]:
    """Those for which `count_on` may give another number."""
    book = context.book
    changed = {*book.arrivals, *(action.instrument for action in book.rare if action.type in CHANGES_COUNT)}
    return {name for name in changed if name in names}


def count_on(context: Context, name: str, count: float, since: dt.date, day: dt.date) -> tuple[float, list[Action]]:
    """What `count` shares of `since` have become on `day`, and the actions that made it so."""
    applied = []
    for action in context.book.history(name, since, day):
        if action.type in RATIOS:
            count = formulas.in_ratio(count, *ratio(action, day))
            applied.append(action)
        elif action.type == "rights" and is_taken_up(context, action):
            count = formulas.shares_after_subscribing(count, *ratio(action, day))
            applied.append(action)
    return count, applied


def is_taken_up(context: Context, rights: Action) -> bool:
    """Whether the new shares were priced below the previous close, as the day's dividends left it."""
    if rights.key not in context.taken_up:
        price = terms_of(context, rights).price
        context.taken_up[rights.key] = not price or price < _previous_close(context, rights)
    return context.taken_up[rights.key]


def _previous_close(context: Context, rights: Action) -> float:
    name, day = rights.instrument, rights.ex_date
    apart = context.apart()
    q = quotes(apart, (name,), day - ONE_DAY).prices.item(0)
    apart.problems.raise_first(day)
    if not q > 0:
        need = f"No price of {name} before the {describe(rights)} shows whether its new shares count"
        raise stopped(day, [f"{need}. Import one, or a number of shares dated after it."])
    dividends = [action for action in context.book.of(name, day - ONE_DAY, day) if action.type in DIVIDENDS]
    return adjusted(context, q, dividends)
