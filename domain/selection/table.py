"""The answer to "why is this one in, and that one out?"."""

from collections.abc import Iterable
from typing import NamedTuple

from indexledger.domain.tables import Table


class Candidate(NamedTuple):
    instrument: str
    rank: int | None
    """None if it was left out before the ranking."""
    selected: bool
    reason: str
    market_cap: float | None
    """In the index currency, before any cap."""
    weight: float | None
    """A fraction, on the selection day and after any cap. None unless it is selected."""


def selection_table(candidates: Iterable[Candidate], title: str = "") -> Table:
    """By rank, and then those that have none by name."""
    ordered = sorted(candidates, key=lambda one: (one.rank is None, one.rank or 0, one.instrument))
    return Table(Candidate._fields, [tuple(one) for one in ordered], title)
