"""Day counts for a rate or a fee that accrues over calendar days."""

from typing import Literal

DayCount = Literal["ACT/360", "ACT/365"]

DAYS_A_YEAR: dict[DayCount, int] = {"ACT/360": 360, "ACT/365": 365}
