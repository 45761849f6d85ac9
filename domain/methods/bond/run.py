"""One run: the start, then stretches of days on unchanged terms, with a rebalance at each month's end."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from indexledger.domain.engine.method_contract import Rebalance, Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.rebalance_periods import periods
from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.bond import guards
from indexledger.domain.methods.bond.basket import Basket, BondState
from indexledger.domain.methods.bond.day_close import Close
from indexledger.domain.methods.bond.day_details import BondDay
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.rebalance import Purchase, purchase, reinvested
from indexledger.domain.methods.bond.schedule import next_rebalance, rebalances
from indexledger.domain.methods.bond.selection import Selector
from indexledger.domain.methods.bond.settings import BondSettings
from indexledger.domain.methods.bond.valuation import value


def calculate(task: Task[BondSettings, BondState]) -> Run[BondState]:
    context = Context(task)
    fold = _Fold(context, task.state)
    first = (task.after or task.definition.start_date) + ONE_DAY
    scheduled = rebalances(task.definition, task.settings, task.market, first, task.through)
    for days, rebalance in periods(context.calendar.between(first, task.through), scheduled):
        fold.advance(days, rebalance)
    return fold.result()


class _Fold:
    def __init__(self, context: Context, state: BondState | None) -> None:
        self.context = context
        self.levels: dict[dt.date, float] = {}
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []
        self.close: Close | None = None
        self.basket = self._resume(state) if state else self._start()

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.context)

    def advance(self, days: list[dt.date], rebalance: Rebalance | None) -> None:
        """Calculate `days`. A rebalance is at the close of the last."""
        context, direct = self.context, self.context.settings.reinvestment == "direct"
        while days:
            changes = context.terms.changes
            later = bisect_right(changes, days[0])
            count = 1 if direct else bisect_left(days, changes[later]) if later < len(changes) else len(days)
            valuation, days = value(context, self.basket, days[:count]), days[count:]
            self.notes += guards.fallbacks(context, valuation)
            guards.require_bond_actions(context, valuation)
            context.problems.raise_first()
            self.breaches += guards.breaches(context, valuation, self.basket.bids)
            levels = valuation.levels()
            self.levels.update(zip(valuation.days, levels, strict=True))
            bought = None
            if rebalance and not days:
                bought = self._buy(rebalance, levels[-1], valuation.closing())
                self.basket = bought.basket
            else:
                self.basket = reinvested(valuation, levels[-1]) if direct else valuation.closing()
            self.close = Close(levels[-1], self.basket, valuation, bought)

    def result(self) -> Run[BondState]:
        context, basket = self.context, self.basket
        coming = next_rebalance(context.definition, context.settings, context.market, basket.day)
        reads_from = min(basket.day, coming.selection_day) + ONE_DAY
        state = BondState(
            basket.day, basket.settlement, basket.selection_day, basket.base, basket.names, basket.currencies,
            basket.nominal.tolist(), basket.cash.tolist(), basket.redeemed.tolist(), reads_from,
            earlier_actions=context.actions.between(dt.date.min, reads_from - ONE_DAY),
        )  # fmt: skip
        last_day = BondDay(context, self.close, coming) if self.close else None
        notes, breaches = list(dict.fromkeys(self.notes)), list(dict.fromkeys(self.breaches))
        levels = list(self.levels.values())
        return Run(list(self.levels), levels, state, reads_from, last_day, notes, breaches, self.moves)

    def _start(self) -> Basket:
        context = self.context
        day, level = context.definition.start_date, float(context.definition.start_level)
        if not context.calendar.is_open(day):
            following = context.calendar.on_or_after(day)
            raise stopped(day, [f"The start date is not a calculation day. The next one is {following}."])
        if not context.terms.rows:
            names = context.market.prices.instruments(dt.date.min, day)
            which = f" of {', '.join(names[:20])}{' and others' * (len(names) > 20)}" if names else ""
            raise stopped(day, [f"No terms{which} on the start date, {day}. Import the bonds as instruments."])
        bought = self._buy(Rebalance(day, day), level, None)
        self.levels[day] = level
        self.close = Close(level, bought.basket, None, bought)
        return bought.basket

    def _resume(self, state: BondState) -> Basket:
        bonds = np.array([self.context.terms.place[name] for name in state.names], np.int64)
        return Basket(
            state.day, state.settlement, state.selection_day, state.base, state.names, bonds, state.currencies,
            np.array(state.nominal), *self.context.latest(state.names, state.day), cash=np.array(state.cash),
            redeemed=np.array(state.redeemed, np.bool_),
        )  # fmt: skip

    def _buy(self, rebalance: Rebalance, level: float, held: Basket | None) -> Purchase:
        day = rebalance.adjustment_day
        bought = purchase(self.context, self.selector.select(rebalance.selection_day, day), day, level, held)
        self.notes += bought.notes
        self.breaches += bought.breaches
        self.moves.append((day, (bought.basket.names, bought.basket.nominal.tobytes(), bought.basket.base.value)))
        return bought
