"""A basket of shares: level = sum of shares x price x fx, less a decrement, kept whole through corporate actions."""

from dataclasses import replace

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.methods.equity.explain.formula import formula
from indexledger.domain.methods.equity.intraday import opening, pricer
from indexledger.domain.methods.equity.rebalancing.selection_table import selection
from indexledger.domain.methods.equity.run import calculate
from indexledger.domain.methods.equity.schedule import rebalances
from indexledger.domain.methods.equity.settings import NEWS, EquitySettings, calendars, check, universe
from indexledger.domain.methods.equity.state import EquityState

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
    selection=selection,
    universe=universe,
    formula=formula,
    admitting_inputs=("members", "shares"),
)
VERSIONS = (_FIRST, replace(_FIRST, inputs=(*_FIRST.inputs, "shares"), news=NEWS))
