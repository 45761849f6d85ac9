"""The level's formula under one definition, for a reader."""

from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.equity.settings import EquitySettings

_IN_MEMBER = (
    "After a rights issue: shares x q / (q - r), where r = (q - price - disadvantage) / (old/new + 1).",
    "After a dividend: shares x q / (q - D). q is the previous close.",
)
_IN_INDEX = (
    "shares = index shares / divisor",
    "After a rights issue that is priced below the previous close: shares x (1 + new/old).",
    "After dividends and rights, all shares x V / (V - paid + subscribed). V is the previous level, paid is the sum of "
    "shares x D x fx, and subscribed is the cost of the new shares, both at the previous day's fx.",
)
_REINVESTED = {
    "price": "D is a special dividend, with no tax. Ordinary dividends are not reinvested.",
    "gross": "D is the dividend, with no tax.",
    "net": "D is the dividend x (1 - the withholding tax in the payer's country).",
}


def formula(definition: Definition, settings: EquitySettings) -> list[str]:
    lines = [
        "level(t) = sum over the members of shares(t) x price(t) x fx(t)",
        f"price is the latest close, and fx is {definition.currency} for one unit of its currency.",
    ]
    if fee := settings.decrement_percent:
        basis = DAYS_A_YEAR[settings.decrement_day_count]
        lines.append(f"shares(t) = shares(t-1) x (1 - {fee / 100:g} x calendar days since t-1 / {basis})")
    lines += [*(_IN_INDEX if settings.reinvests_in_index else _IN_MEMBER), _REINVESTED[settings.return_type]]
    lines.append("After a split, a capital reduction or a new par value: shares x new / old.")
    if settings.selects:
        lines.append(
            "Candidates rank by market value = shares outstanding x free float x price x fx, on the selection day."
        )
    if settings.weighting == "market_cap":
        lines.append("weight = market value / the sum of the members' market values")
    if settings.cap.applies:
        lines.append(f"Each {settings.cap.by} over the cap is set to it and the rest scaled up, until none is over.")
    if settings.weight_fixing == "adjustment":
        return [*lines, "At a rebalance: shares = weight x level / (price x fx)."]
    return [
        *lines,
        "At a rebalance: shares = weight x level / (price x fx), at the selection day's prices. These shares follow "
        "the actions since that day, and are then scaled so that the level does not move.",
    ]
