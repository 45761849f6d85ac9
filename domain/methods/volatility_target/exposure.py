"""From the basket's returns to the exposure (section 3.1)."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import accumulate, repeat
from operator import mul

from msgspec import Struct

from indexledger.domain.methods.volatility_target.settings import VolatilitySettings


class Estimate(Struct, frozen=True, gc=False):
    """One window's volatility, as a fraction a year."""

    weighted_squares: float
    total_weight: float
    volatility: float


class Exposure(Struct, frozen=True, gc=False):
    """The multiple of the level that is in the basket from one close to the next."""

    value: float
    wanted: float
    """What the volatility asks for, after the cap and before the band."""
    previous: float | None
    volatility_day: dt.date
    volatility: float
    estimates: tuple[Estimate, ...]
    """Empty if an earlier version of the definition set the exposure."""


class ExposureRule:
    def __init__(self, settings: VolatilitySettings) -> None:
        self.target = settings.target_percent / 100
        self.cap = settings.max_exposure_percent / 100
        self.band = settings.band_percent / 100
        self._days_a_year = settings.days_a_year
        # Oldest first. Repeated multiplication, because `**` depends on the platform's maths library.
        weights = [list(accumulate(repeat(decay, n - 1), mul, initial=1.0))[::-1] for n, decay in settings.windows]
        self._windows = [(each, math.fsum(each)) for each in weights]

    def exposure(self, days: Sequence[dt.date], returns: Sequence[float], lag: int, previous: float | None) -> Exposure:
        """exposure(t) = min(cap, target / vol(t - lag)), or the previous one if that is within the band.

        `days` and their log `returns` both end at t. Zero volatility gives the cap.
        """
        end = len(returns) - lag
        estimates = tuple(self._estimate(returns[end - len(each) : end], each, total) for each, total in self._windows)
        volatility = max(estimate.volatility for estimate in estimates)
        value = wanted = min(self.cap, self.target / volatility) if volatility else self.cap
        if previous is not None and previous <= self.cap and abs(wanted - previous) <= self.band:
            value = previous
        return Exposure(value, wanted, previous, days[-1 - lag], volatility, estimates)

    def _estimate(self, returns: Sequence[float], weights: Sequence[float], total_weight: float) -> Estimate:
        """vol = sqrt(days a year / sum of weights x sum of weight x log return^2), with no mean taken out."""
        squares = math.fsum(map(mul, weights, map(mul, returns, returns)))
        return Estimate(squares, total_weight, math.sqrt(self._days_a_year / total_weight * squares))
