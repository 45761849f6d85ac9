"""The actions of some days, sorted by how they apply: ordinary dividends in arrays, the rest one by one, or never."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.events import Opening
from indexledger.domain.methods.equity.basket import Floats, Ordinals, Places
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.price_grid import PriceGrid

# A dividend of this share of the price is too small for the guard on contradicted actions to look at.
_SMALL = 0.13
_NO_PLACES, _NO_FLOATS = np.empty(0, np.intp), np.empty(0)


@dataclass(frozen=True)
class Dividends:
    """Those that are their payer's only action of the day, with its own price on that day and on the day before.

    They come in the order of their rows. `steps.apply` would give each the same bits.
    """

    places: Places
    """In the book of actions."""
    rows: Places
    columns: Places
    q: Floats
    amounts: Floats
    net: Floats


@dataclass
class Due:
    dividends: Dividends = Dividends(_NO_PLACES, _NO_PLACES, _NO_PLACES, _NO_FLOATS, _NO_FLOATS, _NO_FLOATS)
    others: dict[int, dict[int, list[Action]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    """By row and column."""
    blocked: list[Action] = field(default_factory=list)
    """Those of members that are frozen, or that had no shares at the close before."""
    outside: list[int] = field(default_factory=list)
    """The places of those whose instrument is no member."""


def actions_due(context: Context, opening: Opening, grid: PriceGrid, days: list[dt.date], ordinals: Ordinals) -> Due:
    """An action applies on the first calculation day on or after its ex-date. Nothing moves a frozen member."""
    book, basket, due = context.book, opening.basket, Due()
    span = book.span(basket.day, days[-1])
    if not (names := book.names[span]):
        return due
    current = map(opening.renamed.get, names, names) if opening.renamed else names
    columns = np.fromiter(map(basket.columns.get, current, repeat(-1)), np.intp, len(names))
    places = np.arange(span.start, span.stop)
    if columns.min() < 0:
        due.outside = places[columns < 0].tolist()
        places, columns = places[columns >= 0], columns[columns >= 0]
    if basket.status or not basket.shares.all():
        is_live = basket.shares != 0
        is_live[[basket.columns[name] for name in basket.frozen()]] = False
        due.blocked = [book.actions[place] for place in places[~is_live[columns]].tolist()]
        places, columns = places[is_live[columns]], columns[is_live[columns]]
    if not len(places):
        return due
    rows = ordinals.searchsorted(book.ex_dates[places])
    before, on_day = grid.rows[rows - 1], grid.rows[rows]
    q, amounts = grid.prices[before, columns], book.amounts[places]
    net = formulas.net_dividend(amounts, context.steady_tax(basket.names, basket.day, days[-1])[columns])
    # A comparison with NaN is false, so this leaves out other actions, and dividends with no steady tax.
    plain = (amounts < _SMALL * q) & (net <= amounts)
    if grid.has_gaps or len(grid.days) > len(ordinals):
        plain &= (on_day - before == 1) & (grid.priced_on[on_day, columns] == ordinals[rows])
    plain &= grid.priced_on[before, columns] == ordinals[rows - 1]
    plain &= _alone(rows * len(basket.names) + columns)
    if book.names_currencies:
        stated = zip(map(book.actions.__getitem__, places.tolist()), columns.tolist(), strict=True)
        plain &= [action.currency in (None, basket.currencies[column]) for action, column in stated]
    if opening.events or opening.restated:
        plain[:] = False
    found = (places, rows, columns, q, amounts, net)
    if plain.all():
        due.dividends = Dividends(*found)
        return due
    due.dividends = Dividends(places[plain], rows[plain], columns[plain], q[plain], amounts[plain], net[plain])
    for place, row, column in zip(*(array[~plain].tolist() for array in (places, rows, columns)), strict=True):
        due.others[row][column].append(book.actions[place])
    return due


def _alone(cells: Places) -> NDArray[np.bool_] | bool:
    ordered = np.sort(cells)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    return ~np.isin(cells, shared) if len(shared) else True
