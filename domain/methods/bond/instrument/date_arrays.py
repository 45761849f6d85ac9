"""Calendar arithmetic on whole arrays. A date is its ordinal, and a month is its number since the first one here."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Wider than the dates that a fact may have, for the notional coupon dates on either side.
_FIRST_YEAR, _END_YEAR = 1795, 2405
_FIRST_DAY = dt.date(_FIRST_YEAR, 1, 1).toordinal()
_MONTHS = np.arange(np.datetime64(f"{_FIRST_YEAR}-01"), np.datetime64(f"{_END_YEAR}-02"))
_STARTS = _MONTHS.astype("datetime64[D]").astype(np.int64) + dt.date(1970, 1, 1).toordinal()
_LENGTHS = np.diff(_STARTS)
_MONTH_OF_DAY = np.repeat(np.arange(len(_LENGTHS)), _LENGTHS)
LAST_OF_MONTH = 31


def month_and_day(dates: Ints) -> tuple[Ints, Ints]:
    months = _MONTH_OF_DAY[dates - _FIRST_DAY]
    return months, dates - _STARTS[months] + 1


def date_in(months: Ints, days: Ints) -> Ints:
    """That day of the month, or the month's last if it is shorter."""
    dates: Ints = _STARTS[months] + np.minimum(days, _LENGTHS[months]) - 1
    return dates


def days_30_360(start: Ints, end: Ints, european: Flags) -> Ints:
    """Every month has 30 days. An end on the 31st counts as the 30th: under bond basis only if the start does too."""
    (start_month, start_day), (end_month, end_day) = month_and_day(start), month_and_day(end)
    shortened = (end_day == LAST_OF_MONTH) & (european | (start_day >= 30))
    days: Ints = (30 * end_month + end_day) - (30 * start_month + np.minimum(start_day, 30)) - shortened
    return days
