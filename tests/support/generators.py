"""One generator of histories for each method."""

from functools import cache

from tests.support import generated_bonds, generated_equity, generated_overlays
from tests.support.markets import Scenario, define

GENERATORS = {
    "equity": generated_equity.generated,
    "bond": generated_bonds.generated,
    "volatility_target": generated_overlays.volatility,
    "currency_hedge": generated_overlays.hedge,
    "decrement": generated_overlays.decrement,
}


@cache
def history(method, seed, *more_assignments):
    """A scenario and its last day."""
    template, assignments, inputs, through = GENERATORS[method](seed)
    return Scenario(define(template, *assignments, *more_assignments), **inputs), through
