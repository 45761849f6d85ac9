"""The `[method]` table of a currency hedge."""

from typing import Annotated, Literal

from msgspec import Meta, field

from indexledger.domain.index.definition import Currency, Definition
from indexledger.domain.methods.overlay import OverlaySettings

Ratio = Annotated[float, Meta(ge=0, le=2)]


class HedgeSettings(OverlaySettings, frozen=True, kw_only=True):
    hedge_ratio: Ratio = 1
    """The fraction of each foreign currency's weight that is sold forward."""
    currency_ratios: dict[Currency, Ratio] = field(default_factory=dict)
    """The currencies whose ratio is not `hedge_ratio`."""
    selection: Literal["day_before_roll", "roll_day"] = "day_before_roll"
    """The day whose weights and spot rates size the forwards."""
    missing_underlying: Literal["disruption", "not_a_business_day"] = "disruption"
    missing_fixing: Literal["disruption", "new_york"] = "disruption"
    max_disrupted_days: Annotated[int, Meta(ge=0, le=10_000)] = 8
    """After this many in a row the index waits for the committee. With 0 it never does."""
    calendar_of_underlying: bool = False
    """Whether a new index takes its `calendar` from an underlying in the same ledger (DKK guideline, section 6)."""

    @property
    def follows_moved_rolls(self) -> bool:
        """Whether D ends on the day to which the committee moved a roll. In version 1 it ends with the month."""
        return self.version > 1

    @property
    def names_odd_days(self) -> bool:
        return self.version > 1

    def ratio(self, currency: str) -> float:
        return self.currency_ratios.get(currency, self.hedge_ratio)


def check(definition: Definition, settings: HedgeSettings) -> list[str]:
    if definition.currency in settings.currency_ratios:
        return [f"method.currency_ratios: {definition.currency} is the index's own currency, which is never hedged."]
    return []
