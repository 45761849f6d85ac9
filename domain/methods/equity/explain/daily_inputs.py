"""The facts behind each level of a run, without the workings of every day."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import compress

import numpy as np

from indexledger.domain.engine.method_contract import DayInputs, Used
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.equity.day_close import Close
from indexledger.domain.methods.equity.explain.inputs_used import Sources
from indexledger.domain.methods.equity.explain.workings import workings
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.stretch import Stretch, adjustments


def daily_inputs(context: Context, closes: Iterable[Close]) -> Iterator[DayInputs]:
    for close in closes:
        stretch = close.valuation.stretch if close.valuation else None
        is_ordinary = stretch and not (close.removal or close.composition or stretch.opening.events)
        if stretch:
            yield from _ordinary_days(context, stretch, len(stretch.days) - (not is_ordinary))
        if not is_ordinary:
            yield DayInputs(close.basket.day, (), (), workings(context, close, []).inputs)


def _ordinary_days(context: Context, stretch: Stretch, count: int) -> Iterator[DayInputs]:
    names, status = stretch.opening.basket.names, stretch.opening.status
    decided = context.market.decisions("price")
    standing: list[Used] = []
    described_on = dt.date.min
    for row, day in enumerate(stretch.days[:count], 1):
        if row == 1 or context.market.all(Instrument).between(described_on + dt.timedelta(days=1), day):
            reference = Sources(context)
            reference.add_currencies(names, day)
            standing, described_on = reference.used(), day
        sources, basket = Sources(context), stretch.closing(row)
        is_own = basket.priced_on == day.toordinal()
        for name in (*status, *(one.instrument for one in decided if one.date == day)):
            if name in basket.columns:
                is_own[basket.columns[name]] = False
        sources.add_prices(basket, [names[column] for column in np.flatnonzero(~is_own).tolist()], "in the level")
        sources.add_rates(stretch.conversions, "in the level", row - 1)
        for adjustment in adjustments(context, stretch, day, day):
            sources.add_adjustment(names[adjustment.column], adjustment, "applied to the shares")
        if row in stretch.reinvestments:
            sources.add_previous_rates(stretch, row)
        priced = names if is_own.all() else tuple(compress(names, is_own.tolist()))
        yield DayInputs(day, priced, standing, sources.used())
