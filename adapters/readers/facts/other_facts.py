"""From a sheet to facts of any kind but prices."""

from collections.abc import Iterable

from indexledger.adapters.readers.facts.action_rows import action_rows
from indexledger.adapters.readers.facts.fx_rows import fx_rows
from indexledger.adapters.readers.facts.holiday_rows import holiday_rows
from indexledger.adapters.readers.facts.lists import lists
from indexledger.adapters.readers.facts.row_values import Found, Row, rows_of
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.facts.kinds import INPUT_KINDS, Fact, Key, Members, Weights
from indexledger.domain.facts.validation import problems_of

_VALUE_OF = {
    "fx": "spot", "rates": "rate", "tax": "rate", "underlying": "level", "history": "level", "cpi": "value",
    "holidays": "status", "shares": "shares",
}  # fmt: skip
_IN_OUR_TERMS = {"actions": action_rows, "fx": fx_rows, "holidays": holiday_rows}
_MAY_HAVE_GAPS = ("fx", "rates", "underlying", "history", "cpi")


def facts_of(sheet: Sheet, kind: str, *, withdrawal: bool) -> tuple[list[Fact], list[Key], dict[Key, int]]:
    """The facts, the keys that a withdrawal gives without a value, and the row of each."""
    cls, rows = INPUT_KINDS[kind], rows_of(sheet, kind)
    placed = _IN_OUR_TERMS[kind](sheet, rows) if kind in _IN_OUR_TERMS else enumerate(rows)
    if kind == "holidays" and withdrawal:
        placed = enumerate(rows)
    found: dict[Key, tuple[int, Fact | None]] = {}
    repeats = 0
    for place, fact, is_whole in (lists if cls in (Members, Weights) else _singles)(sheet, cls, placed, withdrawal):
        for column, problem in problems_of(fact) if is_whole else ():
            sheet.fault(place, column, problem, rows=len(fact.rows()))
        first, earlier = found.setdefault(fact.key, (place, fact if is_whole else None))
        if first != place:
            repeats += 1
            if is_whole and earlier != fact:
                tell_apart = ". Two actions of one type need an action_id each" * (kind == "actions")
                text = f"row {sheet.rows[first]} has other values for {' '.join(filter(None, fact.key))}{tell_apart}"
                sheet.fault(place, None, text, sheet.advice.to_tell_apart(first, place))
    sheet.raise_faults()
    if repeats:
        sheet.how["repeats"] = f"{repeats:,} read once"
    facts = [whole for key in sorted(found) if (whole := found[key][1]) is not None]
    keys = sorted(key for key, (_, fact) in found.items() if fact is None)
    return facts, keys, {key: sheet.rows.item(place) for key, (place, _) in found.items()}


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
