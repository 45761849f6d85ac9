"""Which currencies a roll hedges, and with what weights."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Weights
from indexledger.domain.market.fx import major_unit
from indexledger.domain.methods.currency_hedge.level import State
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings


class Selection(NamedTuple):
    day: dt.date
    weights: Weights


def weights_on(task: Task[HedgeSettings, State], day: dt.date, *, coming: bool) -> Weights | None:
    """The underlying index's own answer while it is being copied, or else the latest set on record."""
    if task.weights_source is None:
        return task.market.all(Weights).latest(day)
    return Weights(day, task.weights_source(day, coming).weights)


def selection_for(task: Task[HedgeSettings, State], state: State, day: dt.date, quoted_on: dt.date) -> Selection:
    """For a roll on `day`, whose underlying level is of `quoted_on`. The underlying is asked now, and not before."""
    on_roll_day = task.settings.selection == "roll_day"
    selection_day = day if on_roll_day else state.close.day
    # An index has weights only for a day on which it has a level.
    asked = (quoted_on if on_roll_day else state.close.underlying_day) if task.weights_source else selection_day
    # A date has one set of weights on record, so a start on the day before a roll must not ask for a second.
    if selection_day == state.hedge.selection_day or (task.weights_source and asked <= state.hedge.weights.date):
        return Selection(selection_day, state.hedge.weights)
    try:
        weights = weights_on(task, asked, coming=not on_roll_day)
    except StoppedError as error:
        cause = f"The roll needs the currency weights of {task.settings.underlying} on {asked}."
        raise stopped(day, [cause, *(error.problems or [error.message])]) from None
    if weights is None:
        raise stopped(day, [no_weights(selection_day)])
    return Selection(selection_day, weights)


def no_weights(day: dt.date) -> str:
    return f"No currency weights on or before {day}. Import them as weights."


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
