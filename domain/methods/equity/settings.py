"""The `[method]` table of an equity index."""

import datetime as dt
import re
from typing import Annotated, Literal

from msgspec import Meta, field

from indexledger.domain.index.definition import Definition, MethodSettings, Settings
from indexledger.domain.market.day_counts import DayCount

Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]


class Schedule(Settings, frozen=True, kw_only=True):
    rule: Literal["members", "weekday_of_month"] = "members"
    """`members` rebalances on each members date, and reads none of the other keys."""
    months: tuple[Annotated[int, Meta(ge=1, le=12)], ...] = ()
    week: Annotated[int, Meta(ge=1, le=4)] = 1
    weekday: Weekday = "Wednesday"
    eligible_calendars: tuple[str, ...] = ()
    """The day moves forward to a full trading day on all of these, and the selection day counts back from there."""
    member_calendars: tuple[str, ...] = ()
    """The adjustment day is a full trading day on these too."""
    selection_weekdays_before: Annotated[int, Meta(ge=0, le=260)] = 0


class EquitySettings(MethodSettings, frozen=True, kw_only=True):
    return_type: Literal["price", "net", "gross"] = "price"
    decrement_percent: Annotated[float, Meta(ge=0, lt=100)] = 0
    decrement_day_count: DayCount = "ACT/365"
    weighting: Literal["equal", "supplied"] = "supplied"
    weight_fixing: Literal["selection", "adjustment"] = "adjustment"
    extraordinary: Literal["freeze", "remove"] = "freeze"
    target_count: Annotated[int, Meta(ge=0)] = 0
    """Warn while the index has fewer members."""
    tax_percent: dict[str, Annotated[float, Meta(ge=0, le=100)]] = field(default_factory=dict)
    """Withholding tax by country, until a `tax` input overrides it."""
    readmitted: dict[str, dt.date] = field(default_factory=dict)
    """Instruments that may be listed again from a date, after an extraordinary event or insolvency before it."""
    schedule: Schedule = field(default_factory=Schedule)


def calendars(settings: EquitySettings) -> tuple[str, ...]:
    schedule = settings.schedule
    return () if schedule.rule == "members" else (*schedule.eligible_calendars, *schedule.member_calendars)


def check(_: Definition, settings: EquitySettings) -> list[str]:
    problems = [
        f"method.tax_percent.{country}: a country is two capital letters, such as DE."
        for country in settings.tax_percent
        if not re.fullmatch("[A-Z]{2}", country)
    ]
    months = settings.schedule.months
    if settings.schedule.rule == "weekday_of_month" and (not months or len(set(months)) < len(months)):
        problems.append("method.schedule.months: list each month of a rebalance once, such as [3, 6, 9, 12].")
    return problems
