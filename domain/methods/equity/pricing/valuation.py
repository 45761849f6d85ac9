"""The levels of a stretch: sum of shares x price x fx (guideline section 3.1)."""

from dataclasses import dataclass

import numpy as np

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.market.fx import Conversion, move_limit
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.basket import Floats
from indexledger.domain.methods.equity.pricing.guards import fallback, is_exempt, price_breach
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.price_grid import Stretch


@dataclass(frozen=True)
class Valuation:
    stretch: Stretch
    conversions: dict[str, Conversion]
    fx: Floats
    """For each day and member."""
    levels: list[float]
    notes: list[Note]
    breaches: list[Breach]


def value(context: Context, stretch: Stretch) -> Valuation:
    currencies = stretch.opening.basket.currencies
    conversions = context.conversions(currencies, stretch.days)
    notes = _fallbacks(context, stretch)
    context.problems.raise_first()
    breaches = _breaches(context, stretch)
    fx = np.broadcast_to(1.0, stretch.prices[1:].shape)
    if conversions:
        factors = np.column_stack([np.ones(len(stretch.days)), *(found.factors for found in conversions.values())])
        place = {currency: place for place, currency in enumerate(conversions, 1)}
        fx = factors[:, [place.get(currency, 0) for currency in currencies]]
    for found in conversions.values():
        notes += found.notes
        breaches += found.breaches
    levels = formulas.level(stretch.shares[1:], stretch.prices[1:], fx)
    return Valuation(stretch, conversions, fx, levels.tolist(), notes, breaches)


def _fallbacks(context: Context, stretch: Stretch) -> list[Note]:
    basket, prices, priced_on = stretch.opening.basket, stretch.prices[1:], stretch.priced_on[1:]
    status = basket.status | stretch.opening.exits
    carried = priced_on != stretch.ordinals[1:, None]
    if status:
        carried |= prices == 0
    if not carried.any():
        return []
    notes = []
    for row, column in np.argwhere(carried).tolist():
        name, price = basket.names[column], prices.item(row, column)
        notes.append(fallback(context, name, stretch.days[row], price, priced_on.item(row, column), status.get(name)))
    return notes


def _breaches(context: Context, stretch: Stretch) -> list[Breach]:
    """A move is `price / q - 1`, where `q` is the carried price after the day's actions."""
    basket, prices, q = stretch.opening.basket, stretch.prices[1:], stretch.prices[:-1]
    status = basket.status | stretch.opening.exits
    if stretch.adjustments or status:
        q = np.where(q > 0, q, np.nan)
        for adjustment in stretch.adjustments:
            q[adjustment.row - 1, adjustment.column] = adjustment.steps[-1].q_after or np.nan
    ratios, limit = prices / q, move_limit(context.definition.guards)
    if ratios.max() - 1 <= limit and 1 - ratios.min() <= limit:
        return []
    return [
        price_breach(basket.names[column], stretch.days[row], prices.item(row, column), q.item(row, column))
        for row, column in np.argwhere(np.abs(ratios - 1) > limit).tolist()
        if not is_exempt(status.get(basket.names[column]))
    ]
