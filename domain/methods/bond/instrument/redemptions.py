"""Calls, tenders, flat trading and default, by bond."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from indexledger.domain.facts.kinds import Action
from indexledger.domain.methods.bond.instrument.date_arrays import Ints
from indexledger.domain.methods.bond.instrument.terms import TermsBook

REDEMPTIONS = ("call", "tender")
DISTRESS = ("flat", "default")
NEVER = dt.date.max.toordinal()


class FirstActions:
    """Each bond's first action of some types, and its ex-date."""

    def __init__(self, actions: Sequence[Action], types: Sequence[str], terms: TermsBook) -> None:
        wanted = (action for action in reversed(actions) if action.type in types and action.instrument in terms.place)
        self.by_bond = {terms.place[action.instrument]: action for action in wanted}
        self.dates: Ints = np.full(len(terms.names), NEVER)
        for bond, action in self.by_bond.items():
            self.dates[bond] = action.ex_date.toordinal()
