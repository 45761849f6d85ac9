"""The levels of a stretch, with the fallbacks and the suspect moves behind them."""

import datetime as dt
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.price_guards import days_without_prices, require_stated_currencies
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import move_limit
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.types import REMOVAL
from indexledger.domain.methods.equity.pricing.guards import fallback, is_exempt, price_breach
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.stretch import Stretch

_CELL = np.dtype([("column", "<i8"), ("shares", "<f8")])


@dataclass(frozen=True)
class Valuation:
    stretch: Stretch
    levels: list[float]
    notes: list[Note]
    breaches: list[Breach]


def value(context: Context, stretch: Stretch) -> Valuation:
    notes = _fallbacks(context, stretch)
    basket = stretch.opening.basket
    with context.problems.gathering():
        dates = (basket.day + ONE_DAY, stretch.days[-1])
        require_stated_currencies(context.market.prices, *dates, basket.names, basket.currencies)
    context.problems.raise_first()
    breaches = _breaches(context, stretch)
    if stretch.has_gaps and (newest := _newest_prices(stretch)):
        days_without_prices(context.definition.guards, context.calendar, stretch.days, newest, breaches, notes)
    for found in stretch.conversions.values():
        notes += found.notes
        breaches += found.breaches
    levels = formulas.level(stretch.shares[1:], stretch.prices[1:], stretch.fx)
    return Valuation(stretch, levels.tolist(), notes, breaches)


def share_moves(stretch: Stretch) -> list[tuple[dt.date, Hashable]]:
    """A token for each day on which actions changed any shares: the members concerned, and their new shares."""
    plain, others = stretch.due.dividends, stretch.other_adjustments
    rows, columns = plain.rows, plain.columns
    if others:
        rows, columns = np.append(rows, [one.row for one in others]), np.append(columns, [one.column for one in others])
    if not len(rows):
        return []
    order = np.lexsort((columns, rows))
    rows, columns = rows[order], columns[order]
    cells = np.empty(len(rows), _CELL)
    cells["column"], cells["shares"] = columns, stretch.shares[rows, columns]
    changed = cells["shares"] != stretch.shares[rows - 1, columns] * stretch.decrements[rows - 1]
    packed = cells[changed].tobytes()
    ends = (rows[changed].searchsorted(np.arange(len(stretch.shares)), "right") * _CELL.itemsize).tolist()
    return [
        (day, packed[start:end]) for day, start, end in zip(stretch.days, ends, ends[1:], strict=False) if end > start
    ]


def _newest_prices(stretch: Stretch) -> list[int]:
    """For each day, the date of the latest price of any member that is expected to have one."""
    basket, status = stretch.opening.basket, stretch.opening.status
    exempt = [basket.columns[name] for name, event in status.items() if is_exempt(event)]
    priced_on = np.delete(stretch.priced_on[1:], exempt, axis=1) if exempt else stretch.priced_on[1:]
    return list(priced_on.max(axis=1).tolist()) if priced_on.size else []


def _fallbacks(context: Context, stretch: Stretch) -> list[Note]:
    basket, status, prices, priced_on = (
        stretch.opening.basket,
        stretch.opening.status,
        stretch.prices[1:],
        stretch.priced_on[1:],
    )
    if not stretch.has_gaps and not status:
        return []
    carried = priced_on != stretch.ordinals[1:, None]
    if status:
        carried |= prices == 0
    for name, removal in stretch.opening.removals.items():
        carried[-1, basket.columns[name]] |= removal.price is not None
    notes = []
    for row, column in np.argwhere(carried).tolist():
        name, price = basket.names[column], prices.item(row, column)
        notes.append(fallback(context, name, stretch.days[row], price, priced_on.item(row, column), status.get(name)))
    return notes


def _breaches(context: Context, stretch: Stretch) -> list[Breach]:
    """A move is `price / q - 1`, where `q` is the carried price after the day's actions."""
    opening, plain, prices, q = stretch.opening, stretch.due.dividends, stretch.prices[1:], stretch.prices[:-1]
    if stretch.other_adjustments or opening.status:
        q = np.where(q > 0, q, np.nan)
        for adjustment in stretch.other_adjustments:
            q[adjustment.row - 1, adjustment.column] = adjustment.steps[-1].q_after or np.nan
    ratios, limit = prices / q, move_limit(context.definition.guards)
    paying = (plain.rows - 1, plain.columns)
    ratios[paying] = prices[paying] / (plain.q - plain.amounts)
    if ratios.max() - 1 <= limit and 1 - ratios.min() <= limit:
        return []
    q = q.copy()
    q[paying] = plain.q - plain.amounts
    names, before = opening.basket.names, opening.basket.status | opening.exits
    # A member that leaves at its own price is guarded as it was before.
    exempt = {
        name
        for name, event in opening.status.items()
        if is_exempt(before.get(name) if event.type == REMOVAL and event.price is None else event)
    }
    return [
        price_breach(names[column], stretch.days[row], prices.item(row, column), q.item(row, column))
        for row, column in np.argwhere(np.abs(ratios - 1) > limit).tolist()
        if names[column] not in exempt
    ]
