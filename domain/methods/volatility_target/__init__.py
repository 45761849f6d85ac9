"""A volatility target: a basket of funds, held with the exposure that would have given a target volatility."""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Price, Rate
from indexledger.domain.methods.volatility_target.day_details import opening
from indexledger.domain.methods.volatility_target.level import State, formula
from indexledger.domain.methods.volatility_target.run import calculate
from indexledger.domain.methods.volatility_target.schedule import schedule
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings, check

VERSIONS = (
    Method(
        settings=VolatilitySettings,
        state=State,
        inputs=(Price.kind, Rate.kind),
        calculate=calculate,
        schedule=schedule,
        check=check,
        named=lambda settings: (*settings.funds, settings.rate),
        opening=opening,
        formula=formula,
    ),
)
