"""How format 1 puts facts and definitions into words, and the columns that it knows."""

from collections.abc import Iterator
from decimal import Decimal

import msgspec

from indexledger.projections.article8.csv_bytes import Cell
from indexledger.projections.article8.stored import Json, flattened
from indexledger.projections.article8.stored_facts import Columns, Key, StoredFacts

_COLUMNS = {
    "prices": ("date instrument", "price ask"),
    "members": ("date", "weights"),
    "actions": ("ex_date instrument type action_id", "amount new old price disadvantage other"),
    "instruments": (
        "date instrument",
        "name currency country coupon frequency day_count issue_date first_coupon_date maturity amount_outstanding "
        "ex_dividend_days coupon_type issuer_type security_type offering twin cpi_name base_cpi",
    ),
    "fx": ("date pair fixing", "pair spot forward_1m"),
    "rates": ("date name", "rate"),
    "tax": ("date country", "rate"),
    "underlying": ("date", "level"),
    "weights": ("date", "weights"),
    "cpi": ("month name", "value"),
    "holidays": ("date calendar", "status"),
    "decisions": ("date type instrument", "price to"),
}
KEYS = {kind: keys.split() for kind, (keys, _) in _COLUMNS.items()}
VALUES = {kind: values.split() for kind, (_, values) in _COLUMNS.items()}
_FLOAT_SETTINGS = ("start_level", "guards.max_move_percent", "corrections.threshold_bp")


def label(key: Key) -> str:
    return " ".join(filter(None, key))


def in_words(kind: str, fact: Json, values: Columns) -> str:
    if kind == "prices":
        return f"{fact['price']}" if fact.get("ask") is None else f"bid {fact['price']}, ask {fact['ask']}"
    if "weights" in fact:
        return ", ".join(name if x is None else f"{name} {x}" for name, x in sorted(fact["weights"].items()))
    if len(columns := values[kind]) == 1:
        return str(fact[columns[0]])
    return ", ".join(f"{name} {fact[name]}" for name in columns if fact.get(name) is not None) or "(no terms)"


def described(kind: str, key: Key, fact: Json, values: Columns) -> tuple[Cell, ...]:
    """Kind, date, name and value. A fact with a single number gives that number."""
    is_single = len(values[kind]) == 1 or (kind == "prices" and fact.get("ask") is None)
    value = fact.get(values[kind][0])
    is_number = is_single and isinstance(value, int | Decimal)
    return kind, key[0], label(key[1:]), value if is_number else in_words(kind, fact, values)


def settings(definition: Json) -> Json:
    return {key: float(x) if key in _FLOAT_SETTINGS else x for key, x in flattened(definition).items()}


def as_json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def fact_changes(
    proposed: Json, facts: StoredFacts, values: Columns
) -> Iterator[tuple[str, str, str | None, str | None]]:
    """Kind, item, old and new."""
    for change in proposed.get("facts", ()):
        kind = change["kind"]
        old, new = (
            {facts.key(kind, fact): in_words(kind, fact, values) for fact in change.get(side, ())}
            for side in ("replaces", "facts")
        )
        for key, now in {**new, **dict.fromkeys(map(tuple, change.get("withdraws", ())))}.items():
            yield kind, label(key), old.get(key), now


def other_changes(proposed: Json) -> Iterator[tuple[str, str, str | None, str | None]]:
    if change := proposed.get("definition"):
        version = change["version"]
        yield "definition", f"version {version['number']}", None, f"effective {version['effective']}"
        old, new = settings(change["replaces"]), settings(version["definition"])
        for key in {**old, **new}:
            if old.get(key) != new.get(key):
                yield "definition", key, _setting(old.get(key)), _setting(new.get(key))
    if "last_day" in proposed:
        yield "termination", "last day", None, proposed["last_day"]


def _setting(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else as_json(value)
