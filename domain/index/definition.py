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


ErrorClass = Literal[
    "prices", "members", "actions", "instruments", "fx", "rates", "tax", "underlying", "weights", "cpi", "holidays",
    "decisions", "definition",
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


class IntradayHours(Settings, frozen=True, kw_only=True):
    """Wall-clock times in the index's timezone."""

    opens: dt.time
    closes: dt.time
    interval_seconds: Annotated[int, Meta(ge=1, le=86_400)] = 15


class Definition(Settings, frozen=True, kw_only=True):
    id: str
    name: Annotated[str, Meta(min_length=1, max_length=500)]
    isin: str | None = None
    identifiers: dict[str, str] = {}
    guideline: str | None = None
    """The document that the definition follows."""
    currency: Currency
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
    intraday: IntradayHours | None = None

    @property
    def underlying(self) -> str | None:
        """The index in the same ledger that this one is built on."""
        return self.method.get("underlying") or None


class DefinitionVersion(Struct, frozen=True):
    number: int
    effective: dt.date
    """The first day that it governs. For the first version, the start date."""
    definition: Definition
