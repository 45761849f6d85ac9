"""From a sheet to facts of any kind but prices."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from indexledger.adapters.readers.facts.row_values import Row, rows_of
from indexledger.adapters.readers.facts.vendor_rows import action_rows, fx_rows
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.facts.kinds import INPUT_KINDS, Fact, Key, Members, Weights
from indexledger.domain.facts.validation import problems_of, size_problem, weight_problem

_VALUE_OF = {
    "fx": "spot", "rates": "rate", "tax": "rate", "underlying": "level", "history": "level", "cpi": "value",
    "holidays": "status", "shares": "shares",
}  # fmt: skip
_MAY_HAVE_GAPS = ("fx", "rates", "underlying", "history", "cpi")


def facts_of(sheet: Sheet, kind: str, *, withdrawal: bool) -> tuple[list[Fact], list[Key], dict[Key, int]]:
    """The facts, the keys that a withdrawal gives without a value, and the row of each."""
    cls, rows = INPUT_KINDS[kind], rows_of(sheet, kind)
    placed = (
        action_rows(sheet, rows) if kind == "actions" else fx_rows(sheet, rows) if kind == "fx" else enumerate(rows)
    )
    found: dict[Key, tuple[int, Fact | None]] = {}
    repeats = 0
    for place, fact, is_whole in (_sets if cls in (Members, Weights) else _singles)(sheet, cls, placed, withdrawal):
        for column, problem in problems_of(fact) if is_whole else ():
            sheet.fault(place, column, problem)
        first, earlier = found.setdefault(fact.key, (place, fact if is_whole else None))
        if first != place:
            repeats += 1
            if is_whole and earlier != fact:
                tell_apart = ". Two actions of one type need an action_id each" * (kind == "actions")
                sheet.fault(place, None, f"it is about the same as row {sheet.rows[first]}, and differs{tell_apart}")
    sheet.raise_faults()
    if repeats:
        sheet.how["repeats"] = f"{repeats:,} read once"
    facts = [whole for key in sorted(found) if (whole := found[key][1]) is not None]
    keys = sorted(key for key, (_, fact) in found.items() if fact is None)
    return facts, keys, {key: sheet.rows.item(place) for key, (place, _) in found.items()}


Found = Iterator[tuple[int, Fact, bool]]
"""Each fact's place, and whether it has more than its key."""


def _singles(sheet: Sheet, cls: type[Fact], rows: Iterable[tuple[int, Row]], withdrawal: bool) -> Found:
    value, key_columns, gaps = _VALUE_OF.get(cls.kind), set(cls.key_columns), 0
    absent: Row = {value or "date": None} if cls.kind != "actions" else {}
    for place, row in rows:
        if place in sheet.bad:
            continue
        has_values = not row.keys() <= key_columns
        if withdrawal and not has_values and not sheet.layout.is_wide:
            yield place, cls(**absent | row), False
        elif value is None or value in row:
            yield place, cls(**absent | row), True
        elif has_values or not (cls.kind in _MAY_HAVE_GAPS or sheet.layout.is_wide):
            sheet.fault(place, value, "is needed" if value not in sheet.cells else f"is no {value}")
        else:
            gaps += 1
    if gaps:
        sheet.how["gaps"] = f"{gaps:,} skipped"


def _sets(sheet: Sheet, cls: type[Fact], rows: Iterable[tuple[int, Row]], withdrawal: bool) -> Found:
    """The rows of one date are one fact."""
    name_column = cls.columns()[1]
    weights: dict[dt.date, dict[str, Decimal | None]] = defaultdict(dict)
    shares: dict[dt.date, dict[str, Decimal]] = defaultdict(dict)
    places: dict[dt.date, int] = {}
    spoilt = set()
    for place, row in rows:
        name, weight = row.get(name_column), row.get("weight")
        if place not in sheet.bad and name is not None and not (sheet.layout.is_wide and not weight):
            if weight is not None and (problem := weight_problem(weight)):
                sheet.fault(place, "weight", problem)
            elif weights[row["date"]].setdefault(name, weight) != weight:
                sheet.fault(place, name_column, "stands twice on its date, with different weights")
            elif weight is None and (count := row.get("shares")) is not None:
                if problem := size_problem(count):
                    sheet.fault(place, "shares", problem)
                elif shares[row["date"]].setdefault(name, count) != count:
                    sheet.fault(place, name_column, "stands twice on its date, with different shares")
            elif "shares" in row:
                sheet.warn_once(f"The column '{sheet.title('shares')}' is not used", " where a weight is given.")
        if "date" in row:
            places.setdefault(row["date"], place)
            spoilt |= {row["date"]} if place in sheet.bad else set()
    for date, place in places.items():
        if date not in spoilt and (weights[date] or withdrawal):
            values: Row = {"date": date, "weights": dict(sorted(weights[date].items()))}
            values |= {"shares": dict(sorted(shares[date].items()))} if shares[date] else {}
            yield place, cls(**values), bool(weights[date])
