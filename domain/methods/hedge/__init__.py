"""A currency hedge: another index, with its foreign currencies sold one month forward."""

from indexledger.domain.facts import Fx, Underlying, Weights
from indexledger.domain.methods.contract import Method
from indexledger.domain.methods.hedge.calculation import calculate
from indexledger.domain.methods.hedge.formula import State
from indexledger.domain.methods.hedge.intraday import pricer
from indexledger.domain.methods.hedge.rolls import schedule
from indexledger.domain.methods.hedge.settings import HedgeSettings, check

METHOD = Method(
    settings=HedgeSettings,
    state=State,
    inputs=(Underlying.kind, Fx.kind, Weights.kind),
    calculate=calculate,
    schedule=schedule,
    check=check,
    intraday=pricer,
)
