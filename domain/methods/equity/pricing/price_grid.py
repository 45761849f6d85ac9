"""The members' prices over some days, as arrays of day by member."""

import datetime as dt
from bisect import bisect_left

import numpy as np

from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.events import Opening
from indexledger.domain.methods.equity.actions.types import EXITS
from indexledger.domain.methods.equity.basket import Floats, Ordinals
from indexledger.domain.methods.equity.pricing.carried_prices import adjusted
from indexledger.domain.methods.equity.pricing.inputs import Context


class PriceGrid:
    """The latest price and its date, on each calculation day and on each other day that has prices.

    `rows` says where the close before `days`, and each of them, stands among those.
    """

    def __init__(self, context: Context, opening: Opening, days: list[dt.date], ordinals: Ordinals) -> None:
        basket = opening.basket
        window = context.market.prices.window(basket.day + ONE_DAY, days[-1], basket.names)
        for name, rename in opening.former.items():
            before = context.market.prices.window(basket.day + ONE_DAY, rename.ex_date - ONE_DAY, [rename.instrument])
            window.values[: len(before.days), basket.columns[name]] = before.values[:, 0]
        if window.days == days:
            self.days, self.rows = [basket.day, *days], np.arange(len(ordinals))
            self.prices = np.concatenate((basket.prices[None], window.values))
        else:
            self.days = sorted({basket.day, *days, *window.days})
            row_of = {day: row for row, day in enumerate(self.days)}
            self.rows = np.array([0, *(row_of[day] for day in days)])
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
        for name, removal in opening.removals.items():
            if removal.price is not None:
                self.prices[-1, basket.columns[name]] = float(removal.price)
        self.has_gaps = self._carry()
        """Whether any price of `days` is carried."""

    def _carry(self) -> bool:
        if not np.isnan(self.prices.min()):
            return False
        missing = np.isnan(self.prices)
        columns = np.flatnonzero(missing.any(axis=0))
        sources = np.where(missing[:, columns], 0, np.arange(len(missing))[:, None])
        np.maximum.accumulate(sources, out=sources)
        self.prices[:, columns] = self.prices[sources, columns]
        self.priced_on[:, columns] = self.priced_on[sources, columns]
        return True

    def close_before(self, ex_date: dt.date, column: int) -> tuple[float, int]:
        row = bisect_left(self.days, ex_date) - 1
        return self.prices.item(row, column), self.priced_on.item(row, column)

    def carry_adjusted(self, context: Context, row: int, column: int, actions: list[Action], q: float) -> None:
        """A price from before an ex-date is carried as the actions left it."""
        row = self.rows.item(row)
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
