"""The `[method]` table of a decrement."""

from typing import Annotated, Literal

from msgspec import Meta

from indexledger.domain.engine.number_format import figure
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DayCount
from indexledger.domain.methods.overlay import OverlaySettings

_MAX_PERCENT = 100


class DecrementSettings(OverlaySettings, frozen=True, kw_only=True):
    decrement: Annotated[float, Meta(ge=0, le=1e15)]
    """For a year, in `unit`."""
    unit: Literal["percent", "points"] = "percent"
    day_count: DayCount = "ACT/365"
    percent_of: Literal["previous_level", "gross_level"] = "previous_level"
    """What a percentage is taken of: the last close, or the day's level before the decrement."""


def check(_: Definition, settings: DecrementSettings) -> list[str]:
    if settings.unit == "percent" and settings.decrement > _MAX_PERCENT:
        return [
            f'method.decrement: {figure(settings.decrement)}% a year is over 100%. For points, set unit = "points".'
        ]
    return []
