"""The tables that those who track an index receive each evening."""

import datetime as dt
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from indexledger.domain.engine.method_contract import Coming, Held
from indexledger.domain.facts.kinds import Action, Cell, Instrument
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.tables import Table

_DESCRIBED = ("name", "country", "issuer", "sector", "coupon", "maturity")
BASKET_COLUMNS = ("instrument", "shares", "price", "currency", "fx", "weight", *_DESCRIBED, "index", "date")
PROFORMA_COLUMNS = (*BASKET_COLUMNS, "selection_day", "adjustment_day", "status")
ACTION_COLUMNS = (*Action.columns(), "name", "index")


class _Line(NamedTuple):
    instrument: str
    shares: float
    price: float
    currency: str
    fx: float


def levels_file(definition: Definition, levels: Table) -> Table:
    about = (definition.id, definition.isin, definition.currency)
    return Table((*levels.columns, "index", "isin", "currency"), [(*row, *about) for row in levels.rows])


def basket_file(id: str, market: Market, held: Held | None) -> Table:
    """Of the last of its days."""
    if held is None:
        return Table(BASKET_COLUMNS, [])
    shares, prices, rates = (array[-1].tolist() for array in (held.shares, held.prices, held.fx))
    lines = list(map(_Line._make, zip(held.names, shares, prices, held.currencies, rates, strict=True)))
    return Table(BASKET_COLUMNS, _rows(id, market, held.days[-1], lines))


def proforma_file(id: str, market: Market, day: dt.date, coming: Coming | None, fx: Callable[[str], float]) -> Table:
    """It is `indicative` until the selection day, since it is then a selection made on `day`."""
    if coming is None:
        return Table(PROFORMA_COLUMNS, [])
    lines = [_Line(one.instrument, one.shares, one.price, one.currency, fx(one.currency)) for one in coming.holdings]
    about = (coming.selection_day, coming.adjustment_day, "indicative" if day < coming.selection_day else "selected")
    weights = [one.weight for one in coming.holdings]
    return Table(PROFORMA_COLUMNS, [(*row, *about) for row in _rows(id, market, day, lines, weights)])


def actions_file(id: str, market: Market, day: dt.date, members: Collection[str], due: Iterable[Action]) -> Table:
    """All that is known to happen to the members after `day`, also under the identifiers that they will have."""
    followed, found = set(members), list(due)
    for action in market.all(Action).between(day + ONE_DAY, dt.date.max):
        if action.instrument in followed:
            found.append(action)
            followed |= {action.other} if action.other and action.type in ("rename", "spin_off") else set()
    found += [
        Action(decision.date, decision.instrument, "removal", price=decision.price)
        for decision in market.decisions("remove")
        if decision.date > day and decision.instrument in followed
    ]
    reference = _reference(market, day)
    names = {name: row.name for name, row in reference.items()}
    rows = [(*action.rows()[0], names.get(action.instrument), id) for action in sorted(found, key=lambda one: one.key)]
    return Table(ACTION_COLUMNS, rows)


def _rows(
    id: str, market: Market, day: dt.date, lines: Sequence[_Line], weights: Sequence[float] | None = None
) -> list[tuple[Cell, ...]]:
    if weights is None:
        values = [line.shares * line.price * line.fx for line in lines]
        total = math.fsum(values)
        weights = [value / total for value in values]
    reference = _reference(market, day)
    return [
        (*line, weight, *(getattr(reference.get(line.instrument), column, None) for column in _DESCRIBED), id, day)
        for line, weight in zip(lines, weights, strict=True)
    ]


def _reference(market: Market, day: dt.date) -> dict[str, Instrument]:
    return {row.instrument: row for row in market.all(Instrument).between(dt.date.min, day)}
