"""Members and currency weights: the rows of one date are one fact."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Context, Decimal

from indexledger.adapters.readers.facts.row_values import Found, Row
from indexledger.adapters.readers.formats.grid import text_of
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.facts.kinds import Fact
from indexledger.domain.facts.validation import size_problem, weight_problem

_AS_MANY_DIGITS_AS_A_FLOAT = Context(prec=15)
_FILTER = "To read only some lines of a fund's holdings, give --where HEADER=VALUE."


@dataclass
class _List:
    place: int
    weights: dict[str, Decimal | None] = field(default_factory=dict)
    shares: dict[str, Decimal] = field(default_factory=dict)
    is_spoilt: bool = False


def lists(sheet: Sheet, cls: type[Fact], rows: Iterable[tuple[int, Row]], withdrawal: bool) -> Found:
    name_column = cls.columns()[1]
    by_date: dict[dt.date, _List] = {}
    unnamed = []
    for place, row in rows:
        if "date" not in row:
            continue
        found = by_date.setdefault(row["date"], _List(place))
        if place in sheet.bad or (sheet.layout.is_wide and not row.get("weight")):
            pass
        elif name_column in row:
            _add(sheet, place, row, name_column, found)
        elif sheet.options.rescale and "weight" in sheet.cells:
            unnamed.append(place)
        elif name_column in sheet.cells:
            cash = ". If such a line is cash, --rescale leaves it out" * ("weight" in row)
            sheet.fault(place, name_column, f"is no {name_column}{cash}")
        found.is_spoilt |= place in sheet.bad
    if unnamed:
        lines = (f"row {sheet.rows[place]} ({_described(sheet, place)})" for place in unnamed[:3])
        more = f"; and {len(unnamed) - 3:,} more" * (len(unnamed) > 3)
        sheet.warnings.append(f"Left out, since it names no {name_column}: {'; '.join(lines)}{more}.")
    if sheet.options.rescale:
        _rescale(sheet, by_date.values())
    for date, found in by_date.items():
        if not found.is_spoilt and (found.weights or withdrawal):
            values: Row = {"date": date, "weights": dict(sorted(found.weights.items()))}
            values |= {"shares": dict(sorted(found.shares.items()))} if found.shares else {}
            yield found.place, cls(**values), bool(found.weights)


def _add(sheet: Sheet, place: int, row: Row, name_column: str, found: _List) -> None:
    name, weight, count = row[name_column], row.get("weight"), row.get("shares")
    if weight is not None and (problem := weight_problem(weight)):
        sheet.fault(place, "weight", f"{problem}. {_FILTER[:-1]}" if sheet.options.rescale else problem)
    elif found.weights.setdefault(name, weight) != weight:
        sheet.fault(place, name_column, "stands twice on its date, with different weights")
    elif count is not None and weight is not None:
        sheet.warn_once(f"The column '{sheet.title('shares')}' is not used", " where a weight is given.")
    elif count is not None and (problem := size_problem(count)):
        sheet.fault(place, "shares", problem)
    elif count is not None and found.shares.setdefault(name, count) != count:
        sheet.fault(place, name_column, "stands twice on its date, with different shares")


def _rescale(sheet: Sheet, found: Iterable[_List]) -> None:
    totals = []
    for one in found:
        if total := sum(filter(None, one.weights.values()), Decimal()):
            totals.append(total)
            divide = _AS_MANY_DIGITS_AS_A_FLOAT.divide
            one.weights = {name: weight and divide(weight, total) for name, weight in one.weights.items()}
    if not totals:
        sheet.warnings.append("--rescale is not used: there are no weights.")
        return
    least, most = (f"{total:f} ({total.scaleb(2):f}%)" for total in (min(totals), max(totals)))
    sheet.how["rescaled"] = f"from a sum of {least}" + f" to {most}" * (least != most)


def _described(sheet: Sheet, place: int) -> str:
    cells = (text_of(column[place]) for column in sheet.body.columns[:5] if column)
    return ", ".join(filter(None, cells))[:80]
