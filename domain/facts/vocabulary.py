"""The words that a fact's columns may hold."""

from typing import Literal

BondDayCount = Literal["ACT/ACT", "30/360", "30E/360", "ACT/360", "ACT/365"]
CouponType = Literal["fixed", "floating", "zero", "inflation"]
IssuerType = Literal["sovereign", "central_bank", "agency", "corporate"]
SecurityType = Literal["bond", "bill", "strip", "hybrid", "bank_capital", "securitized"]
Offering = Literal["public", "regs", "144a", "private", "retail"]
Fixing = Literal["london", "new_york"]
DayStatus = Literal["closed", "early", "open"]
ActionType = Literal[
    "dividend", "special_dividend", "rights", "spin_off", "split", "capital_reduction", "par_value", "merger",
    "takeover", "delisting", "nationalisation", "rename", "insolvency", "call", "tender", "flat", "default",
    "partial_call", "sinking_fund",
]  # fmt: skip
DecisionType = Literal["price", "move_adjustment", "disruption", "resume", "last_quoted", "remove", "rebalance"]
COUPON_FREQUENCIES = (1, 2, 3, 4, 6, 12)
