"""Finding an action that was delivered under two ex-dates, and so would apply twice."""

import datetime as dt
from collections.abc import Iterable

from indexledger.domain.engine.notes import Breach
from indexledger.domain.facts.kinds import Action

MOVED_WITHIN = dt.timedelta(days=10)
"""A resumed run must still have the actions of this many days before it."""
_TERMS = ("amount", "new", "old", "price", "other")


def earlier_twin(action: Action, others: Iterable[Action]) -> Action | None:
    """Among one instrument's actions: the last that is so like this one, and so soon before it, that it was moved."""
    twins = (
        other
        for other in others
        if other.type == action.type
        and other.key < action.key
        and action.ex_date - other.ex_date <= MOVED_WITHIN
        and (_same_id(action, other) or all(getattr(action, term) == getattr(other, term) for term in _TERMS))
    )
    return max(twins, key=lambda twin: twin.key, default=None)


def moved_breach(day: dt.date, earlier: Action, action: Action) -> Breach:
    """For `guards.moved_actions`, on the day on which the later of the two applies."""
    alike = f"the same action_id, {action.action_id}" if _same_id(earlier, action) else "the same terms"
    text = (
        f"{action.instrument} has a {action.type} on {earlier.ex_date} and another on {action.ex_date}, with {alike}. "
        "If they are one action whose ex-date moved, withdraw the wrong one."
    )
    return Breach(day, action.instrument, float(action.amount or action.price or action.new or 0), text)


def _same_id(one: Action, other: Action) -> bool:
    return bool(one.action_id) and one.action_id == other.action_id
