"""The hedged level during a day, from ticks of the underlying and of each hedged currency."""

from collections.abc import Mapping

from indexledger.domain.engine.method_contract import Pricer, Task
from indexledger.domain.methods.currency_hedge.disruptions import require_decision
from indexledger.domain.methods.currency_hedge.level import Quote, State, valuation
from indexledger.domain.methods.currency_hedge.schedule import next_roll
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.overlay import underlying_ticks

FORWARD = "1M"


def pricer(task: Task[HedgeSettings, State], state: State) -> Pricer:
    """EURUSD is a spot and EURUSD1M its outright. Until a forward ticks, it keeps the last close's distance to spot."""
    day, close, home = task.through, state.close, task.definition.currency
    require_decision(task, state.disruption, day, disrupted=False)
    roll = next_roll(task.market, task.market.calendar(task.definition.calendar), state.hedge.day, state.next_month)
    days_left = 0 if day >= roll.due else max((roll.scheduled - day).days, 0)
    references = underlying_ticks(task.settings, close.underlying)
    rates: dict[str, tuple[str, str, bool]] = {}
    for leg in state.hedge.legs:
        quote = close.quotes[leg.currency]
        for tenor, rate in (("", quote.spot), (FORWARD, quote.forward)):
            for pair, inverted in ((home + leg.currency, False), (leg.currency + home, True)):
                rates[pair + tenor] = (leg.currency, tenor, inverted)
                references[pair + tenor] = 1 / rate if inverted else rate

    def level(ticks: Mapping[str, float]) -> float:
        underlying, ticked = close.underlying, {}
        for name, tick in ticks.items():
            if name in rates:
                currency, tenor, inverted = rates[name]
                ticked[currency, tenor] = 1 / tick if inverted else tick
            else:
                underlying = tick
        quotes = {}
        for currency, last in close.quotes.items():
            spot = ticked.get((currency, ""), last.spot)
            forward = ticked.get((currency, FORWARD), last.forward + (spot - last.spot))
            quotes[currency] = Quote(last.fixing, spot, forward)
        return valuation(state.hedge, underlying, quotes, roll.scheduled, days_left).level

    return Pricer(references, level)
