"""Which headers may hold each of our columns. languages.toml has the words for each meaning named here."""

import re
import unicodedata
from functools import lru_cache

from indexledger.adapters.readers.table.languages import HEADERS, plain

_DATE = "date effective_date"
_INSTRUMENT = "instrument code"
_CLOSE = "close last any_price"
_SERIES = "name series description"
_LEVELS = {"date": _DATE, "level": f"level price {_CLOSE} value nav series"}
_REFERENCE_DATA = (
    "currency country coupon frequency day_count issue_date first_coupon_date maturity amount_outstanding "
    "ex_dividend_days coupon_type issuer_type security_type offering twin cpi_name base_cpi issuer sector rating "
    "labels last_coupon_date"
)
_MEANINGS: dict[str, dict[str, str]] = {
    "prices": {
        "date": _DATE,
        "instrument": f"{_INSTRUMENT} name",
        "price": f"price {_CLOSE} nav value",
        "bid": "bid",
        "ask": "ask",
        "currency": "currency unit",
    },
    "members": {
        "date": f"{_DATE} selection_date",
        "instrument": f"{_INSTRUMENT} name",
        "weight": "weight",
        "shares": "shares index_shares",
    },
    "shares": {
        "date": _DATE,
        "instrument": f"{_INSTRUMENT} name",
        "shares": "shares_outstanding shares",
        "free_float": "free_float",
    },
    "actions": {
        "ex_date": f"ex_date {_DATE}",
        "instrument": _INSTRUMENT,
        **{name: name for name in ("type", "amount", "new", "old")},
        "price": "subscription_price any_price",
        **{name: name for name in ("disadvantage", "other", "action_id", "dividend", "split")},
        "currency": "currency unit",
    },
    "instruments": {
        "instrument": _INSTRUMENT,
        "date": "reference_date effective_date",
        "name": "name description",
        **{name: name for name in _REFERENCE_DATA.split()},
    },
    "fx": {
        "date": _DATE,
        "pair": "pair instrument currency_code currency code",
        "spot": f"spot rate exchange_rate price {_CLOSE} value",
        "forward_1m": "forward",
        "forward_points": "forward_points",
        "fixing": "fixing",
        "base": "base",
        "quote": "quote",
        "per": "per amount unit index_shares",
        "unit_mult": "unit_mult",
    },
    "rates": {
        "date": _DATE,
        "name": f"{_SERIES} instrument",
        "rate": f"rate interest_rate fixing value price {_CLOSE}",
    },
    "tax": {"date": _DATE, "country": "country", "rate": "rate tax"},
    "underlying": _LEVELS,
    "history": _LEVELS,
    "weights": {"date": _DATE, "currency": "currency", "weight": "weight"},
    "cpi": {"month": f"month {_DATE}", "name": _SERIES, "value": "value cpi level"},
    "holidays": {"date": _DATE, "calendar": "calendar", "status": "status"},
}
NAME_AND_VALUE: dict[str, tuple[str | None, str | None]] = {
    "prices": ("instrument", "price"),
    "members": ("instrument", "weight"),
    "shares": ("instrument", "shares"),
    "actions": ("instrument", "type"),
    "instruments": ("instrument", None),
    "fx": ("pair", "spot"),
    "rates": ("name", "rate"),
    "tax": ("country", "rate"),
    "underlying": (None, "level"),
    "history": (None, "level"),
    "weights": ("currency", "weight"),
    "cpi": ("name", "value"),
    "holidays": ("calendar", "status"),
}


def words_for(meanings: str) -> list[str]:
    """An earlier one wins if a file has two."""
    return list(dict.fromkeys(word for meaning in meanings.split() for word in HEADERS[meaning]))


ALIASES = {kind: {name: words_for(said) for name, said in columns.items()} for kind, columns in _MEANINGS.items()}
"""Each kind's first column is its key: the date, or for reference data the instrument."""
ADJUSTED = frozenset(HEADERS["adjusted"])
_KNOWN = frozenset(words_for(" ".join(HEADERS.keys() - {"year"})))
_UNIT = re.compile(
    r"[\s_]((in|en)[\s_]+)?(%|percent|prozent|pence|utc|eur|usd|gbp|gbx|chf|dkk|sek|nok|pln|jpy|cad|aud)$"
)
_SCALE = re.compile(r"[\s_](in[\s_]+)?(thousands|millions?|billions?|mio\.?|mn|bn|cents|bps?)$")
# As in "4. close", or SDMX's "OBS_VALUE: Observation value".
_DECORATED = re.compile(r"[0-9]{1,2}[a-z]?\. (.+)|([A-Z]+(?:_[A-Z]+)+|CURRENCY): ?\w.*")


@lru_cache(maxsize=50_000)
def word_of(header: str) -> str:
    """Without case, accents, punctuation or a unit."""
    text = unicodedata.normalize("NFKC", header[:200]).strip()
    text = (parts[1] or parts[2] if (parts := _DECORATED.fullmatch(text)) else text).casefold()
    if re.search(r"\badj|\bajust|\bdirty|\bbereinigt", text) is None:
        text = _SCALE.sub("", _UNIT.sub("", re.sub(r"(?<=.)[(\[].*?[)\]]", "", text).strip()))
    return plain(text)


def is_known(header: str) -> bool:
    return word_of(header) in _KNOWN


def key_of(kind: str) -> str:
    return next(iter(ALIASES[kind]))
