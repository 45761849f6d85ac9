"""Other spellings of the words and codes that facts hold. What is not known here is left for the rules to refuse."""

import re
from collections.abc import Callable

from indexledger.adapters.readers.table.languages import WORDS, plain
from indexledger.adapters.readers.table.numbers import PENCE

_DAY_COUNTS = {"ACT/ACTICMA": "ACT/ACT", "ACT/365F": "ACT/365", "ACT/365FIXED": "ACT/365", "30/360E": "30E/360"}
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "us$": "USD", "kr": "kr", "kr.": "kr"}
FREQUENCIES = {"annual": 1, "semi_annual": 2, "semiannual": 2, "quarterly": 4, "monthly": 12}


def word(text: str) -> str:
    return WORDS.get(plain(text)) or re.sub(r"[\s-]+", "_", text.lower())


def currency(text: str) -> str:
    """`GBp` is pence, and `GBP` pounds. A sign that several currencies share stays a sign."""
    return "GBX" if text in PENCE else _SIGNS.get(text.lower(), text.upper())


def labels(text: str) -> str:
    return ";".join(filter(None, map(str.strip, re.split("[;,|]", text))))


def day_count(text: str) -> str:
    bare = re.sub(r"[\s()]", "", text.upper()).replace("ACTUAL", "ACT")
    return _DAY_COUNTS.get(bare, bare)


TIDY: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(("type", "status", "fixing", "coupon_type", "issuer_type", "security_type", "offering"), word),
    "currency": currency,
    "country": str.upper,
    "labels": labels,
    "day_count": day_count,
}
