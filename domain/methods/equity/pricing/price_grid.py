"""Carrying a basket through days on which its members stay the same, as arrays of day by member."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.events import Opening, next_event, open_day
from indexledger.domain.methods.equity.actions.steps import EXITS, Step, apply
from indexledger.domain.methods.equity.basket import Basket, Floats, Ordinals
from indexledger.domain.methods.equity.pricing.carried_prices import adjusted
from indexledger.domain.methods.equity.pricing.inputs import Context

# Arrays of this many days stay in the processor's cache. Where a stretch ends changes no bit.
_LONGEST = 128
# With more members than this, a call for each day is faster than accumulating down each column.
_WIDE = 200


class Adjustment(NamedTuple):
    """One member's actions on one day."""

    day: dt.date
    row: int
    column: int
    steps: list[Step]
    q_priced_on: int


@dataclass(frozen=True)
class Stretch:
    """In each array, row 0 is the close before `days`."""

    opening: Opening
    days: list[dt.date]
    ordinals: Ordinals
    decrements: Floats
    """What each of `days` multiplies the shares by."""
    shares: Floats
    prices: Floats
    priced_on: Ordinals
    adjustments: list[Adjustment]

    def closing(self) -> Basket:
        start = self.opening.basket
        priced_on = self.priced_on[-1]
        status = {
            name: event
            for name, event in (start.status | self.opening.exits).items()
            if event.type != "spin_off" or priced_on[start.columns[name]] < event.ex_date.toordinal()
        }
        return Basket(self.days[-1], start.names, self.shares[-1], self.prices[-1], priced_on, start.currencies, status)


def next_stretch(context: Context, basket: Basket, days: list[dt.date], decrement_percent: float) -> Stretch:
    """As many of `days` as pass without an event, or the day of one alone.

    shares(t) = shares(t-1) x (1 - decrement x calendar days / basis), then the day's actions (guideline section 3.1).
    """
    days, opening = days[:_LONGEST], Opening(basket)
    if (event_date := next_event(context, basket, days[-1])) is not None:
        if row := bisect_left(days, event_date):
            days = days[:row]
        else:
            days, opening = days[:1], open_day(context, basket, days[0])
    basket = opening.basket
    ordinals = np.array([basket.day.toordinal(), *map(dt.date.toordinal, days)], np.int32)
    basis = DAYS_A_YEAR[context.settings.decrement_day_count]
    decrements = formulas.decrement(decrement_percent / 100, np.diff(ordinals).astype(np.float64), basis)
    grid = _PriceGrid(context, opening, days, ordinals)
    shares = np.empty((len(ordinals), len(basket.names)))
    shares[0] = basket.shares
    adjustments: list[Adjustment] = []
    done = 0
    for row, by_column in _actions_by_row(context, opening, days).items():
        _decrement(shares[done : row + 1], decrements[done:row])
        adjustments += _adjust(context, opening, grid, shares[row], row, days[row - 1], by_column)
        done = row
    _decrement(shares[done:], decrements[done:])
    return Stretch(opening, days, ordinals, decrements, shares, *grid.on_calculation_days(), adjustments)


class _PriceGrid:
    """The latest price and its date, on each calculation day and on each other day that has prices."""

    def __init__(self, context: Context, opening: Opening, days: list[dt.date], ordinals: Ordinals) -> None:
        basket = opening.basket
        window = context.market.prices.window(basket.day + ONE_DAY, days[-1], basket.names)
        for name, rename in opening.former.items():
            before = context.market.prices.window(basket.day + ONE_DAY, rename.ex_date - ONE_DAY, [rename.instrument])
            window.values[: len(before.days), basket.columns[name]] = before.values[:, 0]
        self.rows: list[int] | range
        if window.days == days:
            self.days, self.rows = [basket.day, *days], range(len(ordinals))
            self.prices = np.concatenate((basket.prices[None], window.values))
        else:
            self.days = sorted({basket.day, *days, *window.days})
            row_of = {day: row for row, day in enumerate(self.days)}
            self.rows = [0, *(row_of[day] for day in days)]
            ordinals = np.array([day.toordinal() for day in self.days], np.int32)
            self.prices = np.full((len(self.days), len(basket.names)), np.nan)
            self.prices[0] = basket.prices
            self.prices[[row_of[day] for day in window.days]] = window.values
        self.priced_on = np.empty(self.prices.shape, np.int32)
        self.priced_on[0], self.priced_on[1:] = basket.priced_on, ordinals[1:, None]
        for name, event in basket.status.items():
            prices = self.prices[:, basket.columns[name]]
            if event.type in EXITS:
                prices[1:] = np.nan
            elif event.type == "insolvency":
                prices[self.rows] = np.nan_to_num(prices[self.rows])
        self._carry()

    def _carry(self) -> None:
        missing = np.isnan(self.prices)
        if missing.any():
            columns = np.flatnonzero(missing.any(axis=0))
            sources = np.where(missing[:, columns], 0, np.arange(len(missing))[:, None])
            np.maximum.accumulate(sources, out=sources)
            self.prices[:, columns] = self.prices[sources, columns]
            self.priced_on[:, columns] = self.priced_on[sources, columns]

    def close_before(self, ex_date: dt.date, column: int) -> tuple[float, int]:
        row = bisect_left(self.days, ex_date) - 1
        return self.prices.item(row, column), self.priced_on.item(row, column)

    def carry_adjusted(self, context: Context, row: int, column: int, actions: list[Action], q: float) -> None:
        """A price from before an ex-date is carried as the actions left it."""
        row = self.rows[row]
        priced_on = self.priced_on.item(row, column)
        if priced_on < actions[-1].ex_date.toordinal():
            later = [action for action in actions if action.ex_date.toordinal() > priced_on]
            if len(later) < len(actions):
                q = adjusted(context, self.prices.item(row, column), later)
            self.prices[row:, column][self.priced_on[row:, column] == priced_on] = q

    def on_calculation_days(self) -> tuple[Floats, Ordinals]:
        if len(self.rows) == len(self.days):
            return self.prices, self.priced_on
        return self.prices[self.rows], self.priced_on[self.rows]


def _actions_by_row(context: Context, opening: Opening, days: list[dt.date]) -> dict[int, dict[int, list[Action]]]:
    """An action applies on the first calculation day on or after its ex-date. Nothing moves a frozen member."""
    basket = opening.basket
    found: dict[int, dict[int, list[Action]]] = defaultdict(lambda: defaultdict(list))
    if actions := context.book.all.between(basket.day + ONE_DAY, days[-1]):
        frozen = basket.frozen()
        for action in actions:
            name = opening.renamed.get(action.instrument, action.instrument)
            column = basket.columns.get(name)
            if column is not None and name not in frozen and basket.shares.item(column):
                found[bisect_left(days, action.ex_date) + 1][column].append(action)
    return found


def _decrement(shares: Floats, factors: Floats) -> None:
    """Fill the rows after the first. Each rounds from the one before, as it would if the run had stopped there."""
    if len(factors) > 1 and (factors == 1).all():
        shares[1:] = shares[0]
    elif len(factors) == 1 or shares.shape[1] > _WIDE:
        for before, after, factor in zip(shares, shares[1:], factors, strict=False):
            np.multiply(before, factor, after)
    else:
        shares[1:] = factors[:, None]
        np.multiply.accumulate(shares, out=shares)


def _adjust(
    context: Context,
    opening: Opening,
    grid: _PriceGrid,
    shares: Floats,
    row: int,
    day: dt.date,
    by_column: dict[int, list[Action]],
) -> list[Adjustment]:
    adjustments = []
    tax_on = partial(context.withholding, day=day)
    for column, actions in sorted(by_column.items()):
        q, priced_on = grid.close_before(actions[0].ex_date, column)
        try:
            if steps := apply(actions, q, shares.item(column), day, tax_on):
                shares[column] = steps[-1].shares_after
                grid.carry_adjusted(context, row, column, actions, steps[-1].q_after)
                adjustments.append(Adjustment(day, row, column, steps, priced_on))
        except StoppedError as error:
            context.problems.add(error)
    if opening.events:
        for step in (step for adjustment in adjustments for step in adjustment.steps):
            if (action := step.actions[0]).type == "spin_off" and action.other:
                shares[opening.basket.columns[opening.renamed.get(action.other, action.other)]] += step.value
    return adjustments
