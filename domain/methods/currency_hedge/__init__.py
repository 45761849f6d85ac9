"""A currency hedge: another index, with its foreign currencies sold one month forward."""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Fx, Underlying, Weights
from indexledger.domain.methods.currency_hedge.intraday import pricer
from indexledger.domain.methods.currency_hedge.level import State
from indexledger.domain.methods.currency_hedge.run import calculate
from indexledger.domain.methods.currency_hedge.schedule import schedule
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings, check

METHOD = Method(
    settings=HedgeSettings,
    state=State,
    inputs=(Underlying.kind, Fx.kind, Weights.kind),
    calculate=calculate,
    schedule=schedule,
    check=check,
    intraday=pricer,
)
