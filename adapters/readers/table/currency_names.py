"""Currencies and pairs as files name them: USD, 100 JPY, Yen (JPY), EUR/USD, 100JPY/CHF, FXUSDCAD."""

import re
from functools import lru_cache

from indexledger.domain.facts.currencies import is_currency

_UNITS = r"(10{0,6})"
_CURRENCY = re.compile(rf"(?:{_UNITS} ?)?([A-Z]{{3}})(?:[ _]?\(?{_UNITS}\)?|: .*)?")
_IN_WORDS = re.compile(rf"(?:{_UNITS} )?[^0-9()]+\((?:{_UNITS} ?)?([A-Z]{{3}})\)")
_PAIR = re.compile(rf"(?:FX|{_UNITS} ?)?([A-Z]{{3}})(?: ?{_UNITS} ?)?[ /._-]?([A-Z]{{3}})(?:=X?| CURNCY)?")


@lru_cache(maxsize=4096)
def currency_and_units(text: str) -> tuple[str, int | None] | None:
    """The code of a currency that exists, and the number of its units if the text gives one."""
    if parts := _CURRENCY.fullmatch(text[:100].upper()):
        code, units = parts[2], parts[1] or parts[3]
    elif parts := _IN_WORDS.fullmatch(text[:100]):
        code, units = parts[3], parts[1] or parts[2]
    else:
        return None
    return (code, int(units) if units else None) if is_currency(code) else None


@lru_cache(maxsize=4096)
def pair_and_units(text: str) -> tuple[str, int | None] | None:
    """Six letters, and the number of units of the first currency if the text gives one."""
    parts = _PAIR.fullmatch(text[:100].upper())
    return parts and (parts[2] + parts[4], int(units) if (units := parts[1] or parts[3]) else None)


@lru_cache(maxsize=4096)
def looks_like_pair(text: str) -> bool:
    found = pair_and_units(text)
    return found is not None and is_currency(found[0][:3]) and is_currency(found[0][3:])
