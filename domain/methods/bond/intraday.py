"""A day before its close: the last close's basket, with that day's accrued interest, coupons and redemptions."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from indexledger.domain.engine.method_contract import Held, Pricer, Task
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import add_months
from indexledger.domain.market.fx import factor
from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.instrument.coupons import accrue
from indexledger.domain.methods.bond.instrument.redemptions import NEVER
from indexledger.domain.methods.bond.level import PAR, basket_value, bond_value, dirty_price, index_level
from indexledger.domain.methods.bond.pricing.action_checks import check_actions
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.lines import held_lines
from indexledger.domain.methods.bond.pricing.valuation import Valuation, value
from indexledger.domain.methods.bond.settings import BondSettings


def opening(task: Task[BondSettings, BondState], state: BondState) -> Held:
    """A bond's price is its last bid plus the interest accrued to the new day's settlement date."""
    valued = _before_any_quote(Context(task), task, state)
    return held_lines(valued, task.definition.currency, state.base.level / state.base.value)[0]


def due(task: Task[BondSettings, BondState], state: BondState) -> list[Action]:
    """The coupons and maturities of the next month, per 100 nominal and before any index ratio.

    A coupon's `ex_date` is the first day on which the index counts it as cash.
    """
    context = Context(task)
    basket, calendar = context.resumed_basket(state), context.calendar
    days = calendar.between(task.through, add_months(state.day, 1))
    settlements = [context.settlement(day, state.settlement) for day in days]
    settles = np.array([date.toordinal() for date in settlements], np.int64)
    columns = np.flatnonzero(~basket.redeemed & (context.distress.dates[basket.bonds] == NEVER))
    bonds = context.terms.schedules.take(context.terms.in_force(basket.bonds[columns], task.through))
    if not days or not len(columns):
        return []
    coupons = accrue(bonds, settles, context.horizons([state.settlement, *settlements], bonds.ex_dividend_days))[1]
    rows, places, _, amounts = (part.tolist() for part in coupons)
    found = [(row, columns[place], "coupon", amount) for row, place, amount in zip(rows, places, amounts, strict=True)]
    for place in np.flatnonzero(bonds.maturity <= settles[-1]).tolist():
        found.append((np.searchsorted(settles, bonds.maturity[place]), columns[place], "maturity", PAR))
    return [
        Action(days[row], basket.names[column], type_, Decimal(f"{amount:.12g}"), currency=basket.currencies[column])
        for row, column, type_, amount in found
        if days[row].toordinal() <= context.redemptions.dates[basket.bonds[column]]
    ]


def pricer(task: Task[BondSettings, BondState], state: BondState) -> Pricer:
    """A bond ticks with its clean bid, and a currency under its pair in either direction."""
    context = Context(task)
    valued = _before_any_quote(context, task, state)
    basket, in_default = valued.opening, context.defaults.dates[valued.opening.bonds] <= task.through.toordinal()
    columns = {basket.names[column]: column for column in np.flatnonzero(valued.quoted[0]).tolist()}
    references = {name: None if in_default[column] else valued.bids.item(column) for name, column in columns.items()}
    in_currency: dict[str, dict[str, list[bool]]] = {}
    for currency, found in valued.conversions.items():
        if fixing := found.fixings[0]:
            spot = float(fixing.spot)
            for pair, rate in ((fixing.pair, spot), (fixing.pair[3:] + fixing.pair[:3], 1 / spot)):
                references[pair] = rate
                in_currency.setdefault(pair, {})[currency] = [own == currency for own in basket.currencies]
    # A bond that is removed at today's bid follows that bid until the close, though it is counted as cash.
    sold = np.where(valued.quoted[0] & valued.redeemed[0], valued.ratios[0] * valued.remaining[0], 0.0)

    def level(ticks: Mapping[str, float]) -> float:
        bids, rates = valued.bids[0].copy(), valued.rates[0].copy()
        for name, tick in ticks.items():
            if name in columns:
                bids[columns[name]] = tick
            for currency, bonds in in_currency.get(name, {}).items():
                rates[bonds] = factor(task.definition, currency, name, tick)
        dirty = np.where(valued.redeemed[0], 0.0, dirty_price(bids, valued.accrued[0], valued.ratios[0]))
        cash = valued.cash[0] + (bids - valued.bids[0]) * sold
        values = bond_value(basket.nominal, dirty, valued.remaining[0], cash, rates)
        return index_level(state.base.level, float(basket_value(values)), state.base.value)

    return Pricer(references, level)


def _before_any_quote(context: Context, task: Task[BondSettings, BondState], state: BondState) -> Valuation:
    if state.dead_end:
        raise stopped(state.day, state.dead_end)
    valued = value(context, context.resumed_basket(state), [task.through])
    check_actions(context, valued, [], [])
    context.problems.raise_first()
    return valued
