"""An index's levels as a chart, the same in the console and on a factsheet."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from indexledger.adapters.rendering.charts import Chart, chart, dated
from indexledger.domain.index.definition import Definition
from indexledger.projections.reports.performance import Point

RANGES = ("1M", "YTD", "1Y", "all")


class Beside(NamedTuple):
    """Another index, to be rebased."""

    id: str
    currency: str
    points: Sequence[Point]


def level_chart(
    about: Definition,
    points: Sequence[Point],
    *,
    restated: Collection[dt.date] = (),
    rebalances: Iterable[dt.date] = (),
    other: Sequence[Point] = (),
    beside: Beside | None = None,
) -> Chart | None:
    """`other` is the same index at another moment."""
    rebased = _rebased(beside.points, points) if beside else {}
    earlier = {point.date: point.level for point in other}

    def reading(point: Point) -> str:
        words = [f"{point.date}: {point.level:.{about.decimals}f}"]
        marks = {"inherited": point.inherited, "back-tested": point.back_tested, "restated": point.date in restated}
        words += [mark for mark, holds in marks.items() if holds]
        if earlier.get(point.date, point.level) != point.level:
            words.append(f"compared with {earlier[point.date]:.{about.decimals}f}")
        if beside and point.date in rebased:
            words.append(f"{beside.id} {rebased[point.date]:.{about.decimals}f}")
        return " · ".join(words)

    drawing = chart(
        f"The level of {about.id}",
        {"other": dated(earlier.items()), "beside": dated(rebased.items()), "main": dated(p[:2] for p in points)},
        live_date=_end_of([point.back_tested for point in points], points),
        inherited_until=_end_of([point.inherited for point in points], points),
        rebalances=rebalances,
        restated=dated(point[:2] for point in points if point.date in restated),
        readings=list(map(reading, points)),
    )
    if drawing and beside and rebased:
        return replace(drawing, beside=f"{beside.id} in {beside.currency}, rebased on {next(iter(rebased))}")
    return drawing


def _end_of(marked: Sequence[bool], points: Sequence[Point]) -> dt.date | None:
    """The day of the first level after the marked ones."""
    if not any(marked):
        return None
    after = len(marked) - marked[::-1].index(True)
    return points[after].date if after < len(points) else dt.date.max


def _rebased(theirs: Sequence[Point], ours: Sequence[Point]) -> dict[dt.date, float]:
    """Scaled to meet our line on the first day that both have, and cut to our last."""
    levels = {point.date: point.level for point in ours}
    if (base := next((point for point in theirs if point.date in levels and point.level > 0), None)) is None:
        return {}
    scale = levels[base.date] / base.level
    return {point.date: point.level * scale for point in theirs if base.date <= point.date <= ours[-1].date}
