"""Everything that one run reads."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.stop_reasons import Problems
from indexledger.domain.facts.kinds import Action, Instrument
from indexledger.domain.market.facts_in_force import Series
from indexledger.domain.market.prices import Prices
from indexledger.domain.methods.bond.basket import Base, Basket, BondState
from indexledger.domain.methods.bond.instrument.date_arrays import Floats, Ints
from indexledger.domain.methods.bond.instrument.inflation import Inflation
from indexledger.domain.methods.bond.instrument.redemptions import DISTRESS, IN_FULL, NEVER, FirstActions, Instalments
from indexledger.domain.methods.bond.instrument.terms import TermsBook
from indexledger.domain.methods.bond.settings import BondSettings

# A replay makes many runs over the same prices.
_FIRST_PRICED: WeakKeyDictionary[Prices, dict[str, dt.date]] = WeakKeyDictionary()


class Context:
    def __init__(self, task: Task[BondSettings, BondState]) -> None:
        self.definition, self.settings, self.market = task.definition, task.settings, task.market
        self.calendar = self.market.calendar(self.definition.calendar)
        self.problems = Problems()
        currency = self.definition.default_currency
        self.terms = self.market.all(Instrument).derived(("terms", currency), lambda: TermsBook(self.market, currency))
        self.inflation = Inflation(self.market)
        recorded = self.market.all(Action)
        if task.state is None or task.amended:
            actions = recorded.between(dt.date.min, task.through)
        else:
            actions = task.state.earlier_actions + recorded.between(task.state.reads_from, task.through)
        self.actions = Series(actions)
        self.defaults = FirstActions((a for a in actions if a.type == "default"), self.terms)
        self.instalments = Instalments(actions, self.terms, self.defaults)
        last_ones = self.instalments.last_ones
        self.redemptions = FirstActions((a for a in actions if a.type in IN_FULL or a in last_ones), self.terms)
        self.distress = FirstActions((a for a in actions if a.type in DISTRESS), self.terms)
        self.removals = Series(self.market.decisions("remove"))

    @cached_property
    def first_priced(self) -> dict[str, dt.date]:
        """On resuming, a date no later than the next selection day stands in for an earlier one."""
        prices = self.market.prices
        if prices not in _FIRST_PRICED:
            _FIRST_PRICED[prices] = _first_priced(prices)
        return _FIRST_PRICED[prices]

    @cached_property
    def first_bids(self) -> Ints:
        """By bond."""
        priced = self.first_priced
        return np.array([priced[name].toordinal() if name in priced else NEVER for name in self.terms.names], np.int64)

    def latest(self, names: Sequence[str], day: dt.date, *, ask: bool = False) -> tuple[Floats, Ints]:
        """Each bond's latest price and its date. NaN stands for none."""
        window = self.market.prices.window(day, day, names, ask=ask)
        prices = window.values[0] if window.days else np.full(len(names), np.nan)
        priced_on = np.full(len(names), day.toordinal())
        gaps = {names[column]: column for column in np.flatnonzero(np.isnan(prices)).tolist()}
        for name, (date, price) in self.market.prices.latest(day, gaps, ask=ask).items() if gaps else ():
            prices[gaps[name]], priced_on[gaps[name]] = price, date.toordinal()
        return prices, priced_on

    def fresh_basket(
        self, day: dt.date, settled: dt.date, selection_day: dt.date, bonds: Ints, nominal: Floats
    ) -> Basket:
        """Bonds that are about to be bought: they have paid nothing yet, and have no base."""
        rows, names = (
            self.terms.in_force(bonds, selection_day),
            tuple(map(self.terms.names.__getitem__, bonds.tolist())),
        )
        return Basket(
            day, self.settlement(day, settled), selection_day, Base(day, 1, 1), names, bonds,
            tuple(map(self.terms.currencies.__getitem__, rows.tolist())), nominal, *self.latest(names, day),
            cash=np.zeros(len(bonds)), remaining=np.ones(len(bonds)), redeemed=np.zeros(len(bonds), np.bool_),
        )  # fmt: skip

    def resumed_basket(self, state: BondState) -> Basket:
        bonds = np.array([self.terms.place[name] for name in state.names], np.int64)
        return Basket(
            state.day, state.settlement, state.selection_day, state.base, state.names, bonds, state.currencies,
            np.array(state.nominal), *self.latest(state.names, state.day), cash=np.array(state.cash),
            remaining=np.array(state.remaining), redeemed=np.array(state.redeemed, np.bool_), departed=state.departed,
        )  # fmt: skip

    def settlement(self, day: dt.date, previous: dt.date) -> dt.date:
        """Never before the previous one, or an amendment to a shorter lag could pay a coupon twice."""
        return max(self.calendar.shift(day, self.settings.settlement_days), previous)

    def horizons(self, settlements: Sequence[dt.date], ex_dividend_days: Ints) -> Ints:
        """A settlement is after the k-th business day before a coupon if the coupon is within k - 1 business days."""
        counts, places = np.unique(np.maximum(ex_dividend_days - 1, 0), return_inverse=True)
        table = [[self.calendar.shift(date, count).toordinal() for count in counts.tolist()] for date in settlements]
        return np.array(table, np.int64)[:, places]


def _first_priced(prices: Prices) -> dict[str, dt.date]:
    found: dict[str, dt.date] = {}
    seen = None
    for day in prices.days:
        if (names := prices.by_day[day].instruments) is not seen:
            seen = names
            found |= dict.fromkeys(set(names).difference(found), day)
    return found
