"""Generators of histories, by name. Each method has one under its own name, and may have more."""

from functools import cache

from tests.support import generated_bonds, generated_equity, generated_overlays
from tests.support.markets import Scenario, define

GENERATORS = generated_equity.GENERATORS | generated_bonds.GENERATORS | generated_overlays.GENERATORS


@cache
def history(method, seed, *more_assignments):
    """A scenario and its last day."""
    template, assignments, inputs, through = GENERATORS[method](seed)
    return Scenario(define(template, *assignments, *more_assignments), **inputs), through
