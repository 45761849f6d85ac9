"""The level during a day: the last close's basket, after the day's decrement and actions (guideline section 1.4)."""

from collections.abc import Mapping

from indexledger.domain.engine.method_contract import Held, Pricer, Task
from indexledger.domain.market.fx import factor
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.basket import Basket, EquityState
from indexledger.domain.methods.equity.pricing.guards import is_exempt
from indexledger.domain.methods.equity.pricing.inputs import Context, last_rates
from indexledger.domain.methods.equity.pricing.price_grid import next_stretch
from indexledger.domain.methods.equity.pricing.valuation import value
from indexledger.domain.methods.equity.settings import EquitySettings


def opening(task: Task[EquitySettings, EquityState], state: EquityState) -> Held:
    """The basket that will make the level of `task.through`, at the prices that its actions leave."""
    context, held = Context(task), Basket.of(state.day, state.lines, state.status)
    basket = next_stretch(context, held, [task.through], task.settings.decrement_percent).closing()
    rates = last_rates(context.conversions(basket.currencies, [task.through]), basket.currencies)
    context.problems.raise_first()
    return Held([task.through], basket.names, basket.currencies, basket.shares[None], basket.prices[None], rates[None])


def pricer(task: Task[EquitySettings, EquityState], state: EquityState) -> Pricer:
    """A member ticks under its identifier, and a currency under its pair in either direction."""
    context, held = Context(task), Basket.of(state.day, state.lines, state.status)
    stretch = next_stretch(context, held, [task.through], task.settings.decrement_percent)
    conversions, basket = value(context, stretch).conversions, stretch.closing()
    opening_rates, frozen = last_rates(conversions, basket.currencies), stretch.opening.basket.frozen()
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
        prices, rates = basket.prices.copy(), opening_rates.copy()
        for name, tick in ticks.items():
            if name in basket.columns:
                prices[basket.columns[name]] = tick
            for currency in converted.get(name, ()):
                rates[members_in[currency]] = factor(task.definition, currency, name, tick)
        return float(formulas.level(basket.shares, prices, rates))

    return Pricer(references, level)
