"""The facts behind many days' levels, with no workings laid out for each."""

import datetime as dt
from collections.abc import Iterator
from itertools import compress

import numpy as np

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import DayInputs, Used
from indexledger.domain.facts.kinds import Instrument, Price
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation
from indexledger.domain.methods.bond.selection.rules import Selection


def level_inputs(context: Context, valued: Valuation) -> Iterator[DayInputs]:
    """For each of the days, leaving aside any selection or rebalance."""
    basket, terms = valued.opening, context.terms
    is_own = valued.quoted & (valued.priced_on == valued.ordinals[:, None])
    selected = terms.in_force(basket.bonds, basket.selection_day).tolist()
    priced: list[str] = []
    in_force: list[int] = []
    for row, day in enumerate(valued.days):
        if (rows := terms.in_force(basket.bonds, day).tolist()) != in_force:
            in_force, standing = (
                rows,
                [Used(Instrument.kind, terms.rows[x].key, "terms") for x in sorted({*rows, *selected})],
            )
        if not row or (is_own[row] != is_own[row - 1]).any():
            priced = list(compress(basket.names, is_own[row].tolist()))
        uses = Uses()
        for column in np.flatnonzero(valued.quoted[row] & ~is_own[row]).tolist():
            key = (str(dt.date.fromordinal(valued.priced_on.item(row, column))), basket.names[column])
            uses.add_key(Price.kind, key, "bid in the level")
        for currency, found in valued.conversions.items():
            uses.add(found.fixings[row], f"converts {currency} in the level")
        for column, date in ratio_dates(context, valued, row):
            for month in context.inflation.months(terms.rows[valued.rows[column]], date, day):
                uses.add(month, "inflation reference")
        add_events(uses, context, valued, day)
        yield DayInputs(day, priced, standing, uses.used())


def ratio_dates(context: Context, valued: Valuation, row: int) -> list[tuple[int, int]]:
    """Each inflation-linked bond's column, with a date whose ratio a day needs: for its price, or for a payment."""
    linked, settles = context.terms.linked[valued.rows], valued.settlements[row].toordinal()
    held = np.flatnonzero(linked & ~valued.redeemed[row]).tolist()
    paid = (
        [(one.column, one.date) for one in valued.payments if one.row == row and linked[one.column]]
        if linked.any()
        else []
    )
    return [*((column, min(settles, valued.schedules.maturity.item(column))) for column in held), *paid]


def add_events(uses: Uses, context: Context, valued: Valuation, day: dt.date) -> None:
    """The actions and removals that have touched the basket's bonds by `day`."""
    basket = valued.opening
    for actions, use in ((context.distress, "ends accrual and coupons"), (context.redemptions, "redemption")):
        for bond in basket.bonds[actions.dates[basket.bonds] <= day.toordinal()].tolist():
            uses.add(actions.by_bond[bond], use)
    for bond in sorted(context.instalments.by_bond.keys() & basket.bonds.tolist()):
        for one in context.instalments.between(bond, basket.selection_day, day):
            uses.add(one.action, "redemption in part")
    for removal in context.removals.between(basket.selection_day, day):
        if removal.instrument in basket.names:
            uses.add(removal, "removal")


def add_selection(uses: Uses, context: Context, selection: Selection, day: dt.date) -> None:
    for bond, row in enumerate(selection.rows.tolist()):
        if row >= 0:
            uses.add(context.terms.rows[row], "selection")
        for actions, by in ((context.distress, selection.day), (context.redemptions, day)):
            if bond in actions.by_bond and actions.by_bond[bond].ex_date <= by:
                uses.add(actions.by_bond[bond], "selection")
        if (removal := selection.removals.get(bond)) and removal.date <= day:
            uses.add(removal, "selection")
