"""Published levels against those of another moment, or against someone else's."""

import datetime as dt
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Level
from indexledger.domain.index.correction_policy import basis_points, shown_bp
from indexledger.domain.index.events import Body, Event
from indexledger.domain.tables import Table
from indexledger.projections.history.publications import Publications

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


def level_changes(events: Sequence[Event[Body]], after: int) -> Table:
    """The days whose latest revision came after position `after`, each with the event and the cause."""
    causes = {x.data.proposal: x.data.cause for x in events if isinstance(x.data, e.ChangeApproved)}
    rows: list[tuple[Cell, ...]] = []
    for day, revisions in sorted(Publications(events).revisions.items()):
        new = revisions[-1]
        old = next((r for r in reversed(revisions) if r.event.position <= after), None)
        if old is not new:
            change = shown_bp(basis_points(old.unrounded if old else None, new.unrounded))
            cause = causes.get(new.proposal or "", "first published")
            rows.append((day, old.level if old else None, new.level, change, new.event.version, new.proposal, cause))
    return Table(("date", "before", "after", "change_bp", "event", "correction", "cause"), rows, "Levels that changed")


def differences(ours: dict[dt.date, Level], theirs: dict[dt.date, Decimal], tolerance_bp: float) -> tuple[Table, int]:
    """The days that differ within the dates of their file, and how many days were compared.

    Their levels are first rounded to our decimals, so that extra digits are not a difference.
    """
    first, last = min(theirs), max(theirs)
    days = sorted({day for day in ours if first <= day <= last} | theirs.keys())
    rows: list[tuple[Cell, ...]] = []
    for day in days:
        if day not in ours or day not in theirs:
            problem = "only theirs" if day in theirs else "only ours"
            rows.append((day, ours[day][0] if day in ours else None, theirs.get(day), None, problem))
        elif (level := ours[day][0]) != _WIDE.quantize(theirs[day], level):
            apart = basis_points(float(theirs[day]), float(level)) if theirs[day] else None
            if apart is None or abs(apart) > tolerance_bp:
                rows.append((day, level, theirs[day], shown_bp(apart), "different"))
    return Table(("date", "ours", "theirs", "difference_bp", "finding"), rows), len(days)
