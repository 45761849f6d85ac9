"""Other spellings of the words and codes that facts hold. What is not known here is left for the rules to refuse."""

import re
from collections.abc import Callable

from indexledger.adapters.readers.table.numbers import PENCE

_WORDS = {
    "nationalization": "nationalisation", "spinoff": "spin_off", "stock_split": "split", "reverse_split": "split",
    "cash_dividend": "dividend", "dividende": "dividend", "sonderdividende": "special_dividend",
    "rights_issue": "rights", "bezugsrecht": "rights", "aktiensplit": "split", "securitised": "securitized",
    "reg_s": "regs", "newyork": "new_york", "ny": "new_york", "geschlossen": "closed", "offen": "open",
    "early_close": "early", "partial_redemption": "partial_call", "sink": "sinking_fund",
    "amortisation": "sinking_fund", "amortization": "sinking_fund",
}  # fmt: skip
_DAY_COUNTS = {"ACT/ACTICMA": "ACT/ACT", "ACT/365F": "ACT/365", "ACT/365FIXED": "ACT/365", "30/360E": "30E/360"}
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "us$": "USD", "kr": "kr", "kr.": "kr"}
FREQUENCIES = {"annual": 1, "semi_annual": 2, "semiannual": 2, "quarterly": 4, "monthly": 12}


def word(text: str) -> str:
    plain = re.sub(r"[\s-]+", "_", text.lower())
    return _WORDS.get(plain, plain)


def currency(text: str) -> str:
    """`GBp` is pence, and `GBP` pounds. A sign that several currencies share stays a sign."""
    return "GBX" if text in PENCE else _SIGNS.get(text.lower(), text.upper())


def labels(text: str) -> str:
    return ";".join(filter(None, map(str.strip, re.split("[;,|]", text))))


def pair(text: str) -> str:
    found = re.fullmatch(r"([A-Z]{3})[ /._-]?([A-Z]{3})(=X?| CURNCY)?", text.upper())
    return found[1] + found[2] if found else text


def day_count(text: str) -> str:
    plain = re.sub(r"[\s()]", "", text.upper()).replace("ACTUAL", "ACT")
    return _DAY_COUNTS.get(plain, plain)


TIDY: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(("type", "status", "fixing", "coupon_type", "issuer_type", "security_type", "offering"), word),
    "currency": currency,
    "country": str.upper,
    "labels": labels,
    "pair": pair,
    "day_count": day_count,
}
