"""Rows in vendors' own terms: dividends and splits in columns of their own, bare currencies, forward points."""

from collections.abc import Iterator
from decimal import Decimal

from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.errors import InvalidInputError

_POINTS_SCALES = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "DKK", "NOK", "SEK", "SGD", "HKD"), 10_000),
    "JPY": 100,
}
_ECB_CURRENCIES = 10


def action_rows(sheet: Sheet, rows: list[Row]) -> Iterator[tuple[int, Row]]:
    if "type" in sheet.cells:
        yield from enumerate(rows)
        return
    sheet.how["actions"] = "from the dividends and splits that are not zero"
    for place, row in enumerate(rows):
        about: Row = {name: row[name] for name in ("ex_date", "instrument") if name in row}
        if row.get("dividend"):
            yield place, {**about, "type": "dividend", "amount": row["dividend"], "currency": row.get("currency")}
        if ratio := row.get("split"):
            yield place, {**about, "type": "split", "new": Decimal(ratio.numerator), "old": Decimal(ratio.denominator)}
    if any(row.get("split") for row in rows):
        sheet.warnings.append(
            "Vendors often adjust earlier closes and dividends for a split. The index needs them raw."
        )


def fx_rows(sheet: Sheet, rows: list[Row]) -> Iterator[tuple[int, Row]]:
    base = _base_currency(sheet, rows)
    _refuse_points_as_outrights(sheet, rows)
    for place, row in enumerate(rows):
        if base and len(row.get("pair", "")) == 3:
            row["pair"] = base + row["pair"].upper()
        points = row.pop("forward_points", None)
        if points is not None and "spot" in row and "pair" in row:
            scale = sheet.options.points_scale or _POINTS_SCALES.get(row["pair"][3:])
            if scale is None:
                raise InvalidInputError(f"{sheet.file}: how many points of {row['pair']} make 1? Give --points-scale.")
            row["forward_1m"] = row["spot"] + points / scale
            sheet.how[f"{row['pair']} forward"] = f"spot + points / {scale}"
        yield place, row


def _base_currency(sheet: Sheet, rows: list[Row]) -> str | None:
    """For a file that names one currency of each pair. Only the ECB's layout says which the other is."""
    bare = {row["pair"].upper() for row in rows if len(row.get("pair", "")) == 3}
    if not bare:
        return None
    is_ecb = len(bare) >= _ECB_CURRENCIES or any(word in sheet.file.lower() for word in ("eurofxref", "ecb"))
    base = sheet.options.base or ("EUR" if is_ecb and sheet.layout.is_wide and "EUR" not in bare else None)
    if base is None:
        raise InvalidInputError(
            f"{sheet.file} names {min(bare)} without the other currency of its pair. If the rates are units for one "
            "euro, give --base EUR."
        )
    sheet.how["rates"] = f"units for one {base.upper()}"
    return base.upper()


def _refuse_points_as_outrights(sheet: Sheet, rows: list[Row]) -> None:
    quotes = [(float(row["spot"]), float(row["forward_1m"])) for row in rows if row.get("spot") and "forward_1m" in row]
    far = sum(min(abs(forward / spot - 1), abs(forward * spot - 1)) > 0.25 for spot, forward in quotes)
    if far * 2 > len(quotes):
        title = sheet.title("forward_1m")
        raise InvalidInputError(
            f"{sheet.file}: the column '{title}' is too far from the spot rates to hold outrights. If it holds forward "
            f"points, give --column 'forward_points={title}'."
        )
