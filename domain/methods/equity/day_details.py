"""Answering questions about a run's last day."""

from dataclasses import dataclass

from indexledger.domain.engine.method_contract import Coming, Holding, Workings
from indexledger.domain.engine.notes import Note
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.basket import Basket, Floats
from indexledger.domain.methods.equity.day_close import Close, index_shares
from indexledger.domain.methods.equity.explain.workings import workings
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.composition import compose
from indexledger.domain.methods.equity.rebalancing.plan import target_of
from indexledger.domain.methods.equity.schedule import next_rebalance
from indexledger.domain.methods.equity.state import Turnover


@dataclass(frozen=True)
class EquityLastDay:
    context: Context
    close: Close
    notes: list[Note]
    turnover: list[Turnover]

    def holdings(self) -> list[Holding]:
        return self._holdings(self.close.basket, self.close.rates, self.close.divisor)

    def coming(self) -> Coming | None:
        """Until the selection day has passed, the members and weights are set at the day's own prices.

        A price, rate or list that it lacks raises the stop that names it.
        """
        context, held, level = self.context.apart(), self.close.basket, self.close.level
        settings = context.settings
        rebalance = next_rebalance(context.definition, settings, context.market, held.day)
        if rebalance is None:
            return None
        # A rebalance on a members date is known only through that list, so the list is what has been announced.
        announced = settings.foresees_lists or settings.schedule.rule == "members"
        target = target_of(context, rebalance, held.day, held, self.turnover, foresees=announced)
        composition = compose(context, target, held.day, level, held)
        divisor = composition.divisor(level, self.close.divisor)
        holdings = self._holdings(composition.basket, composition.provisional.rates, divisor)
        return Coming(rebalance.selection_day, rebalance.adjustment_day, holdings)

    def workings(self) -> Workings:
        day = self.close.basket.day
        return workings(self.context, self.close, [note for note in self.notes if note.date == day])

    def analytics(self) -> None:
        return None

    def _holdings(self, basket: Basket, rates: Floats, divisor: float | None) -> list[Holding]:
        weights = (formulas.worth(basket.shares, basket.prices, rates) / self.close.level).tolist()
        return [
            Holding(
                name,
                line.shares,
                line.price,
                weight,
                line.currency,
                divisor and index_shares(line.shares, divisor),
                divisor,
            )
            for (name, line), weight in zip(basket.lines().items(), weights, strict=True)
        ]
