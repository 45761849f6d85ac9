"""Answering questions about a run's last day."""

import math
from collections import defaultdict
from dataclasses import dataclass

from indexledger.domain.engine.method_contract import Coming, Holding, Rebalance, Workings
from indexledger.domain.methods.bond.day_close import Close
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.instrument.yields import analytics
from indexledger.domain.methods.bond.rebalance import valued_at_bid
from indexledger.domain.methods.bond.selection import Selection, Selector
from indexledger.domain.methods.bond.valuation import Valuation, value
from indexledger.domain.methods.bond.workings import workings
from indexledger.domain.tables import Table


@dataclass(frozen=True)
class BondDay:
    context: Context
    close: Close
    next: Rebalance

    def holdings(self) -> list[Holding]:
        """`shares` are hundreds of nominal for each index unit, and `price` is the dirty bid."""
        base = self.close.basket.base
        return self._holdings(self._held(), base.level / base.value)

    def coming(self) -> Coming:
        """Until the selection day has passed, the selection is made on the day itself."""
        basket = self.close.basket
        valued = valued_at_bid(self.context, self._selection(), basket.day, basket.settlement)
        self.context.problems.raise_first(basket.day)
        holdings = self._holdings(valued, self.close.level / valued.totals.item(-1))
        return Coming(self.next.selection_day, self.next.adjustment_day, holdings)

    def workings(self) -> Workings:
        selected = self._selection() if self.next.selection_day == self.close.basket.day else None
        return workings(self.context, self.close, selected, self.next.adjustment_day)

    def analytics(self) -> Table:
        return analytics(self.context, self._held())

    def _held(self) -> Valuation:
        return value(self.context, self.close.basket, [self.close.basket.day])

    def _selection(self) -> Selection:
        day = min(self.next.selection_day, self.close.basket.day)
        return Selector(self.context).select(day, self.next.adjustment_day)

    def _holdings(self, valued: Valuation, scale: float) -> list[Holding]:
        basket, total = valued.opening, valued.totals.item(-1)
        holdings = []
        cash: dict[tuple[str, float], list[float]] = defaultdict(list)
        for column, (name, currency) in enumerate(zip(basket.names, basket.currencies, strict=True)):
            hundreds, rate = basket.nominal.item(column) / 100, valued.rates.item(-1, column)
            if not valued.redeemed[-1, column]:
                dirty = valued.dirty.item(-1, column)
                holdings.append(Holding(name, hundreds * scale, dirty, hundreds * dirty * rate / total, currency))
            if paid := valued.cash.item(-1, column):
                cash[currency, rate].append(hundreds * paid)
        for (currency, rate), amounts in sorted(cash.items()):
            name = "CASH" if currency == self.context.definition.currency else f"CASH {currency}"
            holdings.append(Holding(name, math.fsum(amounts) * scale, 1.0, math.fsum(amounts) * rate / total, currency))
        return holdings
