"""Carrying a basket through days on which its members stay the same, as arrays of day by member."""

import datetime as dt
import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from indexledger.domain.errors import StoppedError
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.market.fx import Conversion
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.due import Due, actions_due
from indexledger.domain.methods.equity.actions.events import Opening, next_event, open_day
from indexledger.domain.methods.equity.actions.steps import Step, apply
from indexledger.domain.methods.equity.basket import Basket, Floats, Ordinals
from indexledger.domain.methods.equity.pricing.inputs import Context, Priced, fx_rates
from indexledger.domain.methods.equity.pricing.price_grid import PriceGrid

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


class Reinvestment(NamedTuple):
    """One day's cash, spread over the whole index. The sums are in index points, at the previous day's FX rates."""

    value: float
    paid: float
    subscribed: float
    factor: float
    rates: Floats


@dataclass(frozen=True)
class Stretch:
    """In `shares`, `prices` and `priced_on`, row 0 is the close before `days`."""

    opening: Opening
    days: list[dt.date]
    ordinals: Ordinals
    decrements: Floats
    """What each of `days` multiplies the shares by."""
    shares: Floats
    prices: Floats
    priced_on: Ordinals
    has_gaps: bool
    conversions: dict[str, Conversion]
    fx: Floats
    """For each of `days` and each member. Provisional shares need none, and have ones."""
    due: Due
    other_adjustments: list[Adjustment]
    """Those of `due.others`. `adjustments` gives them together with the dividends."""
    reinvestments: dict[int, Reinvestment]
    reinvests: bool

    def priced(self) -> Priced:
        """At the last close. What was to be said of its rates has been said."""
        last = {
            name: Conversion(found.factors[-1:], found.fixings[-1:], [], []) for name, found in self.conversions.items()
        }
        return Priced(self.closing(), last, self.fx[-1])

    def closing(self, row: int = -1) -> Basket:
        start, priced_on = self.opening.basket, self.priced_on[row]
        status = {
            name: event
            for name, event in self.opening.status.items()
            if event.type != "spin_off" or priced_on[start.columns[name]] < event.ex_date.toordinal()
        }
        day = dt.date.fromordinal(self.ordinals.item(row))
        return Basket(day, start.names, self.shares[row], self.prices[row], priced_on, start.currencies, status)


def next_stretch(context: Context, basket: Basket, days: list[dt.date], *, provisional: bool = False) -> Stretch:
    """As many of `days` as pass without an event, or the day of one alone.

    Each day takes the decrement from the shares, and then applies its actions (guideline section 3.1). For provisional
    shares, whatever multiplies all members alike would cancel out, and is left out.
    """
    days, opening = days[:_LONGEST], Opening(basket)
    if (event_date := next_event(context, basket, days[-1])) is not None:
        if row := bisect_left(days, event_date):
            days = days[:row]
        else:
            days, opening = days[:1], open_day(context, basket, days[0])
    return _Carry(context, opening, days, provisional).stretch()


def adjustments(context: Context, stretch: Stretch, first: dt.date, last: dt.date = dt.date.max) -> list[Adjustment]:
    """Each member's actions on these days, step by step, by day and then by member."""
    found = [one for one in stretch.other_adjustments if first <= one.day <= last]
    plain = stretch.due.dividends
    applied_on = stretch.ordinals[plain.rows]
    for at in np.flatnonzero((applied_on >= first.toordinal()) & (applied_on <= last.toordinal())).tolist():
        row, column, dividend = plain.rows.item(at), plain.columns.item(at), context.book.actions[plain.places.item(at)]
        day, shares = stretch.days[row - 1], stretch.shares.item(row - 1, column) * stretch.decrements.item(row - 1)
        steps = apply(context, [dividend], plain.q.item(at), shares, day, reinvests=stretch.reinvests)
        found.append(Adjustment(day, row, column, steps, stretch.ordinals.item(row - 1)))
    return sorted(found, key=lambda one: (one.row, one.column))


class _Carry:
    def __init__(self, context: Context, opening: Opening, days: list[dt.date], provisional: bool) -> None:
        settings, basket = context.settings, opening.basket
        self.context, self.opening, self.days = context, opening, days
        self.ordinals = np.array([basket.day.toordinal(), *map(dt.date.toordinal, days)], np.int32)
        self.fee = 0 if provisional else settings.decrement_percent / 100
        elapsed = (self.ordinals[1:] - self.ordinals[:-1]).astype(np.float64)
        self.decrements = formulas.decrement(self.fee, elapsed, DAYS_A_YEAR[settings.decrement_day_count])
        self.grid = PriceGrid(context, opening, days, self.ordinals)
        self.due = actions_due(context, opening, self.grid, days, self.ordinals)
        self.conversions = {} if provisional else context.conversions(basket.currencies, days)
        self.fx = fx_rates(self.conversions, basket.currencies, len(days))
        self.reinvests = not (provisional and settings.reinvests_in_index)
        self.spreads_cash = self.reinvests and settings.reinvests_in_index
        self.pays = self.reinvests and settings.return_type != "price"
        """Whether ordinary dividends change any shares."""
        self.shares = np.empty((len(days) + 1, len(basket.names)))
        self.shares[0] = basket.shares
        self.adjustments: list[Adjustment] = []
        self.reinvestments: dict[int, Reinvestment] = {}

    def stretch(self) -> Stretch:
        if self.fee or self.spreads_cash or self.due.others:
            self._day_by_day()
        else:
            self._payer_by_payer()
        return Stretch(
            self.opening,
            self.days,
            self.ordinals,
            self.decrements,
            self.shares,
            *self.grid.on_calculation_days(),
            self.grid.has_gaps,
            self.conversions,
            self.fx,
            self.due,
            self.adjustments,
            self.reinvestments,
            self.reinvests,
        )

    def _day_by_day(self) -> None:
        plain, others = self.due.dividends, self.due.others
        ends = plain.rows.searchsorted(np.arange(len(self.shares)), "right").tolist()
        done = 0
        for row in sorted({*(plain.rows.tolist() if self.pays else ()), *others}):
            self._decrement(done, row)
            done, line = row, self.shares[row]
            paying = slice(ends[row - 1], ends[row] if self.pays else 0)
            if self.spreads_cash:
                self._reinvest_in_index(row, paying)
                continue
            columns = plain.columns[paying]
            line[columns] = formulas.shares_after_dividend(line[columns], plain.q[paying], plain.net[paying])
            if row in others:
                self._adjust(row)
        self._decrement(done, len(self.days))

    def _payer_by_payer(self) -> None:
        """Where only its own dividends change a member's shares: every payer's first at once, then its second."""
        shares, plain = self.shares, self.due.dividends
        if not (self.pays and len(plain.rows)):
            shares[1:] = shares[0]
            return
        # One entry for each member's opening shares, followed by one for each of its dividends.
        days, members = shares.shape
        starts = np.concatenate((np.arange(members) * days, plain.columns * days + plain.rows))
        order = starts.argsort()
        counts, is_dividend = np.empty(len(order)), np.append(order >= members, False)
        now = (order < members).nonzero()[0]
        counts[now] = shares[0]
        while len(now := now[is_dividend[now + 1]] + 1):
            paid = order[now] - members
            counts[now] = formulas.shares_after_dividend(counts[now - 1], plain.q[paid], plain.net[paid])
        starts = np.append(starts[order], shares.size)
        shares[:] = counts.repeat(starts[1:] - starts[:-1]).reshape(members, days).T

    def _decrement(self, done: int, last: int) -> None:
        """Fill the rows after `done`. Each rounds from the one before, as it would if the run had stopped there."""
        shares = self.shares
        if not self.fee:
            shares[done + 1 : last + 1] = shares[done]
        elif last - done == 1 or shares.shape[1] > _WIDE:
            for row in range(done, last):
                np.multiply(shares[row], self.decrements[row], shares[row + 1])
        else:
            shares[done + 1 : last + 1] = self.decrements[done:last, None]
            np.multiply.accumulate(shares[done : last + 1], out=shares[done : last + 1])

    def _adjust(self, row: int) -> list[Adjustment]:
        context, opening, day, shares = self.context, self.opening, self.days[row - 1], self.shares[row]
        made = []
        for column, actions in sorted(self.due.others[row].items()):
            q, priced_on = self.grid.close_before(actions[0].ex_date, column)
            try:
                if steps := apply(context, actions, q, shares.item(column), day, reinvests=self.reinvests):
                    shares[column] = steps[-1].shares_after
                    self.grid.carry_adjusted(context, row, column, actions, steps[-1].q_after)
                    made.append(Adjustment(day, row, column, steps, priced_on))
            except StoppedError as error:
                context.problems.add(error)
        for step in (step for adjustment in made for step in adjustment.steps) if opening.events else ():
            if (action := step.actions[0]).type == "spin_off" and action.other:
                shares[opening.basket.columns[opening.renamed.get(action.other, action.other)]] += step.value
        self.adjustments += made
        return made

    def _reinvest_in_index(self, row: int, paying: slice) -> None:
        plain, line = self.due.dividends, self.shares[row]
        before, made = (line.copy(), self._adjust(row)) if row in self.due.others else (line, [])
        steps = [(step, one.column) for one in made for step in one.steps if step.paid or step.subscribed]
        columns = plain.columns[paying]
        if not steps and not plain.net[paying].any():
            return
        rates = self.fx[row - 2] if row > 1 else self.context.priced(self.opening.basket).rates
        value = float(formulas.level(before, self.grid.prices[self.grid.rows[row - 1]], rates))
        dividends = formulas.worth(before[columns], plain.net[paying], rates[columns]).tolist()
        paid = math.fsum(dividends + [step.paid * rates.item(column) for step, column in steps])
        subscribed = math.fsum([step.subscribed * rates.item(column) for step, column in steps])
        factor = formulas.reinvestment(value, paid, subscribed)
        line *= factor
        self.reinvestments[row] = Reinvestment(value, paid, subscribed, factor, rates)
