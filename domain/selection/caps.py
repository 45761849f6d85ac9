"""Limiting the weight of each instrument, or of each group of them, such as an issuer's."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.facts.vocabulary import IssuerType
from indexledger.domain.index.definition import Settings
from indexledger.domain.selection.columns import cell, column_problems, words

Floats = NDArray[np.float64]
Percent = Annotated[float, Meta(gt=0, le=100)]

NO_CAP = 100.0
# Three caps of a third each, written in full, still reach 100%.
_NOISE_PERCENT = 1e-9


class Cap(Settings, frozen=True, kw_only=True):
    percent: Percent | dict[IssuerType, Percent] = NO_CAP
    """In a table, a type that is not listed has no cap, and a group of several types takes the lowest."""
    by: str = "instrument"
    """The column of `instruments` that makes the groups. An instrument with none stands alone."""

    @property
    def applies(self) -> bool:
        return self.percent not in (NO_CAP, {})


@dataclass(frozen=True)
class Capped:
    """Each sequence follows the order in which the instruments were given."""

    weights: Floats
    """Fractions that sum to 1."""
    factors: Floats
    """What multiplies each value to give weights in these proportions: 1 unless its group is at its cap."""
    groups: list[str]
    percents: Floats
    """The cap of each one's group."""
    at_cap: NDArray[np.bool_]

    def remark(self, place: int) -> str:
        """To follow the reason for which an instrument was selected."""
        return f"; {self.groups[place]} is capped at {self.percents[place]:g}%" if self.at_cap[place] else ""


def capped(cap: Cap, rows: Sequence[Instrument], values: Floats, day: dt.date) -> Capped:
    """Weights in proportion to `values`, within the caps. Caps that cannot add up to 100% stop the close of `day`."""
    members = _groups(cap, rows)
    own_percents, each_value = _percents(cap, rows, day), values.tolist()
    sizes = np.array([math.fsum([each_value[place] for place in group]) for group in members])
    percents = np.array([min(own_percents[place] for place in group) for group in members])
    if (most := math.fsum(percents[sizes > 0].tolist())) < NO_CAP - _NOISE_PERCENT:
        counted = "instruments" if cap.by == "instrument" else f"groups by {cap.by}"
        found = f"The selection has too few {counted}: {np.count_nonzero(sizes > 0)}, whose caps add up to {most:g}%"
        raise stopped(day, [f"{found}, not 100%. Supply more candidates, or raise method.cap.percent."])
    scales, at_cap = _scales(sizes, percents / 100)
    group_of = np.empty(len(rows), np.int64)
    group_of[[place for group in members for place in group]] = np.repeat(
        np.arange(len(members)), list(map(len, members))
    )
    groups = [group_name(cap, row) for row in rows]
    each_scale = scales[group_of]
    return Capped(values * each_scale, each_scale / scales.max(), groups, percents[group_of], at_cap[group_of])


def group_name(cap: Cap, row: Instrument) -> str:
    value = None if cap.by == "instrument" else cell(row, cap.by)
    return row.instrument if value is None else f"{cap.by} {value}"


def cap_problems(cap: Cap, key: str = "method.cap") -> list[str]:
    return column_problems(cap.by, f"{key}.by")


def _scales(sizes: Floats, limits: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Set each group that is over its cap to the cap, scale the others up in proportion, and repeat until none is over.

    A group's weight is its size times its scale.
    """
    at_cap, scale = np.zeros(len(sizes), np.bool_), 0.0
    while free := math.fsum(sizes[~at_cap].tolist()):
        scale = (1 - math.fsum(limits[at_cap].tolist())) / free
        if not (over := ~at_cap & (sizes * scale > limits) & (limits < 1)).any():
            break
        at_cap |= over
    return np.divide(limits, sizes, out=np.full(len(sizes), scale), where=at_cap), at_cap


def _groups(cap: Cap, rows: Sequence[Instrument]) -> list[list[int]]:
    if cap.by == "instrument":
        return [[place] for place in range(len(rows))]
    groups: dict[tuple[str, ...] | int, list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        groups[words(row, cap.by) or place].append(place)
    return list(groups.values())


def _percents(cap: Cap, rows: Sequence[Instrument], day: dt.date) -> list[float]:
    if not isinstance(cap.percent, dict):
        return [cap.percent] * len(rows)
    if cap.percent and (untyped := sorted(row.instrument for row in rows if row.issuer_type is None)):
        what = "has no issuer_type, which method.cap.percent asks about. Import it as instruments."
        raise stopped(day, [f"{name} {what}" for name in untyped])
    by_type = {str(type_): percent for type_, percent in cap.percent.items()}
    return [by_type.get(row.issuer_type or "", NO_CAP) for row in rows]
