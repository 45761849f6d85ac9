"""Actions as vendors list them: dividends and splits in columns of their own."""

from collections.abc import Iterator
from decimal import Decimal

from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.table.sheet import Sheet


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
