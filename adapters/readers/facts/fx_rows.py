"""FX rates as banks publish them: for 100 units, or with forward points."""

import re
from collections.abc import Iterator
from decimal import Decimal

from indexledger.adapters.readers.facts.fx_pairs import COUNTED, paired
from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.facts.units import per_in_notes
from indexledger.adapters.readers.table.currency_names import currency_and_units, pair_and_units
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.errors import InvalidInputError

_POINTS_SCALES = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "DKK", "NOK", "SEK", "SGD", "HKD"), 10_000),
    "JPY": 100,
}
_PER_MANY = re.compile(
    r"(?i)(?:\b(?:per|pr\.?|pro|je|for|für|pour|por|za) |\(|/ ?)(10{2,6})(?![0-9.,%])"
    r"|\b(10{2,6}) (?:units|enheder|einheiten|unités)"
)


def fx_rows(sheet: Sheet, rows: list[Row]) -> Iterator[tuple[int, Row]]:
    _refuse_points_as_outrights(sheet, rows)
    usable = {place: row for place, row in enumerate(rows) if place not in sheet.bad}
    for place, row in usable.items():
        _take_units(sheet, place, row)
    _require_stated_units(sheet, usable)
    usable = paired(sheet, usable)
    for place, row in usable.items():
        points, per = row.pop("forward_points", None), row.pop("per", None) or 1
        if points is not None and "spot" in row:
            scale = sheet.options.points_scale or (_POINTS_SCALES.get(row["pair"][3:]) if per == 1 else None)
            if not scale:
                raise InvalidInputError(f"{sheet.file}: how many points of {row['pair']} make 1? Give --points-scale.")
            row["forward_1m"] = row["spot"] + points / scale
            sheet.how[f"{row['pair']} forward"] = f"spot + points / {scale}"
        for name in ("spot", "forward_1m") if per != 1 else ():
            if name in row:
                row[name] = Decimal(f"{row[name] / per:f}")
                sheet.how.setdefault("units", f"divided out, as in {per:,} {row['pair'][:3]}")
        yield place, row


def _take_units(sheet: Sheet, place: int, row: Row) -> None:
    """However a file says that a rate is for many units, the row gets one `per`, and names without it."""
    in_column, flag = row.pop("per", None), sheet.options.per
    stated = {in_column, per_in_notes(sheet, place), 10 ** row.pop("unit_mult") if "unit_mult" in row else None}
    for name in ("pair", "base", "quote"):
        if name in row and (found := currency_and_units(row[name]) or (name == "pair" and pair_and_units(row[name]))):
            row[name], units = found
            stated.add(units)
            if units is not None and len(row[name]) == 3:
                row[COUNTED] = row[name]
    many = sorted({units for units in (*stated, flag) if units and units != 1})
    if flag is not None and in_column not in (None, flag):
        sheet.fault(place, "per", "is not what --per says. Drop --per, or give --column per= to leave the column out")
    elif len(many) > 1:
        sheet.fault(place, None, f"its rate is said to be for {many[0]} units, and for {many[1]}")
    elif many or flag or 1 in stated:
        row["per"] = many[0] if many else 1


def _require_stated_units(sheet: Sheet, rows: dict[int, Row]) -> None:
    """Words such as "per 100" are never acted on, and never passed over."""
    if any("per" in row for row in rows.values()):
        return
    titles = {sheet.title("spot", place) for place in range(0, len(sheet), len(sheet.body.rows))}
    unread = [text for column in sheet.unread() for text in sheet.body.sample(column)[:1]]
    for text in [*sorted(titles), *filter(currency_and_units, unread)]:
        if units := _units_in(text):
            raise sheet.body.refusal(
                f"says '{text[:80]}'. Give --per {units} if its rates are for that many units, or --per 1 if they "
                "are not."
            )
    for text in [*(cell for row in sheet.body.notes for cell in row), *unread]:
        if units := _units_in(text):
            sheet.warnings.append(f"It says '{text[:80]}', but rates are read as for one unit. --per {units} divides.")
            return


def _units_in(text: str) -> int | None:
    if found := currency_and_units(text) or pair_and_units(text):
        return found[1] if found[1] != 1 else None
    return int(words[1] or words[2]) if (words := _PER_MANY.search(text)) else None


def _refuse_points_as_outrights(sheet: Sheet, rows: list[Row]) -> None:
    quotes = [(float(row["spot"]), float(row["forward_1m"])) for row in rows if row.get("spot") and "forward_1m" in row]
    far = sum(min(abs(forward / spot - 1), abs(forward * spot - 1)) > 0.25 for spot, forward in quotes)
    if far * 2 > len(quotes):
        raise InvalidInputError(
            f"{sheet.file}: the column '{sheet.title('forward_1m')}' is too far from the spot rates to hold outrights. "
            f"If it holds forward points, give {sheet.flag_for('forward_points', 'forward_1m')}."
        )
