"""A basket before a day's close: what it opens with, and its level from ticks of its components and currencies."""

from collections.abc import Mapping

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Held, Pricer, Task
from indexledger.domain.market.fx import factor
from indexledger.domain.methods.basket.day_details import held_of
from indexledger.domain.methods.basket.level import State, basket_level, contributions, valued
from indexledger.domain.methods.basket.run import Calculation
from indexledger.domain.methods.basket.settings import BasketSettings


def opening(task: Task[BasketSettings, State], state: State) -> Held:
    return next(held_of(task.definition, [_unmoved(task, state)]))


def pricer(task: Task[BasketSettings, State], state: State) -> Pricer:
    """A component ticks under its name, and a currency under its pair in either direction."""
    start = _unmoved(task, state)
    references: dict[str, float | None] = {name: quote.price for name, quote in start.close.quotes.items()}
    converted: dict[str, list[str]] = {}
    for name, quote in start.close.quotes.items():
        if fixing := quote.fixing:
            spots = {fixing.pair: float(fixing.spot), fixing.pair[3:] + fixing.pair[:3]: 1 / float(fixing.spot)}
            references |= spots
            converted |= {pair: [*converted.get(pair, ()), name] for pair in spots}

    def level(ticks: Mapping[str, float]) -> float:
        quotes = dict(start.close.quotes)
        for ticked, tick in ticks.items():
            if ticked in quotes:
                quotes[ticked] = replace(quotes[ticked], price=tick)
            for name in converted.get(ticked, ()):
                quotes[name] = replace(quotes[name], fx=factor(task.definition, quotes[name].currency, ticked, tick))
        return basket_level(start.rebalanced.level, contributions(start, quotes, start.cash))

    return Pricer(references, level)


def _unmoved(task: Task[BasketSettings, State], state: State) -> State:
    """The day with its interest, at the last close's prices and FX rates."""
    calculation, day = Calculation(task), task.through
    before = calculation.with_present_weights(state, day)
    return valued(before, task.settings, day, before.close.quotes, calculation.rate(before, day))
