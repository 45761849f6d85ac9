"""What makes a fact valid on its own, whichever index it is for."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import get_args

from indexledger.domain.facts import vocabulary
from indexledger.domain.facts.currencies import SHARED_SIGNS, is_currency
from indexledger.domain.facts.kinds import (
    Action,
    Cpi,
    Fact,
    Fx,
    History,
    Holiday,
    Instrument,
    Members,
    Rate,
    Shares,
    Tax,
    Underlying,
    Weights,
)
from indexledger.domain.suggestions import suggestion

SMALLEST, LARGEST = 1e-12, 1e18
WEIGHT_TOLERANCE = Decimal("0.0001")

Problems = Iterator[tuple[str | None, str]]
"""The column, if the fault is in one, and the end of a sentence that starts with its value."""

_ACTION_COLUMNS = ("amount", "new", "old", "price", "disadvantage", "other")
_ACTION_NEEDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(("dividend", "special_dividend"), (("amount",), ())),
    **dict.fromkeys(("split", "capital_reduction", "par_value"), (("new", "old"), ())),
    **dict.fromkeys(("merger", "takeover", "delisting", "nationalisation"), ((), ("new", "old", "other"))),
    **dict.fromkeys(("insolvency", "flat", "default"), ((), ())),
    **dict.fromkeys(("call", "tender"), (("price",), ())),
    "partial_call": (("amount", "price"), ()),
    "sinking_fund": (("amount",), ("price",)),
    "rights": (("new", "old", "price"), ("disadvantage",)),
    "spin_off": (("new", "old", "price", "other"), ()),
    "rename": (("other",), ()),
}
"""The columns that each type needs, and those that it may have."""

_LONGEST_EX_DIVIDEND = 15


def size_problem(value: Decimal, *, zero: bool = False) -> str | None:
    if value < 0 or (value == 0 and not zero):
        return "must not be negative" if zero else "must be above zero"
    return None if value == 0 or SMALLEST <= float(value) <= LARGEST else f"is not between {SMALLEST:g} and {LARGEST:g}"


def currency_problem(code: str) -> str | None:
    return None if is_currency(code) else "is not a currency code, such as EUR"


def unused_cells(action: Action) -> list[str]:
    """The columns that hold a value which an action of this type does not read."""
    needed, allowed = _ACTION_NEEDS[action.type]
    is_exchange_of_shares = "other" in allowed
    used = needed if is_exchange_of_shares and not (action.other and action.new and action.old) else needed + allowed
    unused = [column for column in _ACTION_COLUMNS if column not in used and getattr(action, column)]
    return unused + ["currency"] * (action.currency is not None and {"amount", "price"}.isdisjoint(used))


def weight_problem(weight: Decimal) -> str | None:
    return "must not be negative" if weight < 0 else None


def problems_of(fact: Fact) -> Problems:
    match fact:
        case Action():
            yield from _action(fact)
        case Instrument():
            yield from _instrument(fact)
        case Members() | Weights():
            yield from _weights(fact)
        case Fx():
            yield from _sizes(fact, "spot", "forward_1m")
            yield from _word("fixing", fact.fixing, vocabulary.Fixing)
            if not re.fullmatch("[A-Z]{6}", fact.pair) or fact.pair[:3] == fact.pair[3:]:
                yield "pair", "is not two different currencies, such as EURUSD"
        case Rate() if not -100 <= fact.rate <= 1_000:
            yield "rate", "is not a rate in percent, from -100 to 1000"
        case Tax():
            yield from _code("country", fact.country, 2)
            if not 0 <= fact.rate <= 100:
                yield "rate", "is not a rate in percent, from 0 to 100"
        case Shares():
            yield from _sizes(fact, "shares")
            if fact.free_float is not None and not 0 <= fact.free_float <= 1:
                hint = ". If it is a percentage, give --percent" * (1 < fact.free_float <= 100)
                yield "free_float", f"is not a fraction from 0 to 1{hint}"
        case Underlying() | History():
            yield from _sizes(fact, "level")
        case Cpi():
            yield from _sizes(fact, "value")
        case Holiday():
            yield from _word("status", fact.status, vocabulary.DayStatus)


def _action(action: Action) -> Problems:
    if action.type not in _ACTION_NEEDS:
        yield from _word("type", action.type, vocabulary.ActionType)
        return
    needed, allowed = _ACTION_NEEDS[action.type]
    for column in needed:
        if getattr(action, column) is None:
            yield None, f"a {action.type} needs a value for '{column}'"
    if action.currency not in SHARED_SIGNS:
        yield from _currency(action.currency)
    yield from _sizes(action, *(column for column in ("amount", "new", "old") if column in (*needed, *allowed)))
    yield from _sizes(action, "price", "disadvantage", zero="price" not in (*needed, *allowed) or "new" in needed)
    if action.other == action.instrument:
        yield "other", "is the instrument itself"


def _instrument(row: Instrument) -> Problems:
    yield from _currency(row.currency)
    yield from _code("country", row.country, 2)
    yield from _sizes(row, "coupon", "amount_outstanding", zero=True)
    yield from _sizes(row, "base_cpi")
    yield from _word("day_count", row.day_count, vocabulary.BondDayCount)
    yield from _word("coupon_type", row.coupon_type, vocabulary.CouponType)
    yield from _word("issuer_type", row.issuer_type, vocabulary.IssuerType)
    yield from _word("security_type", row.security_type, vocabulary.SecurityType)
    yield from _word("offering", row.offering, vocabulary.Offering)
    if row.coupon is not None and (row.coupon > 100 or (row.coupon and row.coupon_type == "zero")):
        yield "coupon", "is not a coupon in percent a year for a bond of this coupon_type"
    if row.frequency not in (None, *vocabulary.COUPON_FREQUENCIES) and (row.frequency or row.coupon):
        yield "frequency", f"is not one of {', '.join(map(str, vocabulary.COUPON_FREQUENCIES))} coupons a year"
    if (row.ex_dividend_days or 0) > _LONGEST_EX_DIVIDEND:
        yield "ex_dividend_days", f"is over {_LONGEST_EX_DIVIDEND} business days"
    if row.issue_date and row.maturity and row.maturity <= row.issue_date:
        yield "maturity", "is not after the issue date"
    for column, day in (("first_coupon_date", row.first_coupon_date), ("last_coupon_date", row.last_coupon_date)):
        if day and ((row.issue_date and day <= row.issue_date) or (row.maturity and day > row.maturity)):
            yield column, "is not between the issue date and maturity"
    if row.first_coupon_date and row.last_coupon_date and row.last_coupon_date < row.first_coupon_date:
        yield "last_coupon_date", "is before the first coupon date"


def _weights(fact: Members | Weights) -> Problems:
    if isinstance(fact, Members) and fact.shares and (lacking := sorted(fact.weights.keys() - fact.shares.keys())):
        yield None, f"on {fact.date}, there are no shares for {', '.join(lacking[:10])}"
    given = [weight for weight in fact.weights.values() if weight is not None]
    if len(given) < len(fact.weights) and (given or isinstance(fact, Weights)):
        lacking = [name for name, weight in fact.weights.items() if weight is None]
        yield None, f"on {fact.date}, there is no weight for {', '.join(lacking[:10])}"
    elif given and abs((total := sum(given, Decimal())) - 1) > WEIGHT_TOLERANCE:
        if abs(total - 100) <= 100 * WEIGHT_TOLERANCE:
            hint = ". They look like percentages: if they are, give --percent"
        elif abs(total - 100) < 10:
            hint = ". If they are percentages of a whole that has more in it, give --percent --rescale"
        elif total > 2:
            hint = ". If they are prices, import them as prices. If they are a whole list's weights, give --rescale"
        else:
            hint = ". If the list is whole, give --rescale"
        yield None, f"the weights of {fact.date} sum to {total:f}, and must sum to 1{hint}"
    if isinstance(fact, Weights) and (odd := [name for name in fact.weights if not is_currency(name)]):
        yield None, f"on {fact.date}, '{odd[0]}' is not a currency code, such as EUR"


def _sizes(fact: Fact, *columns: str, zero: bool = False) -> Problems:
    for column in columns:
        value = getattr(fact, column)
        if value is not None and (problem := size_problem(value, zero=zero or (column == "disadvantage"))):
            yield column, problem


def _word(column: str, word: str | None, words: object) -> Problems:
    if word is not None and word not in (known := get_args(words)):
        yield column, f"is not a known {column}. {suggestion(word, known)}".rstrip(".")


def _currency(code: str | None) -> Problems:
    if code is not None and (problem := currency_problem(code)):
        yield "currency", problem


def _code(column: str, code: str | None, length: int) -> Problems:
    if code is not None and not re.fullmatch(f"[A-Z]{{{length}}}", code):
        yield column, f"is not a {column} code of {length} letters"
