"""Prices, which come in millions, so they are checked and sorted as whole columns."""

from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from indexledger.adapters.readers.facts.units import scale_of, stated_currencies
from indexledger.adapters.readers.table.numbers import Number, plain_literals
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.facts.kinds import Key
from indexledger.domain.facts.parsed_file import PriceColumn, stated_or_none
from indexledger.domain.facts.validation import LARGEST, SMALLEST, size_problem
from indexledger.domain.facts.warnings import PriceTable, price_warnings

H = TypeVar("H", bound=Hashable)
Ints = NDArray[np.int64]
Texts = NDArray[np.object_]
Floats = NDArray[np.float64]


def price_columns(sheet: Sheet, *, withdrawal: bool) -> tuple[list[PriceColumn], dict[Key, int]]:
    """Each day's prices, and for a withdrawal the keys of rows that give none."""
    days, day_codes = _coded(sheet.dates("date", required=True))
    names, name_codes = _coded(sheet.texts("instrument", required=True))
    side = "bid" if "bid" in sheet.cells else "price"
    marked: dict[str, Sequence[Number | None] | None] = {}
    prices, values = _amounts(sheet, side, marked)
    asks, ask_values = _amounts(sheet, "ask", marked) if "ask" in sheet.cells else (None, None)
    stated = stated_currencies(sheet, marked)
    currencies = np.array(stated, object) if any(stated) else None
    if currencies is not None:
        _settle_pence(sheet, side, currencies, name_codes, [(prices, values), (asks, ask_values)])
    gaps = np.isnan(values)
    for place in np.flatnonzero(gaps & ~np.isnan(ask_values)).tolist() if ask_values is not None else ():
        if place not in sheet.bad:
            sheet.fault(place, "ask", "has no bid beside it")
    usable = ~gaps
    usable[list(sheet.bad)] = False
    order = np.flatnonzero(usable)
    order = order[np.argsort(day_codes[order] * len(names) + name_codes[order], kind="stable")]
    order = _without_repeats(sheet, order, day_codes * len(names) + name_codes, side, prices, asks, currencies)
    sheet.raise_faults()

    keys: dict[Key, int] = {}
    if withdrawal and not sheet.layout.is_wide:
        keys = {(str(days[day_codes[p]]), names[name_codes[p]]): sheet.rows.item(p) for p in np.flatnonzero(gaps)}
    elif gaps.any():
        sheet.how["gaps"] = f"{gaps.sum():,} skipped"
    quoted = None if ask_values is None else ask_values[order]
    sheet.warnings += price_warnings(
        PriceTable(days, names, day_codes[order], name_codes[order], values[order], quoted)
    )
    starts = np.flatnonzero(np.diff(day_codes[order], prepend=-1))
    instruments = np.array(names, object)
    return [
        PriceColumn(
            days[day_codes[places[0]]],
            instruments[name_codes[places]].tolist(),
            prices[places].tolist(),
            None if asks is None else [ask or None for ask in asks[places].tolist()],
            sheet.rows[places].tolist(),
            None if currencies is None else stated_or_none(currencies[places].tolist()),
        )
        for places in (np.split(order, starts[1:]) if len(order) else ())
    ], keys


def _coded(values: Sequence[H | None]) -> tuple[list[H], Ints]:
    """The distinct values in order, and each row's place among them."""
    distinct: list[Any] = list(set(values) - {None})
    codes = {None: 0, **{value: code for code, value in enumerate(sorted(distinct))}}
    return sorted(distinct), np.fromiter(map(codes.__getitem__, values), np.int64, len(values))


def _amounts(sheet: Sheet, name: str, marked: dict[str, Sequence[Number | None] | None]) -> tuple[Texts, Floats]:
    """Literals, empty for a gap, and the same as floats. Cells that may have units are added to `marked`."""
    literals = plain_literals(sheet.cells[name], sheet.mark) if name in sheet.cells else None
    marked[name] = None
    scale_of(sheet, name)
    if literals is None:
        numbers = marked[name] = sheet.numbers(name)
        literals = [number.literal if number else "" for number in numbers]
        for place in (place for place, number in enumerate(numbers) if number and number.unit == "%"):
            if name == "price":
                sheet.fault(place, name, f"is a percentage. For a bond's price, give {sheet.flag_for('bid', name)}")
            sheet.how[f"{name} unit"] = "% of the nominal"
    exact = np.array(literals, object)
    values = np.where(exact == "", "nan", exact).astype(np.float64) if "" in literals else exact.astype(np.float64)
    for place in np.flatnonzero((values < SMALLEST) | (values > LARGEST)).tolist():
        sheet.fault(place, name, size_problem(Decimal(literals[place])) or "is out of range")
    return exact, values


def _settle_pence(
    sheet: Sheet, side: str, currencies: Texts, name_codes: Ints, sides: Sequence[tuple[Texts | None, Floats | None]]
) -> None:
    priced = sides[0][0] != ""
    if not (in_pence := (currencies == "GBX") & priced).any():
        return
    if sheet.options.pence == "pounds":
        for literals, values in sides:
            if literals is not None and values is not None:
                literals[in_pence] = [literal and f"{Decimal(literal).scaleb(-2):f}" for literal in literals[in_pence]]
                values[in_pence] /= 100
        currencies[in_pence], sheet.how["pence"] = "GBP", "turned into pounds"
        return
    sheet.how["pence"] = "kept"
    if sheet.options.pence is None:
        sheet.warnings.append(
            "Prices in pence are kept. Give those instruments the currency GBX, or use --pence pounds."
        )
    for place in np.flatnonzero(np.isin(name_codes, name_codes[in_pence]) & ~in_pence & priced).tolist():
        sheet.fault(place, side, "is not marked as pence, as the instrument's other prices are. Give --pence pounds")


def _without_repeats(
    sheet: Sheet, order: Ints, keys: Ints, side: str, prices: Texts, asks: Texts | None, currencies: Texts | None
) -> Ints:
    repeats = np.flatnonzero(np.diff(keys[order]) == 0) + 1
    for first, again in zip(order[repeats - 1].tolist()[::-1], order[repeats].tolist()[::-1], strict=True):
        for name, column in ((side, prices), ("ask", asks)):
            if column is not None and Decimal(column[first] or 0) != Decimal(column[again] or 0):
                same_key = f"differs from {column[first] or 'none'} in row {sheet.rows[first]}, for the same day"
                sheet.fault(again, name, same_key, sheet.advice.to_tell_apart(first, again))
        if currencies is not None and len({currencies[first], currencies[again]} - {None}) > 1:
            sheet.fault(
                again, side, f"is in {currencies[again]}, and in {currencies[first]} in row {sheet.rows[first]}"
            )
        elif currencies is not None:
            currencies[first] = currencies[first] or currencies[again]
    if len(repeats):
        sheet.how["repeats"] = f"{len(repeats):,} read once"
    return np.delete(order, repeats)
