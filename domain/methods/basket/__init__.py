"""A basket: fixed weights of indices or prices, and the rest in cash."""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Fx, Instrument, Price, Rate
from indexledger.domain.methods.basket.intraday import opening, pricer
from indexledger.domain.methods.basket.level import State, formula
from indexledger.domain.methods.basket.run import calculate
from indexledger.domain.methods.basket.schedule import schedule
from indexledger.domain.methods.basket.settings import BasketSettings, check

VERSIONS = (
    Method(
        settings=BasketSettings,
        state=State,
        inputs=(Price.kind, Instrument.kind, Fx.kind, Rate.kind),
        calculate=calculate,
        schedule=schedule,
        check=check,
        named=lambda settings: (*settings.components, *filter(None, [settings.rate])),
        has_currency_weights=True,
        intraday=pricer,
        opening=opening,
        formula=formula,
    ),
)
