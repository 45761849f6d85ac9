"""Published levels against those of another moment, or against someone else's."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

from indexledger.domain.facts.kinds import Cell, Members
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


def differences(
    ours: dict[dt.date, Level], theirs: dict[dt.date, Decimal], tolerance_bp: float, since: dt.date | None = None
) -> tuple[Table, int]:
    """The days that differ from `since`, or their first day, to their last, and how many days were compared.

    Their levels are first rounded to our decimals, so that extra digits are not a difference.
    """
    first, last = since or min(theirs), max(theirs)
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


HOLDING_DIFFERENCE_COLUMNS = ("date", "instrument", "ours", "theirs", "difference_bp", "finding")
_FLOAT_NOISE = 1e-12


def holding_differences(
    ours: Mapping[str, tuple[float, float]], theirs: Members, tolerance_bp: float
) -> list[tuple[Cell, ...]]:
    """`ours` has each member's shares and weight. A difference is in basis points of the index.

    Their index shares may rest on another divisor, so they are valued at our prices and compared as weights.
    A value agrees if ours rounds to it, in as many decimals as they give.
    """
    weights: dict[str, float | None] = {name: None if w is None else float(w) for name, w in theirs.weights.items()}
    margins = {name: _half_unit(weight) for name, weight in theirs.weights.items() if weight is not None}
    if theirs.shares:
        each = {name: weight / shares for name, (shares, weight) in ours.items() if shares and name in theirs.shares}
        total = math.fsum(float(theirs.shares[name]) * value for name, value in each.items())
        scale = math.fsum(ours[name][1] for name in each) / total if total else 0
        weights |= {name: float(theirs.shares[name]) * value * scale for name, value in each.items()}
        own = {name: _half_unit(theirs.shares[name]) * value * scale for name, value in each.items()}
        # Every rounded line also moves the total by which the others are scaled.
        margins = {name: own[name] + ours[name][1] * math.fsum(own.values()) for name in own}
    rows: list[tuple[Cell, ...]] = []
    for name in sorted(ours.keys() | weights.keys()):
        mine, other = ours[name][1] if name in ours else None, weights.get(name)
        allowed = max(margins.get(name, 0), tolerance_bp / 1e4) + _FLOAT_NOISE
        if name not in ours or name not in weights:
            rows.append((theirs.date, name, mine, other, None, "only ours" if name in ours else "only theirs"))
        elif mine is not None and other is not None and abs(mine - other) > allowed:
            rows.append((theirs.date, name, mine, other, shown_bp((mine - other) * 1e4), "different"))
    return rows


def _half_unit(value: Decimal) -> float:
    """A value with few digits, such as a weight of 0.5, is taken to be exact in the first four."""
    exponent = min(int(value.as_tuple().exponent), value.adjusted() - 3)
    return 0.5 * 10.0**exponent
