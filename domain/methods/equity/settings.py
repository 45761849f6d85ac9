"""The `[method]` table of an equity index."""

import datetime as dt
import re
from typing import Annotated, Literal

from msgspec import Meta, field

from indexledger.domain.facts.kinds import Shares
from indexledger.domain.index.definition import Definition, MethodSettings, Settings
from indexledger.domain.market.day_counts import DayCount
from indexledger.domain.selection.caps import Cap, cap_problems
from indexledger.domain.selection.ranks import RankedScreens, rank_problems
from indexledger.domain.selection.screens import screen_problems

Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
Months = tuple[Annotated[int, Meta(ge=1, le=12)], ...]


class Schedule(Settings, frozen=True, kw_only=True):
    rule: Literal["members", "weekday_of_month"] = "members"
    """`members` rebalances on each members date, and reads none of the other keys."""
    months: Months = ()
    week: Annotated[int, Meta(ge=1, le=4)] = 1
    weekday: Weekday = "Wednesday"
    eligible_calendars: tuple[str, ...] = ()
    """The day moves forward to a full trading day on all of these, and the selection day counts back from there."""
    member_calendars: tuple[str, ...] = ()
    """The adjustment day is a full trading day on these too."""
    selection_weekdays_before: Annotated[int, Meta(ge=0, le=260)] = 0


class SelectionRules(RankedScreens, frozen=True, kw_only=True):
    min_free_float: Annotated[float, Meta(ge=0, le=1)] = 0
    full_review_months: Months = ()
    """At the schedule's other months, only new listings and spin-offs enter. With none, every review is full."""

    @property
    def has_screens(self) -> bool:
        return any((*self.include.values(), *self.exclude.values(), self.min_rating))


class EquitySettings(MethodSettings, frozen=True, kw_only=True):
    return_type: Literal["price", "net", "gross"] = "price"
    decrement_percent: Annotated[float, Meta(ge=0, lt=100)] = 0
    decrement_day_count: DayCount = "ACT/365"
    weighting: Literal["equal", "supplied", "market_cap"] = "supplied"
    weight_fixing: Literal["selection", "adjustment"] = "adjustment"
    extraordinary: Literal["freeze", "remove"] = "freeze"
    target_count: Annotated[int, Meta(ge=0)] = 0
    """Warn while the index has fewer members."""
    tax_percent: dict[str, Annotated[float, Meta(ge=0, le=100)]] = field(default_factory=dict)
    """Withholding tax by country, until a `tax` input overrides it."""
    readmitted: dict[str, dt.date] = field(default_factory=dict)
    """Instruments that may be listed again from a date, after an extraordinary event or insolvency before it."""
    schedule: Schedule = field(default_factory=Schedule)
    reinvestment: Literal["member", "index"] = "member"
    """Whether a dividend buys more of its payer, or of every member."""
    empty_disadvantage: Literal["zero", "last_dividend"] = "zero"
    """What a rights issue with no `disadvantage` has. Version 1 always takes zero."""
    selection: SelectionRules = field(default_factory=SelectionRules)
    cap: Cap = field(default_factory=Cap)

    @property
    def selects(self) -> bool:
        """Whether the members follow from rules and market values. Otherwise a list gives them."""
        rules = self.selection
        return self.weighting == "market_cap" or bool(rules.count or rules.min_free_float or rules.has_screens)

    @property
    def reinvests_in_index(self) -> bool:
        return self.reinvestment == "index"

    # What version 2 changed. `NEWS` says the same to users.

    @property
    def takes_last_dividend(self) -> bool:
        return self.version > 1 and self.empty_disadvantage == "last_dividend" and not self.reinvests_in_index

    @property
    def lists_readmit(self) -> bool:
        return self.version > 1

    @property
    def reads_ordinary_dividends(self) -> bool:
        return self.version > 1 or self.return_type != "price"

    @property
    def foresees_lists(self) -> bool:
        return self.version > 1


NEWS = (
    "A members list dated after an instrument's extraordinary event or insolvency readmits it, if it has traded "
    "since. Version 1 leaves it out for good, unless method.readmitted names it.",
    "With method.empty_disadvantage = 'last_dividend', which section 3.5.2 of the Germany 30 guideline asks for, a "
    "rights issue with no disadvantage takes the share's last ordinary dividend. Version 1 takes zero.",
    "In a price return, an ordinary dividend lowers the previous close, which is carried if the ex-date has no price "
    "and which that day's other actions start from. Version 1 does not read it.",
    "The coming rebalance, which gives a hedge its currency weights, uses a list that is already on record for the "
    "adjustment day. Version 1 uses the list of the day asked about.",
    "Selection by rules, weights by market value, caps and method.reinvestment = 'index' need version 2.",
)


def calendars(settings: EquitySettings) -> tuple[str, ...]:
    schedule = settings.schedule
    return () if schedule.rule == "members" else (*schedule.eligible_calendars, *schedule.member_calendars)


def universe(settings: EquitySettings) -> str | None:
    return Shares.kind if settings.selects else None


def check(_: Definition, settings: EquitySettings) -> list[str]:
    problems = [
        f"method.tax_percent.{country}: a country is two capital letters, such as DE."
        for country in settings.tax_percent
        if not re.fullmatch("[A-Z]{2}", country)
    ]
    schedule, rules, cap = settings.schedule, settings.selection, settings.cap
    months = schedule.months
    if schedule.rule == "weekday_of_month" and (not months or len(set(months)) < len(months)):
        problems.append("method.schedule.months: list each month of a rebalance once, such as [3, 6, 9, 12].")
    if settings.version == 1 and (settings.selects or cap.applies or settings.reinvests_in_index):
        problems.append("method.version: selection, caps and reinvestment in the index need version 2. Set it too.")
    scheduled = () if schedule.rule == "members" else months
    if settings.selects and not set(rules.full_review_months) <= set(scheduled):
        problems.append("method.selection.full_review_months: each must be one of method.schedule.months. Or give [].")
    key = "method.selection"
    return [*problems, *screen_problems(rules, key), *rank_problems(rules, key), *cap_problems(cap)]
