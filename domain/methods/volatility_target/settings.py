"""The `[method]` table of a volatility target."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from indexledger.domain.index.definition import Definition, MethodSettings
from indexledger.domain.market.day_counts import DayCount
from indexledger.domain.methods.interest import Spread

Name = Annotated[str, Meta(min_length=1)]
Window = Annotated[int, Meta(ge=1, le=2_000)]
Decay = Annotated[float, Meta(gt=0, le=1)]
Lag = Annotated[int, Meta(ge=0, le=60)]

# The margin keeps float noise from refusing a sum that is exactly 0.0001 out.
_WEIGHT_TOLERANCE = 0.0001 + 1e-12


class VolatilitySettings(MethodSettings, frozen=True, kw_only=True):
    weights: Annotated[dict[Name, Annotated[float, Meta(ge=0)]], Meta(min_length=1)]
    """Each fund's fraction of the basket, restored at every close."""
    rate: Name
    """The series of `rates` that funds the exposure."""
    target_percent: Annotated[float, Meta(gt=0, le=1_000)] = 3.5
    max_exposure_percent: Annotated[float, Meta(gt=0, le=10_000)] = 150
    band_percent: Annotated[float, Meta(ge=0, le=10_000)] = 0
    """The exposure stays while the wanted one is within this many percentage points of it."""
    window: Window = 20
    decay: Decay = 1
    """Each return in the window weighs this much of the next day's. 1 weighs them equally."""
    second_window: Window | None = None
    second_decay: Decay | None = None
    """Either of these adds a second estimate of the volatility, and the greater one counts."""
    days_a_year: Annotated[int, Meta(ge=1, le=366)] = 252
    volatility_lag: Lag = 1
    rate_lag: Lag = 1
    return_type: Literal["excess", "total"] = "excess"
    rate_day_count: DayCount = "ACT/360"
    fee_percent: Annotated[float, Meta(ge=0, le=100)] = 0
    fee_day_count: DayCount = "ACT/365"
    rate_spread_percent: Spread = 0
    """Added to the rate, whether the index borrows or lends."""

    @property
    def funds(self) -> tuple[str, ...]:
        return tuple(sorted(self.weights))

    @property
    def windows(self) -> list[tuple[int, float]]:
        """The length and decay of each estimate."""
        first = (self.window, self.decay)
        second = (self.second_window or self.window, self.second_decay or self.decay)
        return [first] if second == first else [first, second]

    @property
    def history_days(self) -> int:
        """The calculation days that are needed before the start date."""
        return max(max(length for length, _ in self.windows) + self.volatility_lag, self.rate_lag - 1)


def check(_: Definition, settings: VolatilitySettings) -> list[str]:
    total = math.fsum(settings.weights.values())
    if abs(total - 1) > _WEIGHT_TOLERANCE:
        return [f"method.weights: they sum to {total:.10g}, and must sum to 1. Give each as a fraction."]
    return []
