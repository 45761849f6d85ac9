"""Answering questions about a run's last day."""

from dataclasses import dataclass

from indexledger.domain.engine.method_contract import Coming, Holding, Workings
from indexledger.domain.engine.notes import Note
from indexledger.domain.facts.kinds import Members
from indexledger.domain.methods.equity.basket import Basket, Floats
from indexledger.domain.methods.equity.day_close import Close
from indexledger.domain.methods.equity.explain.workings import workings
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.composition import compose
from indexledger.domain.methods.equity.schedule import next_rebalance


@dataclass(frozen=True)
class EquityLastDay:
    context: Context
    close: Close
    notes: list[Note]

    def holdings(self) -> list[Holding]:
        return self._holdings(self.close.basket, self.close.rates)

    def coming(self) -> Coming | None:
        """Until the selection day has passed, the weights are fixed at the day's own prices."""
        context, held = self.context, self.close.basket
        rebalance = next_rebalance(context.definition, context.settings, context.market, held.day)
        if rebalance is None:
            return None
        # A rebalance on a members date is known only through that list, so the list is what has been announced.
        announced = context.settings.schedule.rule == "members"
        listed = context.market.all(Members).latest(rebalance.adjustment_day if announced else held.day)
        if listed is None:
            return None
        fixed_on = min(rebalance.selection_day, held.day) if context.settings.weight_fixing == "selection" else held.day
        composition = compose(context, listed, fixed_on, held.day, self.close.level, held)
        holdings = self._holdings(composition.basket, composition.provisional.rates)
        return Coming(rebalance.selection_day, rebalance.adjustment_day, holdings)

    def workings(self) -> Workings:
        day = self.close.basket.day
        return workings(self.context, self.close, [note for note in self.notes if note.date == day])

    def analytics(self) -> None:
        return None

    def _holdings(self, basket: Basket, rates: Floats) -> list[Holding]:
        weights = (basket.shares * basket.prices * rates / self.close.level).tolist()
        return [
            Holding(name, line.shares, line.price, weight, line.currency)
            for (name, line), weight in zip(basket.lines().items(), weights, strict=True)
        ]
