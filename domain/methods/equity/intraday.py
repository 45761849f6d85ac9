"""The level during a day: the last close's basket, after the day's decrement and actions (guideline section 1.4)."""

from collections.abc import Mapping

import numpy as np

from indexledger.domain.engine.method_contract import Held, Pricer
from indexledger.domain.market.fx import factor
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.pricing.guards import is_exempt
from indexledger.domain.methods.equity.pricing.inputs import Context, EquityTask
from indexledger.domain.methods.equity.pricing.stretch import Stretch, next_stretch
from indexledger.domain.methods.equity.pricing.valuation import value
from indexledger.domain.methods.equity.run import nothing_left
from indexledger.domain.methods.equity.state import EquityState


def opening(task: EquityTask, state: EquityState) -> Held:
    """The basket that will make the level of `task.through`, at the prices that its actions leave."""
    context = Context(task)
    stretch = _day_ahead(context, task, state)
    context.problems.raise_first()
    basket, prices = stretch.opening.basket, stretch.prices[1:].copy()
    # An insolvent member counts as zero only once the day has passed without a price.
    for name, event in stretch.opening.status.items():
        if event.type == "insolvency":
            prices[0, basket.columns[name]] = basket.prices[basket.columns[name]]
    return Held(stretch.days, basket.names, basket.currencies, stretch.shares[1:], prices, stretch.fx)


def pricer(task: EquityTask, state: EquityState) -> Pricer:
    """A member ticks under its identifier, and a currency under its pair in either direction."""
    context = Context(task)
    stretch = value(context, _day_ahead(context, task, state)).stretch
    conversions, basket, opening_rates = stretch.conversions, stretch.closing(), stretch.fx[0]
    decided = (name for name, removal in stretch.opening.removals.items() if removal.price is not None)
    frozen = {*stretch.opening.basket.frozen(), *decided}
    references = {
        name: None if is_exempt(basket.status.get(name)) else line.price or None
        for name, line in basket.lines().items()
        if name not in frozen
    }
    converted: dict[str, list[str]] = {}
    for currency, found in conversions.items():
        if fixing := found.fixings[-1]:
            spots = {fixing.pair: float(fixing.spot), fixing.pair[3:] + fixing.pair[:3]: 1 / float(fixing.spot)}
            references |= spots
            converted |= {pair: [*converted.get(pair, ()), currency] for pair in spots}
    members_in = {currency: [own == currency for own in basket.currencies] for currency in conversions}

    def level(ticks: Mapping[str, float]) -> float:
        prices, rates = basket.prices.copy(), np.array(opening_rates)
        for name, tick in ticks.items():
            if name in basket.columns:
                prices[basket.columns[name]] = tick
            for currency in converted.get(name, ()):
                rates[members_in[currency]] = factor(task.definition, currency, name, tick)
        return float(formulas.level(basket.shares, prices, rates))

    return Pricer(references, level)


def _day_ahead(context: Context, task: EquityTask, state: EquityState) -> Stretch:
    if not state.basket.names:
        raise nothing_left(state.basket.day)
    return next_stretch(context, state.basket.unpacked(), [task.through])
