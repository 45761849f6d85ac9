"""An index's definition. It is stored with every default written out."""

import datetime as dt
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

Currency = Annotated[str, Meta(pattern=r"^[A-Z]{3}\Z")]
Positive = Annotated[float, Meta(gt=0, le=1e15)]


class Settings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the definition. Subclasses pass `frozen=True, kw_only=True`."""


class MethodSettings(Settings, frozen=True, kw_only=True):
    kind: str
    version: int = 1


class Guards(Settings, frozen=True, kw_only=True):
    max_age_days: Annotated[int, Meta(ge=0, le=10_000)] = 60
    """Calculation days for which a price, FX rate or interest rate may be carried."""
    max_move_percent: Positive = 40
    # A definition that was stored without one of the guards below has None there, and only warns.
    contradicted_actions: bool | None = None
    """Stop where the first price from an ex-date undoes what the day's actions did."""
    moved_actions: bool | None = None
    """Stop at two actions so alike and so close that one must have been moved."""
    former_identifiers: bool | None = None
    """Stop at an action under an identifier that a member has given up."""
    redemption_prices: bool | None = None
    """Stop at a call or tender price beyond `max_move_percent`."""
    max_days_without_prices: Annotated[int, Meta(ge=0, le=10_000)] | None = None
    """Calculation days in a row on which no member may have a price."""
    max_rate_move_points: Positive | None = None
    """How far an interest rate may be from the one before, in percentage points."""


DAYS_WITHOUT_PRICES, RATE_MOVE_POINTS = 10, 5.0
NEW_INDEX_GUARDS = {
    "contradicted_actions": True,
    "moved_actions": True,
    "former_identifiers": True,
    "redemption_prices": True,
    "max_days_without_prices": DAYS_WITHOUT_PRICES,
    "max_rate_move_points": RATE_MOVE_POINTS,
}


ErrorClass = Literal[
    "prices", "members", "actions", "instruments", "fx", "rates", "tax", "underlying", "weights", "cpi", "holidays",
    "decisions", "definition", "shares", "history",
]  # fmt: skip


class CorrectionPolicy(Settings, frozen=True, kw_only=True):
    """The defaults are indexledger's own, not any publisher's."""

    threshold_bp: Annotated[float, Meta(ge=0, le=1e9)] = 1
    look_back_days: Annotated[int, Meta(ge=0)] = 365
    always_restate: bool = False
    restate_classes: tuple[ErrorClass, ...] = ()
    """Errors in these inputs are restated whatever their size or age."""
    forward_classes: tuple[ErrorClass, ...] = ()
    """Errors in these inputs always go forward."""


class Governance(Settings, frozen=True, kw_only=True):
    committee: tuple[str, ...] = ()
    """If it names anyone, only they approve amendments, terminations and decisions."""
    notice_days: Annotated[int, Meta(ge=0, le=3_660)] = 0
    """Calendar days from the approval of an amendment or termination to its date. An earlier date needs a reason."""
    answer_days: Annotated[int, Meta(ge=0, le=3_660)] = 30
    """Calendar days after which a proposal or complaint that is still open is overdue."""
    second_person_accepts: bool = False
    """Whether a suspect value stands only once a second person agrees."""
    second_person_erases: bool = False
    """Whether a register's document is erased only once a second person agrees."""


class Deadline(Settings, frozen=True, kw_only=True):
    """When a day's level is due."""

    time: dt.time | None = None
    """On the clock of the index's timezone. By default the end of the day."""
    lag_days: Annotated[int, Meta(ge=0, le=100)] = 0
    """That many calculation days after the level's own."""


class IntradayHours(Settings, frozen=True, kw_only=True):
    """Wall-clock times in the index's timezone."""

    opens: dt.time
    closes: dt.time
    interval_seconds: Annotated[int, Meta(ge=1, le=86_400)] = 15


class Definition(Settings, frozen=True, kw_only=True):
    id: str
    name: Annotated[str, Meta(min_length=1, max_length=500)]
    family: str | None = None
    administrator: str | None = None
    isin: str | None = None
    identifiers: dict[str, str] = {}
    data_sources: dict[str, str] = {}
    """Who provides each kind of input."""
    guideline: str | None = None
    """The document that the definition follows."""
    currency: Currency
    instrument_currency: Currency | None = None
    """Of an instrument whose reference data names none. By default the index's."""
    start_date: dt.date
    start_level: Positive
    live_date: dt.date | None = None
    """Earlier levels are marked as back-tested."""
    decimals: Annotated[int, Meta(ge=0, le=10)] = 2
    timezone: str = "UTC"
    calendar: Annotated[tuple[str, ...], Meta(min_length=1)] = ("WEEKDAYS",)
    readings: tuple[str, ...] = ()
    """Our decisions where the guideline is silent or unclear."""
    method: dict[str, Any]
    """Checked by the method that it names. It stays plain data so that reading levels loads no method."""
    guards: Guards = field(default_factory=Guards)
    corrections: CorrectionPolicy = field(default_factory=CorrectionPolicy)
    deadline: Deadline = field(default_factory=Deadline)
    governance: Governance = field(default_factory=Governance)
    intraday: IntradayHours | None = None

    @property
    def default_currency(self) -> str:
        return self.instrument_currency or self.currency

    @property
    def underlyings(self) -> tuple[str, ...]:
        """Every index in the same ledger that this one is built on."""
        return (self.underlying,) if self.underlying else tuple(self.method.get("underlyings", ()))

    @property
    def underlying(self) -> str | None:
        """The one index in the same ledger whose levels are this one's `underlying` input."""
        return self.method.get("underlying") or None


class DefinitionVersion(Struct, frozen=True, forbid_unknown_fields=True):
    number: int
    effective: dt.date
    """The first day that it governs. For the first version, the start date."""
    definition: Definition
