"""A currency hedge: another index, with its foreign currencies sold one month forward."""

from dataclasses import replace

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Fx, Underlying, Weights
from indexledger.domain.methods.currency_hedge.intraday import opening, pricer
from indexledger.domain.methods.currency_hedge.level import State, formula
from indexledger.domain.methods.currency_hedge.run import calculate
from indexledger.domain.methods.currency_hedge.schedule import schedule
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings, check

_FIRST = Method(
    settings=HedgeSettings,
    state=State,
    inputs=(Underlying.kind, Fx.kind, Weights.kind),
    calculate=calculate,
    schedule=schedule,
    check=check,
    intraday=pricer,
    opening=opening,
    formula=formula,
)
_NEWS_OF_SECOND = (
    "When the committee moves a roll, D counts the days to the day that it chose, and not to the end of the month.",
    "A close names each underlying level that falls on a closed day, and each roll that is not on its scheduled day.",
)
VERSIONS = (_FIRST, replace(_FIRST, news=_NEWS_OF_SECOND))
