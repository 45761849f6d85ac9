"""Every bond's terms over time, as arrays."""

import datetime as dt
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.bond.instrument.coupon_dates import Schedules
from indexledger.domain.methods.bond.instrument.date_arrays import Ints

_KEY_SPACING = dt.date.max.toordinal() + 1
_VALUED = (
    "currency", "coupon", "frequency", "day_count", "issue_date", "first_coupon_date", "maturity", "ex_dividend_days",
    "coupon_type", "cpi_name", "base_cpi", "last_coupon_date",
)  # fmt: skip


class TermsBook:
    """A bond is its place in `names`. A row is a place in `rows`: one version of one bond's terms."""

    def __init__(self, market: Market, default_currency: str) -> None:
        self.rows = sorted(market.all(Instrument).facts, key=lambda row: (row.instrument, row.day))
        self.names = sorted({row.instrument for row in self.rows})
        self.place = {name: bond for bond, name in enumerate(self.names)}
        self.schedules = Schedules.of(self.rows)
        self.currencies = [row.currency or default_currency for row in self.rows]
        self.amounts = np.array([float(row.amount_outstanding or 0) for row in self.rows])
        self.linked = np.array([row.coupon_type == "inflation" for row in self.rows], np.bool_)
        keys = [self.place[row.instrument] * _KEY_SPACING + row.day.toordinal() for row in self.rows]
        self._keys = np.array(keys, np.int64)
        first_dates = self.schedules.date(self.schedules.first_coupon).tolist()
        self.faults = [list(_faults(row, first)) for row, first in zip(self.rows, first_dates, strict=True)]
        """For each row, why a bond could not be valued on it."""

    def in_force(self, bonds: Ints, day: dt.date) -> Ints:
        """Each bond's row, or -1 if its terms start later."""
        rows = np.searchsorted(self._keys, bonds * _KEY_SPACING + day.toordinal(), side="right") - 1
        return np.where((rows >= 0) & (self._keys[rows] // _KEY_SPACING == bonds), rows, -1)

    def row_before(self, bond: int, day: dt.date) -> int:
        """The row in force on the eve of `day`, or -1."""
        return int(self.in_force(np.array([bond]), day - dt.timedelta(days=1))[0])

    @cached_property
    def changes(self) -> list[dt.date]:
        """The dates from which some bond is valued differently. A new amount outstanding waits for a selection."""
        pairs = zip(self.rows, self.rows[1:], strict=False)
        return sorted(
            {
                new.day
                for old, new in pairs
                if old.instrument == new.instrument and any(getattr(old, c) != getattr(new, c) for c in _VALUED)
            }
        )


def _faults(row: Instrument, first_coupon: int) -> Iterator[str]:
    needed = ["issue_date", "maturity", "amount_outstanding"]
    if row.coupon_type != "zero":
        needed += ["coupon", *(["frequency", "day_count"] if row.coupon != 0 else [])]
    if row.coupon_type == "inflation":
        needed += ["cpi_name", "base_cpi"]
    if absent := [name for name in needed if getattr(row, name) is None]:
        yield f"have no {', '.join(absent)}"
    elif row.first_coupon_date and row.first_coupon_date.toordinal() != first_coupon:
        last = "last_coupon_date" if row.last_coupon_date else "maturity (an odd final period needs a last_coupon_date)"
        yield f"have a first coupon on {row.first_coupon_date}, which is no coupon date counted back from {last}"
    elif row.coupon and not row.frequency:
        yield "have a coupon, but a frequency of 0"
