"""The geometry of a line chart. A template draws it as SVG, which needs no script and prints well."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

_MOST_TICKS, _MOST_DOTS = 7, 40

Points = Sequence[tuple[float, float]]
"""Oldest first. For dates, x is the ordinal; for times of day, the seconds since midnight."""


@dataclass(frozen=True)
class Chart:
    """Places are percentages from the top left, so the chart takes any width and its text keeps its size."""

    label: str
    lines: dict[str, str]
    """The points of each line, by its style."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    shaded: dict[str, float]
    """Where the back-tested and the inherited levels end, if there are any."""
    rebalances: list[float]
    restated: list[tuple[float, float]]
    dots: list[tuple[float, float]]
    """The main line's points that are not restated, if they are so few that a line alone could be missed."""
    readings: Sequence[str]
    """What the pointer shows at each point of the main line."""
    beside: str = ""
    """What the line of another index is."""


def dated(values: Iterable[tuple[object, object]]) -> Points:
    """From dates and levels. A day with no level is left out."""
    return [(day.toordinal(), float(str(y))) for day, y in values if isinstance(day, dt.date) and y is not None]


def chart(
    label: str,
    lines: Mapping[str, Points],
    *,
    live_date: dt.date | None = None,
    inherited_until: dt.date | None = None,
    rebalances: Iterable[dt.date] = (),
    restated: Points = (),
    readings: Sequence[str] = (),
    clock: bool = False,
    from_zero: bool = False,
) -> Chart | None:
    if not (every := [point for points in lines.values() for point in points]):
        return None
    first, last = min(x for x, _ in every), max(x for x, _ in every)
    first, last = (first - 1, last + 1) if first == last else (first, last)
    values = [y for _, y in every] + [0.0] * from_zero
    marks = _value_ticks(min(values), max(values))
    low, high = marks[0][0], marks[-1][0]

    def across(x: float) -> float:
        return round((x - first) / (last - first) * 100, 2)

    def down(y: float) -> float:
        return round((high - y) / (high - low) * 100, 1)

    drawn = {
        style: " ".join(f"{across(x):g},{down(y):g}" for x, y in (points if len(points) > 1 else [*points, *points]))
        for style, points in lines.items()
        if points
    }
    ends = {"back-test": live_date, "inherited": inherited_until}
    earliest, revised = min(x for x, _ in every), {x for x, _ in restated}
    few = lines["main"] if len(lines["main"]) <= _MOST_DOTS else ()
    return Chart(
        label,
        drawn,
        [(across(x), text) for x, text in (_time_ticks if clock else _date_ticks)(int(first), int(last))],
        [(down(y), text) for y, text in marks],
        {name: across(min(end.toordinal(), last)) for name, end in ends.items() if end and end.toordinal() > earliest},
        sorted({across(day.toordinal()) for day in rebalances if first <= day.toordinal() <= last}),
        sorted({(across(x), down(y)) for x, y in restated if first <= x <= last}),
        [(across(x), down(y)) for x, y in few if x not in revised],
        readings,
    )


def _value_ticks(low: float, high: float) -> list[tuple[float, str]]:
    span = max(high - low, abs(high) * 1e-6, 1e-9)
    power = 10.0 ** math.floor(math.log10(span / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 6)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    start = math.floor(low / step)
    return [(n * step, f"{n * step:,.{decimals}f}") for n in range(start, max(math.ceil(high / step), start + 1) + 1)]


def _date_ticks(first: int, last: int) -> list[tuple[int, str]]:
    days = list(map(dt.date.fromordinal, range(first, last + 1)))
    months = [day for day in days if day.day == 1]
    years = [day for day in months if day.month == 1]
    ticks, form = (years, "%Y") if len(years) > 3 else (months, "%b %Y") if len(months) > 2 else (days, "%d %b")
    shown = ticks[:: -(-len(ticks) // _MOST_TICKS)]
    return [(day.toordinal(), f"{day:{form}}" + f" {day.year}" * (day == shown[0] and ticks is days)) for day in shown]


def _time_ticks(first: int, last: int) -> list[tuple[int, str]]:
    step = next((s for s in (60, 300, 900, 1800, 3600, 7200) if (last - first) / s <= _MOST_TICKS), 14_400)
    return [(x, f"{x // 3600:02}:{x // 60 % 60:02}") for x in range(-(-first // step) * step, last + 1, step)]
