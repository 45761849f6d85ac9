"""A sheet's rows as plain values: dates, exact numbers and text."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from indexledger.adapters.readers.facts import spellings
from indexledger.adapters.readers.facts.units import power_of_ten, scale_of, stated_currencies
from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.numbers import PENCE, is_gap, parse_number
from indexledger.adapters.readers.table.sheet import DATE_COLUMNS, NUMBER_COLUMNS, CellError, Sheet
from indexledger.domain.facts.kinds import Fact

Row = dict[str, Any]
"""Only the columns that have a value."""
Found = Iterator[tuple[int, Fact, bool]]
"""Each fact's place, and whether it has more than its key."""

_MONEY = ("amount", "dividend", "price", "disadvantage")
_FRACTIONS = ("weight", "free_float")
_IN_PERCENT = ("rate", "coupon")
_REQUIRED_TEXT = ("instrument", "pair", "calendar", "type")


def rows_of(sheet: Sheet, kind: str) -> list[Row]:
    columns = {name: _values(sheet, kind, name) for name in sheet.cells}
    if kind == "actions":
        _state_currencies(sheet, columns)
    rows = zip(*columns.values(), strict=True)
    return [{name: value for name, value in zip(columns, row, strict=True) if value is not None} for row in rows]


def _state_currencies(sheet: Sheet, columns: dict[str, list[Any]]) -> None:
    """An action has one currency, whether a column, a header or a cell states it."""
    money = [name for name in _MONEY if name in columns]
    stated = stated_currencies(sheet, {name: sheet.numbers(name) for name in money})
    for place, currency in enumerate(stated):
        if currency == "GBX" and sheet.options.pence == "pounds":
            stated[place], sheet.how["pence"] = "GBP", "turned into pounds"
            for name in money:
                columns[name][place] = columns[name][place] and columns[name][place].scaleb(-2)
    columns["currency"] = stated


def _values(sheet: Sheet, kind: str, name: str) -> list[Any]:
    if name in DATE_COLUMNS:
        return sheet.dates(name, required=kind != "instruments")
    if name == "unit_mult":
        return sheet.converted(name, _power)
    if name == "per":
        return sheet.converted(name, lambda cell: _units(cell, sheet.mark))
    if name == "instrument" and kind == "members":
        return sheet.texts(name, required=True, may_be_empty=True)
    if name in ("frequency", "ex_dividend_days"):
        return sheet.converted(name, lambda cell: _count(cell, sheet.mark))
    if name == "split":
        return sheet.converted(name, lambda cell: _ratio(cell, sheet.mark))
    if name in NUMBER_COLUMNS:
        return _decimals(sheet, name)
    if name == "currency" and kind == "actions":
        return []
    required = name in _REQUIRED_TEXT or (kind != "instruments" and name in ("name", "country", "currency"))
    return sheet.texts(name, required=required, tidy=spellings.TIDY.get(name, str))


def _decimals(sheet: Sheet, name: str) -> list[Decimal | None]:
    values: list[Decimal | None] = []
    all_percent = name in _FRACTIONS and (
        sheet.options.percent or re.search("(?i)%|percent|prozent", sheet.title(name))
    )
    numbers, scale = sheet.numbers(name), scale_of(sheet, name)
    # A header with a percent sign may still stand over fractions that add up to 1.
    if all_percent and not sheet.options.percent:
        all_percent = any(number and float(number.literal) > 1 for number in numbers)
    for place, number in enumerate(numbers):
        value, unit = (Decimal(number.literal), number.unit) if number else (None, "")
        if value is not None and name in _FRACTIONS and (unit == "%" or all_percent):
            value, sheet.how["weights" if name == "weight" else name] = value.scaleb(-2), "in percent"
        elif value is not None and unit in PENCE and name == "level":
            value = value.scaleb(-2) if sheet.options.pence == "pounds" else value
            if sheet.options.pence is None:
                sheet.fault(place, name, "is in pence. Give --pence keep for a share quoted in GBX, or --pence pounds")
        elif unit == "%" and name not in _IN_PERCENT:
            sheet.fault(place, name, "is a percentage, which this column cannot hold")
        elif unit not in ("", "%") and name not in _MONEY:
            sheet.warn_once(f"The currency in the cells of '{sheet.title(name, place)}'", f" ({unit}) is not used.")
        values.append(Decimal(f"{value.scaleb(scale):f}") if value is not None and scale else value)
    return values


def _power(cell: Cell) -> int | None:
    if (power := power_of_ten(text_of(cell))) is None and not is_gap(cell):
        raise CellError("is not a power of ten, such as 2 for a hundred units")
    return power


def _units(cell: Cell, mark: str) -> int | None:
    number = parse_number(cell, mark) or parse_number(cell, "point")
    if is_gap(cell):
        return None
    if number is None or number.unit or not re.fullmatch(r"[1-9][0-9]{0,8}(\.0+)?", number.literal):
        raise CellError("is not a number of units, such as 1 or 100")
    if re.fullmatch(r"1[.,]000", text_of(cell)):
        raise CellError("could be one unit or a thousand. Write it as 1 or 1000")
    return int(Decimal(number.literal))


def _count(cell: Cell, mark: str) -> int | None:
    if is_gap(cell):
        return None
    if (named := spellings.FREQUENCIES.get(spellings.word(text_of(cell)))) is not None:
        return named
    number = parse_number(cell, mark)
    if number is None or number.unit or not re.fullmatch(r"[0-9]{1,9}(\.0+)?", number.literal):
        raise CellError("is not a whole number")
    return int(Decimal(number.literal))


def _ratio(cell: Cell, mark: str) -> Fraction | None:
    """New shares for one old, from `2`, `0.1`, `3:2` or `3/2`. Vendors write 0 or 1 for no split."""
    if is_gap(cell):
        return None
    parts = [parse_number(part, mark) for part in (re.split("[:/]", cell) if isinstance(cell, str) else [cell])]
    terms = [Fraction(part.literal) for part in parts if part]
    if len(terms) != len(parts) or len(terms) > 2 or min(terms) < 0 or 0 in terms[1:]:
        raise CellError("is not a split ratio such as 2, 0.1 or 3:2")
    ratio = terms[0] / terms[1] if terms[1:] else terms[0]
    # 0.333333 stands for 1 for 3.
    simple = ratio.limit_denominator(200)
    ratio = simple if abs(simple - ratio) < ratio / 100_000 else ratio
    return None if ratio in (0, 1) else ratio
