"""The correction policy: whether an error is restated, or goes forward."""

import datetime as dt
from collections.abc import Collection, Sequence

from indexledger.domain.facts.kinds import Fact, Holiday
from indexledger.domain.index.definition import CorrectionPolicy
from indexledger.domain.index.events import DayImpact, Outcome


def recommend(
    policy: CorrectionPolicy,
    days: Sequence[DayImpact],
    last_published: dt.date | None,
    classes: Collection[str],
    facts: Sequence[Fact],
) -> tuple[Outcome, str]:
    """The outcome, and the rule that gave it. `classes` are the kinds of input that were wrong."""
    if not days or last_published is None:
        return "forward", "No published level is affected."
    if policy.always_restate:
        return "restate", "This index always restates."
    if facts and all(_is_new_closure(fact, last_published) for fact in facts):
        return "forward", "A closure at short notice: the levels before it were right when they were published."
    if named := sorted(set(classes) & set(policy.restate_classes)):
        return "restate", f"Errors in {' and '.join(named)} are always restated."
    if set(classes) <= set(policy.forward_classes):
        return "forward", f"Errors in {' and '.join(sorted(classes))} always go forward."
    age = (last_published - days[0].date).days
    if age > policy.look_back_days:
        return "forward", f"The first affected day is {age} days back, past the look-back of {policy.look_back_days}."
    within = f"within the look-back of {policy.look_back_days} days"
    if any((day.published is None) != (day.corrected is None) for day in days):
        return "restate", f"A day is added or removed, {within}."
    impact = f"The largest impact, {largest_bp(days):.4g} bp,"
    # Twelve digits, as for levels, so that float noise cannot decide an impact of exactly the threshold.
    if round(largest_bp(days), 8) >= policy.threshold_bp:
        return "restate", f"{impact} reaches the threshold of {policy.threshold_bp:g} bp, {within}."
    return "forward", f"{impact} is below the threshold of {policy.threshold_bp:g} bp."


def largest_bp(days: Sequence[DayImpact]) -> float:
    return max((abs(day.total_bp) for day in days if day.total_bp is not None), default=0.0)


def basis_points(old: float | None, new: float | None) -> float | None:
    return None if old is None or new is None else (new / old - 1) * 10_000


def shown_bp(value: float | None) -> float | None:
    """Four decimals, and never a negative zero."""
    return None if value is None else round(value, 4) + 0.0


def _is_new_closure(fact: Fact, last_published: dt.date) -> bool:
    return isinstance(fact, Holiday) and fact.status != "open" and fact.date > last_published
