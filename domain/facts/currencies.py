"""Which currency codes exist, and what a stated currency means for an instrument."""

from functools import cache

# These answer most questions without loading the full list.
_COMMON = "EUR USD GBP CHF JPY DKK SEK NOK CAD AUD NZD HKD SGD"
# Pence, South African cents, agorot and offshore renminbi: markets quote in them, and ISO 4217 does not list them.
_MARKET_CODES = "GBX ZAC ILA CNH"
_WITHDRAWN = (
    "ADP AFA ANG AON AOR ARA ARP ATS AZM BEF BGL BGN BRC BRE BRN BRR BYB BYR CSD CSK CUC CYP DDM DEM ECS EEK ESP FIM "
    "FRF GHC GRD GWP HRK IEP ILR ITL LTL LUF LVL MGF MRO MTL MXP MZM NLG PEI PLZ PTE ROL RUR SDD SIT SKK SLL SRG STD "
    "SUR TMM TRL UAK UYP VEB VEF XEU YUD YUM ZMK ZRN ZRZ ZWD ZWL ZWN ZWR"
)
_NO_CURRENCY = {"XXX", "XTS"}
_LISTED_HERE = frozenset(f"{_COMMON} {_MARKET_CODES} {_WITHDRAWN}".split())

SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "ARS", "CLP", "COP", "BRL"),
    "¥": ("JPY", "CNY", "CNH"),
    "kr": ("DKK", "SEK", "NOK", "ISK"),
}
"""A sign that several currencies use is recorded as it was written, since a file alone cannot say which is meant."""


def is_currency(code: str) -> bool:
    """Whether the code is in use, or once was."""
    return code in _LISTED_HERE or (len(code) == 3 and code in currency_codes())


@cache
def currency_codes() -> frozenset[str]:
    import pycountry

    return _LISTED_HERE | {currency.alpha_3 for currency in pycountry.currencies} - _NO_CURRENCY


def currency_meant(stated: str | None, own: str) -> str:
    """The currency of an amount for an instrument whose currency is `own`. A sign that `own` does not use stays one."""
    return own if stated is None or own in SHARED_SIGNS.get(stated, ()) else stated
