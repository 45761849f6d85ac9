"""The kinds of fact that an index records. Field names are the stored format and the input columns."""

import datetime as dt
from decimal import Decimal
from typing import ClassVar

from msgspec import Struct, structs

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion

Key = tuple[str, ...]
"""What a fact is about: its ISO date (empty if it has none), then its names."""

Cell = str | int | float | Decimal | dt.date | None


class Fact(Struct, frozen=True, omit_defaults=True, gc=False, forbid_unknown_fields=True):
    """One value in force under one key. Two facts are the same when they compare equal."""

    kind: ClassVar[str]
    key_columns: ClassVar[tuple[str, ...]]
    standing: ClassVar[bool] = False
    """Whether every calculation sees all facts of the kind, however old."""

    @property
    def day(self) -> dt.date:
        """The date that the fact is about; `date.min` if it has none."""
        return getattr(self, self.key_columns[0]) or dt.date.min

    @property
    def key(self) -> Key:
        return tuple([str(getattr(self, column) or "") for column in self.key_columns])

    @classmethod
    def columns(cls) -> tuple[str, ...]:
        return cls.__struct_fields__

    def rows(self) -> list[tuple[Cell, ...]]:
        """The fact as it would stand in a clean input file."""
        return [structs.astuple(self)]


class Price(Fact, frozen=True):
    """An unadjusted close, a NAV, or a bond's clean bid with its ask."""

    kind = "prices"
    key_columns = ("date", "instrument")
    date: dt.date
    instrument: str
    price: Decimal
    ask: Decimal | None = None
    currency: str | None = None
    """As the file stated it, if it did. It must be the instrument's: see `currency_meant`."""

    def __eq__(self, other: object) -> bool:
        """A price that is stated again, with or without its currency, is the same price."""
        if not isinstance(other, Price):
            return NotImplemented
        is_same = self.price == other.price and self.ask == other.ask and self.instrument == other.instrument
        return is_same and self.date == other.date and len({self.currency, other.currency} - {None}) < 2

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.date, self.instrument, self.price))


class Members(Fact, frozen=True):
    """One complete selection. Either every weight is given, or none."""

    kind = "members"
    key_columns = ("date",)
    date: dt.date
    weights: dict[str, Decimal | None]
    shares: dict[str, Decimal] | None = None
    """Index shares in place of weights, which are then all empty."""

    @classmethod
    def columns(cls) -> tuple[str, ...]:
        return ("date", "instrument", "weight", "shares")

    def rows(self) -> list[tuple[Cell, ...]]:
        shares = self.shares or {}
        return [(self.date, name, self.weights[name], shares.get(name)) for name in sorted(self.weights)]


class Shares(Fact, frozen=True):
    """Shares outstanding, and the fraction of them that floats: all, if it is empty."""

    kind = "shares"
    key_columns = ("date", "instrument")
    standing = True
    date: dt.date
    instrument: str
    shares: Decimal
    free_float: Decimal | None = None


class History(Fact, frozen=True):
    """A level from before the start date: a predecessor's, or a back-test's. It is never recalculated."""

    kind = "history"
    key_columns = ("date",)
    date: dt.date
    level: Decimal


class Action(Fact, frozen=True):
    kind = "actions"
    key_columns = ("ex_date", "instrument", "type", "action_id")
    ex_date: dt.date
    instrument: str
    type: str
    amount: Decimal | None = None
    new: Decimal | None = None
    old: Decimal | None = None
    price: Decimal | None = None
    disadvantage: Decimal | None = None
    other: str | None = None
    action_id: str | None = None
    currency: str | None = None
    """Of `amount`, `price` and `disadvantage`. If it is empty, the instrument's."""


class Instrument(Fact, frozen=True):
    """Reference data. A dated row replaces the earlier one, whole, from that date."""

    kind = "instruments"
    key_columns = ("date", "instrument")
    standing = True
    date: dt.date | None
    instrument: str
    name: str | None = None
    currency: str | None = None
    country: str | None = None
    coupon: Decimal | None = None
    frequency: int | None = None
    day_count: str | None = None
    issue_date: dt.date | None = None
    first_coupon_date: dt.date | None = None
    maturity: dt.date | None = None
    amount_outstanding: Decimal | None = None
    ex_dividend_days: int | None = None
    coupon_type: str | None = None
    issuer_type: str | None = None
    security_type: str | None = None
    offering: str | None = None
    twin: str | None = None
    cpi_name: str | None = None
    base_cpi: Decimal | None = None
    issuer: str | None = None
    sector: str | None = None
    rating: str | None = None
    labels: str | None = None
    """Any number of words, with semicolons between them."""
    last_coupon_date: dt.date | None = None
    """The last regular coupon before maturity, if the final period is an odd one."""

    @property
    def is_bond(self) -> bool:
        terms = (self.coupon, self.maturity, self.amount_outstanding, self.day_count, self.coupon_type)
        return any(term is not None for term in terms)


class Fx(Fact, frozen=True):
    """Mid outrights. `EURUSD` is dollars for one euro. Both directions of a pair share one key."""

    kind = "fx"
    key_columns = ("date", "pair", "fixing")
    date: dt.date
    pair: str
    spot: Decimal
    forward_1m: Decimal | None = None
    fixing: str = "london"

    @property
    def key(self) -> Key:
        return (str(self.date), pair_name(self.pair[:3], self.pair[3:]), self.fixing)


class Rate(Fact, frozen=True):
    """An interest rate in percent."""

    kind = "rates"
    key_columns = ("date", "name")
    date: dt.date
    name: str
    rate: Decimal


class Tax(Fact, frozen=True):
    """Withholding tax in percent, from that date."""

    kind = "tax"
    key_columns = ("date", "country")
    standing = True
    date: dt.date
    country: str
    rate: Decimal


class Underlying(Fact, frozen=True):
    kind = "underlying"
    key_columns = ("date",)
    date: dt.date
    level: Decimal


class Weights(Fact, frozen=True):
    """One complete set of currency weights, as fractions."""

    kind = "weights"
    key_columns = ("date",)
    date: dt.date
    weights: dict[str, Decimal]

    @classmethod
    def columns(cls) -> tuple[str, ...]:
        return ("date", "currency", "weight")

    def rows(self) -> list[tuple[Cell, ...]]:
        return [(self.date, name, self.weights[name]) for name in sorted(self.weights)]


class Cpi(Fact, frozen=True):
    """`month` is the month's first day."""

    kind = "cpi"
    key_columns = ("month", "name")
    standing = True
    month: dt.date
    name: str
    value: Decimal

    def rows(self) -> list[tuple[Cell, ...]]:
        return [(f"{self.month:%Y-%m}", self.name, self.value)]


class Holiday(Fact, frozen=True):
    """Overrides a recorded calendar on one day: `closed`, `early` or `open`."""

    kind = "holidays"
    key_columns = ("date", "calendar")
    standing = True
    date: dt.date
    calendar: str
    status: str


class Decision(Fact, frozen=True):
    """A committee decision that the calculation reads. It is never imported: a second person approves it.

    price            `instrument` is worth `price` on `date`, whatever was delivered
    move_adjustment  the adjustment scheduled for `date` happens on `to`
    disruption       no level is published for `date`
    resume           the index goes on after the disruption that includes `date`, or ends just before it
    last_quoted      as `resume`, but from the last quoted values while the disruption lasts
    remove           `instrument` leaves at the close of `date`, at its own price or at `price`, which may be zero
    rebalance        an extraordinary rebalance at the close of `date`
    """

    kind = "decisions"
    key_columns = ("date", "type", "instrument")
    standing = True
    date: dt.date
    type: str
    instrument: str | None = None
    price: Decimal | None = None
    to: dt.date | None = None


INPUT_KINDS: dict[str, type[Fact]] = {
    cls.kind: cls
    for cls in (Price, Members, Action, Instrument, Fx, Rate, Tax, Underlying, Weights, Cpi, Holiday, Shares, History)
}
KINDS: dict[str, type[Fact]] = {**INPUT_KINDS, Decision.kind: Decision}


def fact_type(kind: str, among: dict[str, type[Fact]] = KINDS) -> type[Fact]:
    if kind not in among:
        raise InvalidInputError(f"'{kind}' is not a kind of input. {suggestion(kind, among)}")
    return among[kind]


def pair_name(one: str, other: str) -> str:
    """The name that keys both directions of a currency pair."""
    return min(one + other, other + one)


def day_of(key: Key) -> dt.date:
    return dt.date.fromisoformat(key[0]) if key[0] else dt.date.min
