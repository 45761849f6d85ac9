"""Holding the first price from an ex-date against what the day's actions made of the previous close."""

import datetime as dt
from collections.abc import Mapping

import numpy as np

from indexledger.domain.engine.notes import Breach
from indexledger.domain.engine.numerics import ln
from indexledger.domain.methods.equity.actions.types import DIVIDENDS, RATIOS, describe
from indexledger.domain.methods.equity.pricing.stretch import Stretch
from indexledger.domain.methods.equity.state import Unconfirmed

# The least change of the previous close that is looked at, as a logarithm. Dividends drown in a day's noise.
_LARGE, _LARGE_FOR_DIVIDENDS = 0.08, 0.15
# How much of that change the price must undo. An action that is upside down undoes twice its change.
_UNDONE, _UPSIDE_DOWN = 0.75, 1.5


def contradictions(stretch: Stretch, waiting: Mapping[str, Unconfirmed]) -> tuple[list[Breach], dict[str, Unconfirmed]]:
    """What the prices of a stretch contradict, and what still waits for a price after it."""
    opening, basket = stretch.opening, stretch.opening.basket
    waiting = {opening.renamed.get(name, name): actions for name, actions in waiting.items()}
    judged: list[tuple[str, Unconfirmed]] = []
    for adjustment in stretch.other_adjustments:
        name, steps = basket.names[adjustment.column], adjustment.steps
        latest = Unconfirmed(tuple(action for step in steps for action in step.actions), steps[0].q, steps[-1].q_after)
        if (earlier := waiting.pop(name, None)) and adjustment.q_priced_on < earlier.since:
            latest = Unconfirmed(earlier.actions + latest.actions, earlier.q_before, latest.q_after)
        elif earlier:
            judged.append((name, earlier))
        if _is_large(latest):
            waiting[name] = latest
    breaches, still_waiting = [], {}
    for name, actions in [*judged, *sorted(waiting.items())]:
        column, status = basket.columns.get(name), opening.status.get(name)
        if column is None or name in opening.restated or (status and status.type == "insolvency"):
            continue
        if not len(priced := np.flatnonzero(stretch.priced_on[1:, column] >= actions.since)):
            still_waiting[name] = actions
        elif name not in opening.removals:
            row = priced.item(0)
            breaches += _judge(name, stretch.days[row], stretch.prices.item(row + 1, column), actions)
    return breaches, still_waiting


def _is_large(actions: Unconfirmed) -> bool:
    before, after = actions.q_before, actions.q_after
    least = _LARGE_FOR_DIVIDENDS if all(action.type in DIVIDENDS for action in actions.actions) else _LARGE
    # The first test spares most dividends the slow logarithm.
    return after > 0 and abs(before / after - 1) > least / 2 and abs(ln(before / after)) >= least


def _judge(name: str, day: dt.date, price: float, actions: Unconfirmed) -> list[Breach]:
    before, after = actions.q_before, actions.q_after
    if (undone := ln(price / after) / ln(before / after)) < _UNDONE:
        return []
    types = {action.type for action in actions.actions}
    hint = "Are the closes already adjusted for it, or is its ex-date wrong?"
    if undone >= _UPSIDE_DOWN and not types.isdisjoint(RATIOS):
        hint = "Is the ratio upside down? 'new' is the number of shares after it, or the former par value."
    elif types.issubset(DIVIDENDS):
        hint = "Is the amount in cents or in another currency, is the ex-date wrong, or are the closes adjusted?"
    what = " and the ".join(map(describe, actions.actions))
    text = (
        f"The price of {name}, {price:.10g}, contradicts the {what}, which took {before:.10g} to {after:.10g}. {hint}"
    )
    return [Breach(day, name, price, text)]
