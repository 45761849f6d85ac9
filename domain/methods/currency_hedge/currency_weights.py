"""Which currencies a roll hedges, and with what weights."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.facts.kinds import Weights
from indexledger.domain.market.fx import major_unit
from indexledger.domain.methods.currency_hedge.level import State
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings


def weights_on(task: Task[HedgeSettings, State], day: dt.date, *, coming: bool) -> Weights | None:
    """The underlying index's own answer while it is being copied, or else the latest set on record."""
    if task.weights_source is None:
        return task.market.all(Weights).latest(day)
    return Weights(day, task.weights_source(day, coming).weights)


def hedged_weights(task: Task[HedgeSettings, State], weights: Weights) -> dict[str, float]:
    """The foreign currencies that have something to hedge, in order. Pence count as pounds."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for currency, weight in sorted(weights.weights.items()):
        totals[major_unit(currency)[0]] += weight
    return {
        currency: float(weight)
        for currency, weight in sorted(totals.items())
        if currency != task.definition.currency and weight and task.settings.ratio(currency)
    }
