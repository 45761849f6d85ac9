"""The types of action on a share, and an action's terms as the calculation takes them."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Action, Decision, Fx

DIVIDENDS = ("dividend", "special_dividend")
RATIOS = ("split", "capital_reduction", "par_value")
EXITS = ("merger", "takeover", "delisting", "nationalisation")
ORDER = (*DIVIDENDS, "rights", "spin_off", *RATIOS, *EXITS, "rename", "insolvency")
"""Several actions on one instrument and day apply in this order."""
REMOVAL = "removal"
"""The committee's decision `remove`, which goes the way of an extraordinary event (guideline section 4)."""
HITS = frozenset({*EXITS, "insolvency", REMOVAL})
"""What keeps an instrument out of the next composition."""
EVENTS = frozenset({"spin_off", "rename", *HITS})
"""The actions that change who is a member, or how one is priced."""


class Terms(Struct, frozen=True, omit_defaults=True):
    """An action's sums of money, in the share's currency."""

    amount: float | None = None
    price: float | None = None
    disadvantage: float = 0.0
    remarks: tuple[str, ...] = ()
    """How a sum came about, if it is not the action's own."""
    fixings: tuple[Fx, ...] = ()
    actions: tuple[Action, ...] = ()
    """The dividends, and the splits since, behind a disadvantage that was left empty."""
    notes: tuple[Note, ...] = ()
    breaches: tuple[Breach, ...] = ()


def removal_of(decision: Decision) -> Action:
    return Action(decision.date, decision.instrument or "", REMOVAL, price=decision.price)


def decision_behind(removal: Action) -> Decision:
    return Decision(removal.ex_date, "remove", removal.instrument, removal.price)


def ratio(action: Action, day: dt.date) -> tuple[float, float]:
    if not action.new or not action.old:
        raise refusal(action, day, "needs both new and old")
    return float(action.new), float(action.old)


def other_of(action: Action, day: dt.date) -> str:
    if not action.other or action.other == action.instrument:
        raise refusal(action, day, "needs another instrument in the column 'other'")
    return action.other


def describe(action: Action) -> str:
    return f"{action.type} of {action.instrument} on {action.ex_date}"


def refusal(action: Action, day: dt.date, fault: str) -> StoppedError:
    return stopped(day, [f"The {describe(action)} {fault}. Replace or withdraw it."])
