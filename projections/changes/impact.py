"""What a change of facts or definition does to the days that are published."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.errors import StoppedError
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.index.correction_policy import basis_points, largest_bp, shown_bp
from indexledger.domain.index.events import DayImpact, Outcome
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.history.publications import Publications

IMPACT_COLUMNS = ("index", "date", "old_level", "new_level", "own_bp", "total_bp")


class Impact(Result, frozen=True):
    """One index's part of a change. `through` names the underlying whose restatement would reach it."""

    index: str
    days: list[DayImpact]
    recommended: Outcome
    policy: str
    warnings: Sequence[str] = ()
    through: str | None = None
    outcome: Outcome | None = None

    @property
    def largest_bp(self) -> float:
        return largest_bp(self.days)

    def table(self) -> Table:
        rows = [
            (self.index, d.date, d.published, d.corrected, shown_bp(d.own_bp), shown_bp(d.total_bp)) for d in self.days
        ]
        return Table(IMPACT_COLUMNS, rows, f"Impact on {self.index}")


class Baseline:
    """The published days after `resume`, recalculated from the facts in force, for trying changes against."""

    def __init__(self, index: Index, market: Market, resume: Checkpoint | None = None) -> None:
        self._index, self._resume = index, resume
        self.market = market

    @cached_property
    def _before(self) -> Calculation:
        return recalculate(self._index, self.market, self._resume)

    def change_under(self, market: Market) -> str | None:
        """The first published day, level or holding that `market` would change, in words."""
        before = self._before
        try:
            after = recalculate(self._index, market, self._resume)
        except StoppedError as error:
            return f"would stop the calculation: {' '.join(error.problems) or error.message}"
        for day in sorted(before.levels.keys() | after.levels.keys()):
            if before.levels.get(day) != after.levels.get(day):
                if day in before.levels and day in after.levels:
                    return f"would change the published level of {day}"
                return f"would {'remove' if day in before.levels else 'add'} the level of {day}"
        moved = set(before.moves) ^ set(after.moves)
        return f"would change the holdings of {min(day for day, _ in moved)}" if moved else None


def recalculate(index: Index, market: Market, resume: Checkpoint | None = None) -> Calculation:
    return calculate(index.versions, market, index.last_published, resume) if index.last_published else Calculation()


def day_impacts(
    published: dict[dt.date, Level], before: dict[dt.date, Level], after: dict[dt.date, Level]
) -> list[DayImpact]:
    """From the first day that the change affects: each day that it changes, or that differs from the published one."""
    days = sorted(published.keys() | before.keys() | after.keys())
    first = next((day for day in days if not same_level(before.get(day), after.get(day))), dt.date.max)
    impacts = []
    for day in days:
        old, recalculated, new = published.get(day), before.get(day), after.get(day)
        if day >= first and not (same_level(old, new) and same_level(recalculated, new)):
            own = basis_points(recalculated[1] if recalculated else None, new[1] if new else None)
            total = basis_points(old[1] if old else None, new[1] if new else None)
            impacts.append(DayImpact(day, old[0] if old else None, new[0] if new else None, own, total))
    return impacts


def absorbed(index: Index, publications: Publications, before: dict[dt.date, Level], days: list[dt.date]) -> list[str]:
    """The `forward` corrections whose effect a restatement of `days` brings into the published levels."""
    published = publications.levels()
    standing = [day for day in days if not same_level(published.get(day), before.get(day))]
    return [
        approval.data.proposal
        for approval in index.approvals
        if approval.data.outcome == "forward"
        and (first := approval.data.first_affected) is not None
        and (last := approval.data.last_affected) is not None
        and any(first <= day <= last and _published_before(publications, day, approval.version) for day in standing)
    ]


def same_level(one: Level | None, other: Level | None) -> bool:
    """1.0 and 1.00 are different publications."""
    if one is None or other is None:
        return one is other
    return one[1] == other[1] and str(one[0]) == str(other[0])


def _published_before(publications: Publications, day: dt.date, version: int) -> bool:
    return day not in publications.revisions or publications.revisions[day][-1].event.version < version
