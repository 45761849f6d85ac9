"""How much of each selected bond the index buys: all that is outstanding, within the caps (guideline section 2.2)."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.bond.instrument.date_arrays import Floats, Ints
from indexledger.domain.methods.bond.pricing import guards
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation, value
from indexledger.domain.methods.bond.selection.rules import Selection, Selector
from indexledger.domain.selection.caps import Capped, capped
from indexledger.domain.selection.ranks import RankedScreens, ranked
from indexledger.domain.selection.table import Candidate, selection_table
from indexledger.domain.tables import Table


@dataclass(frozen=True)
class Weighing:
    """The selected bonds on the selection day."""

    valued: Valuation
    """All that is outstanding, at bid plus accrued."""
    described: list[Instrument]
    capped: Capped


@dataclass(frozen=True)
class Sizes:
    selection: Selection
    bonds: Ints
    nominal: Floats
    weighing: Weighing | None
    """None without a cap, since the selection day's prices then play no part."""


def sizes(context: Context, selector: Selector, selection: Selection, day: dt.date) -> Sizes:
    """nominal = outstanding on the selection day x cap factor, less the instalments since then and up to `day`."""
    if obstacles := selector.obstacles(selection):
        raise stopped(day, obstacles)
    bonds = np.flatnonzero(selection.chosen)
    nominal, weighing = selection.outstanding[bonds], None
    if context.settings.cap.applies:
        weighing = weigh(context, selector, selection, day)
        nominal *= weighing.capped.factors
    for column, bond in enumerate(bonds.tolist()) if context.instalments.by_bond else ():
        for one in context.instalments.between(bond, selection.day, day):
            nominal[column] *= 1 - one.fraction
    return Sizes(selection, bonds, nominal, weighing)


def weigh(context: Context, selector: Selector, selection: Selection, day: dt.date) -> Weighing:
    """What is missing on the selection day stops `day`."""
    bonds, priced_by = np.flatnonzero(selection.chosen), selection.priced_by
    basket = context.fresh_basket(priced_by, priced_by, selection.day, bonds, selection.outstanding[bonds])
    valued = value(context, basket, [priced_by])
    guards.check_currencies(context, valued)
    context.problems.raise_first(day)
    rows = [selector.screening.described[row] for row in selection.rows[bonds].tolist()]
    return Weighing(valued, rows, capped(context.settings.cap, rows, valued.values[0], day))


def candidates(context: Context, selector: Selector, selection: Selection, title: str) -> Table:
    """Every bond with its reason. Those selected are ranked by market value."""
    if selection.problems:
        raise stopped(selection.day, selection.problems)
    names = context.terms.names
    out = np.flatnonzero(~selection.chosen).tolist()
    found = [Candidate(names[bond], None, False, selection.reason(bond), None, None) for bond in out]
    found += [Candidate(name, None, False, "it has prices, but no terms", None, None) for name in selection.warnings]
    if selection.chosen.any():
        weighing = weigh(context, selector, selection, selection.day)
        basket, values = weighing.valued.opening, weighing.valued.values[0]
        ranks, weights = ranked(RankedScreens(), basket.names, values, ()).ranks, weighing.capped.weights
        for column, bond in enumerate(basket.bonds.tolist()):
            reason = selection.reason(bond) + weighing.capped.remark(column)
            figures = (values.item(column), weights.item(column))
            found.append(Candidate(names[bond], ranks.item(column), True, reason, *figures))
    return selection_table(found, title)
