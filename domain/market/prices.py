"""The prices in force, handed to methods as arrays."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.kinds import Price
from indexledger.domain.market.price_day import PriceDay, decode_names

__all__ = ["PriceDay", "PriceWindow", "Prices", "decode_names"]


@dataclass(frozen=True)
class PriceWindow:
    """`values[row, column]` is the price of `instruments[column]` on `days[row]`, or NaN if it has none."""

    days: list[dt.date]
    instruments: tuple[str, ...]
    values: NDArray[np.float64]


class Prices:
    """Every day that has a price, whether or not it is a calculation day."""

    def __init__(self, by_day: dict[dt.date, PriceDay]) -> None:
        self.by_day = by_day
        self.days = sorted(by_day)

    def between(self, first: dt.date, last: dt.date) -> list[dt.date]:
        return self.days[bisect_left(self.days, first) : bisect_right(self.days, last)]

    def instruments(self, first: dt.date, last: dt.date) -> tuple[str, ...]:
        """Everything priced from `first` to `last`, sorted."""
        lists = {id(names := self.by_day[day].instruments): names for day in self.between(first, last)}
        return tuple(sorted(set().union(*lists.values())))

    def window(
        self, first: dt.date, last: dt.date, instruments: Sequence[str] | None = None, *, ask: bool = False
    ) -> PriceWindow:
        """A new array for the priced days from `first` to `last`, both included."""
        days = self.between(first, last)
        wanted = self.instruments(first, last) if instruments is None else tuple(instruments)
        priced = [self.by_day[day] for day in days]
        alike: dict[int, list[int]] = defaultdict(list)
        for row, one in enumerate(priced):
            alike[id(one.instruments)].append(row)
        if len(alike) == 1:
            return PriceWindow(days, wanted, _block(priced, wanted, ask))
        values = np.empty((len(days), len(wanted)))
        for rows in alike.values():
            values[rows] = _block([priced[row] for row in rows], wanted, ask)
        return PriceWindow(days, wanted, values)

    def latest(
        self, day: dt.date, instruments: Collection[str] | None = None, *, ask: bool = False
    ) -> dict[str, tuple[dt.date, float]]:
        """The date and value of each instrument's latest price on or before `day`. Unpriced ones are absent."""
        found: dict[str, tuple[dt.date, float]] = {}
        for priced, names in self.latest_days(day, instruments, ask=ask):
            values, places = priced.floats(ask=ask), _places(priced.instruments)
            prices = values.tolist() if len(names) == len(values) else values[[places[n] for n in names]].tolist()
            found.update(zip(names, zip(repeat(priced.date), prices), strict=True))
        return found

    def latest_days(
        self, day: dt.date, instruments: Collection[str] | None = None, *, ask: bool = False
    ) -> Iterator[tuple[PriceDay, Sequence[str]]]:
        """Newest first, each day that has the latest price of some instruments on or before `day`, with those."""
        wanted = set(self._ever_priced if instruments is None else instruments)
        seen: set[int] = set()
        for row in range(bisect_right(self.days, day) - 1, -1, -1):
            if not wanted:
                return
            priced = self.by_day[self.days[row]]
            if id(priced.instruments) in seen or (ask and not priced.has_asks):
                continue
            names: Sequence[str] = priced.instruments
            if not wanted.issuperset(names):
                places = _places(priced.instruments)
                names = sorted(places.keys() & wanted, key=places.__getitem__)
            if not ask:
                seen.add(id(priced.instruments))
            elif names:
                quoted, places = (~np.isnan(priced.floats(ask=True))).tolist(), _places(priced.instruments)
                names = [name for name in names if quoted[places[name]]]
            if names:
                wanted.difference_update(names)
                yield priced, names

    def stating_currencies(self, first: dt.date, last: dt.date) -> list[PriceDay]:
        """The days from `first` to `last` on which a file stated any price's currency."""
        days = self._stating
        return [self.by_day[day] for day in days[bisect_left(days, first) : bisect_right(days, last)]]

    @cached_property
    def _stating(self) -> list[dt.date]:
        return [day for day in self.days if self.by_day[day].currencies]

    @cached_property
    def _ever_priced(self) -> tuple[str, ...]:
        return self.instruments(dt.date.min, dt.date.max)

    def __iter__(self) -> Iterator[Price]:
        for day in self.days:
            yield from (price for price, _ in self.by_day[day].entries().values())


def _block(days: Sequence[PriceDay], wanted: tuple[str, ...], ask: bool) -> NDArray[np.float64]:
    """Of days that all list the same instruments."""
    names = days[0].instruments
    block = np.concatenate([day.floats(ask=ask) for day in days]).reshape(len(days), len(names))
    if names == wanted:
        return block
    columns = np.fromiter(map(_places(names).get, wanted, repeat(-1)), np.intp, len(wanted))
    picked = block.take(columns, axis=1)
    picked[:, columns < 0] = np.nan
    return picked


@lru_cache(maxsize=64)
def _places(names: tuple[str, ...]) -> dict[str, int]:
    return dict(zip(names, range(len(names)), strict=True))
