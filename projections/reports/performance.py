"""Returns and risk, from the levels as a client sees them."""

import datetime as dt
import math
import statistics
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, cast

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.market.calendars import add_months
from indexledger.domain.tables import Table

PERIODS = ("1M", "3M", "6M", "YTD", "1Y", "3Y", "5Y", "all")
FIGURES = ("return", "annual_return", "volatility", "max_drawdown")
_COLUMNS = (*FIGURES, "from", "to", "back_tested", "inherited")
_MONTHS = {"1M": 1, "3M": 3, "6M": 6, "1Y": 12, "3Y": 36, "5Y": 60}
_TRADING_DAYS, _DAYS_A_YEAR = 252, 365.25
_LARGEST_SEAM = 0.15


class Point(NamedTuple):
    date: dt.date
    level: float
    back_tested: bool
    inherited: bool


def points_of(levels: Table) -> list[Point]:
    return [
        Point(cast(dt.date, row["date"]), float(str(row["level"])), bool(row["back_tested"]), bool(row["inherited"]))
        for row in levels.records()
    ]


def period_of(points: Sequence[Point], period: str) -> Sequence[Point]:
    """From the last level on or before the period's start. Empty if the levels do not reach back so far.

    The year to date of an index that started this year runs from its first level.
    """
    if period == "all" or not points:
        return points
    end = points[-1].date
    start = dt.date(end.year - 1, 12, 31) if period == "YTD" else add_months(end, -_MONTHS[period])
    base = bisect_right(points, start, key=lambda point: point.date) - 1
    return points[base:] if base >= 0 else points if period == "YTD" else ()


def stats_table(points: Sequence[Point]) -> Table:
    """In percent. A period that is longer than the record is left empty."""
    rows = [(name, *_row(period_of(points, name), _MONTHS.get(name))) for name in PERIODS]
    return Table(("period", *_COLUMNS), rows)


def years_table(points: Sequence[Point]) -> Table:
    """Each calendar year, from the last level of the year before."""
    rows = []
    for year in sorted({point.date.year for point in points[1:]}):
        until = points[: bisect_right(points, year, key=lambda point: point.date.year)]
        rows.append((str(year), *_row(period_of(until, "YTD"), None)))
    return Table(("year", *_COLUMNS), rows)


def seam_warning(points: Sequence[Point]) -> str | None:
    """Inherited levels on another scale would make every longer return wrong."""
    for old, new in pairwise(points):
        if old.inherited and not new.inherited and abs(new.level - old.level) > _LARGEST_SEAM * old.level:
            return (
                f"The inherited levels end at {old.level:g} on {old.date}, and the index starts at {new.level:g}. "
                "Figures that span the two count this step as a return."
            )
    return None


def _row(points: Sequence[Point], months: int | None) -> tuple[Cell, ...]:
    if len(points) < 2:
        return (None,) * len(_COLUMNS)
    first, last, levels = points[0], points[-1], [point.level for point in points]
    years = months / 12 if months and months % 12 == 0 else (last.date - first.date).days / _DAYS_A_YEAR
    figures: tuple[float | None, ...] = (None,) * len(FIGURES)
    if first.level > 0:
        growth = last.level / first.level
        figures = (growth - 1, _annual(growth, years), _volatility(levels), _max_drawdown(levels))
    percents = (None if figure is None else 100 * figure for figure in figures)
    return (*percents, first.date, last.date, any(p.back_tested for p in points), any(p.inherited for p in points))


def _annual(growth: float, years: float) -> float | None:
    """growth ^ (1 / years) - 1."""
    try:
        return math.pow(growth, 1 / years) - 1
    except (OverflowError, ValueError):
        return None


def _volatility(levels: Sequence[float]) -> float | None:
    """The sample deviation of daily log returns x sqrt(252)."""
    if len(levels) < 3 or min(levels) <= 0:
        return None
    return statistics.stdev(math.log(new / old) for old, new in pairwise(levels)) * math.sqrt(_TRADING_DAYS)


def _max_drawdown(levels: Sequence[float]) -> float:
    """The lowest of level / highest level so far - 1."""
    return min(level / peak for level, peak in zip(levels, accumulate(levels, max), strict=True)) - 1
