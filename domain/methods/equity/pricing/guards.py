"""Saying when a price is not the day's own, and stopping at one that is too old or has moved too far."""

import datetime as dt

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.fx import require_fresh
from indexledger.domain.methods.equity.actions.types import EXITS, REMOVAL, describe
from indexledger.domain.methods.equity.pricing.inputs import Context

_SPLITS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50)
_NEAR_A_SPLIT = 0.06
_NEAR_A_HUNDRED = 0.25


def is_exempt(status: Action | None) -> bool:
    """Frozen, insolvent and removed members pass both guards."""
    return status is not None and status.type != "spin_off"


def fallback(context: Context, name: str, day: dt.date, price: float, priced_on: int, status: Action | None) -> Note:
    """The note for a price that is not the day's own. One that is too old becomes a problem."""
    since = dt.date.fromordinal(priced_on)
    if status and status.type == REMOVAL:
        whose = "its latest price" if status.price is None else "the committee's price"
        return Note(day, "fallback", name, f"{name} is removed at {whose}, {price:.10g}")
    if status and status.type in EXITS:
        return Note(day, "fallback", name, f"{name} is frozen at {price:.10g} by the {describe(status)}")
    if status and status.type == "insolvency":
        return Note(day, "fallback", name, f"{name} is insolvent and has no price: it counts as zero")
    with context.problems.gathering():
        require_fresh(context.definition.guards, context.calendar, f"price of {name}", since, day)
    if status and since < status.ex_date:
        text = f"{name} has not traded yet: it is valued at {price:.10g}, from the {describe(status)}"
        return Note(day, "fallback", name, text)
    return Note(day, "fallback", name, f"No price of {name}: the close of {since} is carried, as {price:.10g}", True)


def price_breach(name: str, day: dt.date, price: float, q: float, when: str = "") -> Breach:
    text = f"{name} moved {price / q - 1:+.1%}{when}, from {q:.10g} to {price:.10g}. {_hint(price / q)}"
    return Breach(day, name, price, text)


def _hint(ratio: float) -> str:
    factor = max(ratio, 1 / ratio)
    if abs(factor / 100 - 1) < _NEAR_A_HUNDRED:
        return "That is about a factor of 100: is one price in pence (GBX) and the other in pounds (GBP)?"
    split = min(_SPLITS, key=lambda split: abs(factor / split - 1))
    if abs(factor / split - 1) < _NEAR_A_SPLIT:
        terms = f"{split}-for-1 split" if ratio < 1 else f"1-for-{split} reverse split"
        return f"Is a {terms} missing from the actions, or is the price already adjusted for one?"
    return "Check the price, and whether an action is missing."
