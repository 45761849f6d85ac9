"""The candidates of a selection day: who is left out and why, and the market value of the others."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, filterfalse
from operator import attrgetter

import numpy as np

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Action, Members, Shares
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.share_counts import count_on, may_have_changed
from indexledger.domain.methods.equity.actions.types import describe
from indexledger.domain.methods.equity.basket import Floats
from indexledger.domain.methods.equity.pricing.carried_prices import quotes
from indexledger.domain.methods.equity.pricing.inputs import Context, Priced
from indexledger.domain.methods.equity.rebalancing.identity import identifier, readmitted_events
from indexledger.domain.methods.equity.rebalancing.outstanding import latest_shares
from indexledger.domain.selection.screens import Screener

NO_SHARES, NO_PRICE = "it has no shares row by then", "it has no price by then"
_SOME = Decimal("1e-30")


@dataclass(frozen=True)
class Candidates:
    """Each sequence follows the names of `priced.basket`, which are those that can be ranked."""

    listed: Members | None
    """None if every instrument with a `shares` row is a candidate."""
    listed_as: dict[str, str]
    """The list's name for each candidate that has been renamed."""
    left_out: dict[str, str]
    priced: Priced
    rows: list[Shares]
    counts: Floats
    """Shares outstanding on the day."""
    counted: dict[str, list[Action]]
    """The actions since each row, where there are any."""
    free_floats: Floats
    values: Floats


def candidates(context: Context, listed: Members | None, day: dt.date) -> Candidates:
    rows = _latest_rows(context, day)
    renamed = _renamed(context, dict.fromkeys(listed.weights, listed.date), day) if listed else {}
    listed_as = {name: former for former, name in renamed.items()}
    names = sorted({*listed.weights.keys() - renamed.keys(), *listed_as} if listed else rows)
    left_out = _objections(context, names, rows, listed, day)
    basket = quotes(context, tuple(filterfalse(left_out.__contains__, names) if left_out else names), day)
    if not (has_price := basket.prices > 0).all():
        left_out |= dict.fromkeys(compress(basket.names, (~has_price).tolist()), NO_PRICE)
        basket = basket.where(has_price.tolist())
    priced, own = context.priced(basket), list(map(rows.__getitem__, basket.names))
    counts = np.array([row.shares for row in own], np.float64)
    free_floats = np.array([1.0 if row.free_float is None else row.free_float for row in own], np.float64)
    counted = {}
    for name in sorted(may_have_changed(context, basket.columns)):
        column = basket.columns[name]
        with context.problems.gathering():
            counts[column], counted[name] = count_on(context, name, counts.item(column), rows[name].date, day)
    values = formulas.market_value(counts, free_floats, basket.prices, priced.rates)
    return Candidates(listed, listed_as, left_out, priced, own, counts, counted, free_floats, values)


def _latest_rows(context: Context, day: dt.date) -> dict[str, Shares]:
    """Under each instrument's identifier on `day`."""
    rows = latest_shares(context.market, day)
    named_on = {name: rows[name].date for name in context.book.renames.keys() & rows.keys()}
    for name, row in [(name, rows.pop(former)) for former, name in _renamed(context, named_on, day).items()]:
        if name not in rows or rows[name].date < row.date:
            rows[name] = row
    return rows


def _renamed(context: Context, named_on: Mapping[str, dt.date], day: dt.date) -> dict[str, str]:
    """The identifier on `day` of each instrument that has had another since it was named."""
    names = sorted(context.book.renames.keys() & named_on.keys())
    return {name: now for name in names if (now := identifier(context, name, named_on[name], day)) != name}


def _objections(
    context: Context, names: list[str], rows: dict[str, Shares], listed: Members | None, day: dt.date
) -> dict[str, str]:
    book, least = context.book, context.settings.selection.min_free_float
    found = dict.fromkeys(set(names).difference(rows), NO_SHARES)
    for name in book.eventful.intersection(names):
        named_on = max(fact.day if fact else dt.date.min for fact in (listed, rows.get(name)))
        forgiven = readmitted_events(context, name, named_on, day)
        if hit := next((event for event in book.hits(name, day) if event not in forgiven), None):
            found[name] = f"it is out after the {describe(hit)}"
    limit = Decimal(repr(least)) or _SOME
    thin = {name: row.free_float for name, row in rows.items() if row.free_float is not None and row.free_float < limit}
    for name in (thin.keys() & names) - found.keys() if thin else ():
        found[name] = f"its free float of {thin[name]} is below {least:g}" if least else "none of its shares float"
    return found | _screened(context, (name for name in names if name not in found), day)


def _screened(context: Context, names: Iterable[str], day: dt.date) -> dict[str, str]:
    rules = context.settings.selection
    if not rules.has_screens:
        return {}
    screener, read = Screener(rules), attrgetter("rating", *rules.include, *rules.exclude)
    # Thousands of rows share a few values in the columns that the screens read.
    verdicts: dict[object, tuple[str, list[str]]] = {}
    found = {}
    for name in names:
        row = context.described(name, day)
        if (cells := read(row)) not in verdicts:
            verdicts[cells] = "; ".join(screener.objections(row)), screener.doubts(row)
        objections, doubts = verdicts[cells]
        if objections:
            found[name] = objections
        elif doubts:
            context.problems.add(stopped(day, [f"The reference data of {name} {doubt}." for doubt in doubts]))
    return found
