"""Answering questions about a run's last day, and about a selection day."""

from dataclasses import dataclass
from functools import cached_property

from indexledger.domain.engine.method_contract import Coming, Holding, Rebalance, Task, Workings
from indexledger.domain.errors import StoppedError
from indexledger.domain.market.calendars import add_months
from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.explain.workings import workings
from indexledger.domain.methods.bond.instrument.yields import analytics
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.lines import holdings
from indexledger.domain.methods.bond.pricing.valuation import Valuation, value
from indexledger.domain.methods.bond.rebalance import Close, valued_at_bid
from indexledger.domain.methods.bond.schedule import rebalances
from indexledger.domain.methods.bond.selection.rules import Selection, Selector
from indexledger.domain.methods.bond.selection.sizes import candidates, sizes
from indexledger.domain.methods.bond.settings import BondSettings
from indexledger.domain.tables import Table


@dataclass(frozen=True)
class BondDay:
    context: Context
    close: Close
    next: Rebalance | None
    """None after a rebalance that found nothing to buy."""

    def holdings(self) -> list[Holding]:
        """`shares` are hundreds of nominal for each index unit, and `price` is the dirty bid."""
        base = self.close.basket.base
        return holdings(self._held(), base.level / base.value, self.context.definition.currency)

    def coming(self) -> Coming | None:
        """Until the selection day has passed, the selection is made on the day itself."""
        context, basket = self.context, self.close.basket
        if self.next is None:
            return None
        try:
            to_buy = sizes(context, self._selector, self._selection(self.next), basket.day)
            valued = valued_at_bid(context, to_buy, basket.day, basket.settlement)
            context.problems.raise_first(basket.day)
        except StoppedError as error:
            if error.day is None:
                raise
            what = f"The bonds that {context.definition.id} will buy on {self.next.adjustment_day}"
            raise StoppedError(f"{what} cannot be weighed on {basket.day}.", error.problems, day=error.day) from None
        lines = holdings(valued, self.close.level / valued.totals.item(-1), context.definition.currency)
        return Coming(self.next.selection_day, self.next.adjustment_day, lines)

    def workings(self) -> Workings:
        if self.next is None or self.next.selection_day != self.close.basket.day:
            return workings(self.context, self.close)
        selection = self._selection(self.next)
        return workings(self.context, self.close, (selection, self._selector.obstacles(selection), self.next))

    def analytics(self) -> Table:
        return analytics(self.context, self._held())

    @cached_property
    def _selector(self) -> Selector:
        return Selector(self.context)

    def _held(self) -> Valuation:
        return value(self.context, self.close.basket, [self.close.basket.day])

    def _selection(self, rebalance: Rebalance) -> Selection:
        return self._selector.select(min(rebalance.selection_day, self.close.basket.day), rebalance.adjustment_day)


def selection(task: Task[BondSettings, BondState]) -> Table:
    """For the first rebalance from `through` on. It needs no state: no rule asks what the index holds."""
    context, day = Context(task), task.through
    rebalance = Rebalance(day, day)
    if day != task.definition.start_date:
        later = rebalances(task.definition, task.settings, task.market, day, add_months(day, 3))
        rebalance = next(one for one in later if one.selection_day >= day or one.adjustment_day > day)
    selector, title = Selector(context), f"Selection of {day}, for the rebalance of {rebalance.adjustment_day}"
    return candidates(context, selector, selector.select(day, rebalance.adjustment_day), title)
