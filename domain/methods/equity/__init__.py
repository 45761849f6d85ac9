"""A basket of shares: level = sum of shares x price x fx, less a decrement, kept whole through corporate actions."""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.methods.equity.basket import EquityState
from indexledger.domain.methods.equity.explain.formula import formula
from indexledger.domain.methods.equity.intraday import opening, pricer
from indexledger.domain.methods.equity.run import calculate
from indexledger.domain.methods.equity.schedule import rebalances
from indexledger.domain.methods.equity.settings import EquitySettings, calendars, check

_FIRST = Method(
    settings=EquitySettings,
    state=EquityState,
    inputs=("prices", "members", "actions", "instruments", "fx", "tax"),
    calculate=calculate,
    schedule=rebalances,
    check=check,
    calendars=calendars,
    has_currency_weights=True,
    intraday=pricer,
    opening=opening,
    formula=formula,
)
VERSIONS = (_FIRST,)
