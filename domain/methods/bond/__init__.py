"""A basket of bonds, weighted by market value and selected by rules each month: total return."""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.run import calculate
from indexledger.domain.methods.bond.schedule import rebalances
from indexledger.domain.methods.bond.settings import BondSettings

METHOD = Method(
    settings=BondSettings,
    state=BondState,
    inputs=("prices", "instruments", "actions", "fx", "cpi"),
    calculate=calculate,
    schedule=rebalances,
    check=lambda *_: [],
    price_columns=("bid", "ask"),
    has_currency_weights=True,
)
