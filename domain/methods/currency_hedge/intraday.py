"""A hedge before a day's close: its opening basket, and its level from ticks of the underlying and the currencies."""

from collections.abc import Mapping

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Held, Pricer, Task
from indexledger.domain.methods.currency_hedge.day_details import HedgeDay
from indexledger.domain.methods.currency_hedge.disruptions import require_decision
from indexledger.domain.methods.currency_hedge.fixings import Fixings
from indexledger.domain.methods.currency_hedge.level import Quote, State, valuation
from indexledger.domain.methods.currency_hedge.schedule import next_roll
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.currency_hedge.underlying import on_present_underlying
from indexledger.domain.methods.overlay import held_on, underlying_ticks

FORWARD = "1M"


def opening(task: Task[HedgeSettings, State], state: State) -> Held:
    """The underlying and the forwards at the last close's rates, with the day's `D - d`."""
    day, settings = task.through, task.settings
    state = on_present_underlying(task, state, day)
    close = state.close
    roll = next_roll(task.market, task.market.calendar(task.definition.calendar), state.hedge.day, state.next_month)
    valued = valuation(state.hedge, close.underlying, close.quotes, roll.end(settings), roll.days_left(settings, day))
    unmoved = replace(state, close=replace(close, day=day, level=valued.level))
    return held_on(day, HedgeDay(task, Fixings(task.definition, settings, task.market), unmoved, valued).closing())


def pricer(task: Task[HedgeSettings, State], state: State) -> Pricer:
    """EURUSD is a spot and EURUSD1M its outright. Until a forward ticks, it keeps the last close's distance to spot."""
    state = on_present_underlying(task, state, task.through)
    day, close, home = task.through, state.close, task.definition.currency
    require_decision(task, state.disruption, day, disrupted=False)
    roll = next_roll(task.market, task.market.calendar(task.definition.calendar), state.hedge.day, state.next_month)
    end, days_left = roll.end(task.settings), roll.days_left(task.settings, day)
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
        return valuation(state.hedge, underlying, quotes, end, days_left).level

    return Pricer(references, level)
