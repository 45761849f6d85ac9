"""Calls, tenders, sinking funds, flat trading and default, by bond."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.bond.instrument.date_arrays import Ints
from indexledger.domain.methods.bond.instrument.terms import TermsBook

IN_FULL = ("call", "tender")
IN_PART = ("partial_call", "sinking_fund")
DISTRESS = ("flat", "default")
NEVER = dt.date.max.toordinal()


class FirstActions:
    """Each bond's first action of those given, and its ex-date."""

    def __init__(self, actions: Iterable[Action], terms: TermsBook) -> None:
        wanted = (action for action in reversed(list(actions)) if action.instrument in terms.place)
        self.by_bond = {terms.place[action.instrument]: action for action in wanted}
        self.dates: Ints = np.full(len(terms.names), NEVER)
        for bond, action in self.by_bond.items():
            self.dates[bond] = action.ex_date.toordinal()


class Instalment(NamedTuple):
    """A partial call, or a payment of a sinking fund."""

    action: Action
    outstanding: Decimal
    """Of the whole issue, just before it."""

    @property
    def amount(self) -> Decimal:
        return self.action.amount or Decimal()

    @property
    def fraction(self) -> float:
        """Every holder is repaid this fraction: amount / outstanding."""
        return float(self.amount) / float(self.outstanding) if self.amount < self.outstanding else 1.0


class Instalments:
    """A row of terms gives the amount outstanding after the instalments up to its own date. Later ones reduce it."""

    def __init__(self, actions: Sequence[Action], terms: TermsBook, defaults: FirstActions) -> None:
        """A bond in default does not keep to the schedule of its sinking fund."""
        self._terms = terms
        self.by_bond: dict[int, list[Instalment]] = defaultdict(list)
        for action in actions:
            if action.type in IN_PART and (bond := terms.place.get(action.instrument)) is not None:
                if action.type == "sinking_fund" and defaults.dates[bond] <= action.ex_date.toordinal():
                    continue
                row = terms.row_before(bond, action.ex_date)
                if row >= 0 and terms.rows[row].amount_outstanding is not None:
                    self.by_bond[bond].append(Instalment(action, self.outstanding(bond, row, action.ex_date)))
        self.last_ones = {one.action for some in self.by_bond.values() for one in some if one.amount == one.outstanding}
        """Those that repay all that is left."""

    def between(self, bond: int, after: dt.date, through: dt.date) -> list[Instalment]:
        return [one for one in self.by_bond.get(bond, ()) if after < one.action.ex_date <= through]

    def outstanding(self, bond: int, row: int, day: dt.date) -> Decimal:
        terms = self._terms.rows[row]
        return (terms.amount_outstanding or Decimal()) - sum(one.amount for one in self.between(bond, terms.day, day))
