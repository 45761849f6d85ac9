"""A basket of bonds, weighted by market value and selected by rules each month: total return."""

from dataclasses import replace

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.day_details import selection
from indexledger.domain.methods.bond.intraday import due, opening, pricer
from indexledger.domain.methods.bond.level import formula
from indexledger.domain.methods.bond.run import calculate
from indexledger.domain.methods.bond.schedule import rebalances
from indexledger.domain.methods.bond.settings import BondSettings, check

_FIRST = Method(
    settings=BondSettings,
    state=BondState,
    inputs=("prices", "instruments", "actions", "fx", "cpi"),
    calculate=calculate,
    schedule=rebalances,
    check=check,
    price_columns=("bid", "ask"),
    has_currency_weights=True,
    intraday=pricer,
    opening=opening,
    due=due,
    selection=selection,
    universe=lambda settings: Instrument.kind if settings.universe == "feed" else None,
    admitting_inputs=("prices",),
    formula=formula,
)
_NEWS = (
    "The yield, duration and convexity of a 30/360 or 30E/360 bond are measured in that day count's fractions of a"
    " period, not in ICMA's. No level changes.",
)

VERSIONS = (_FIRST, replace(_FIRST, news=_NEWS))
