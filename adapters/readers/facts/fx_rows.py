"""FX rates as banks publish them: for 100 units, against an unnamed currency, or with forward points."""

import re
from collections.abc import Iterator
from decimal import Decimal

from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.facts.units import per_in_notes
from indexledger.adapters.readers.table.currency_names import currency_and_units, looks_like_pair, pair_and_units
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.fx_direction import DIRECTION, in_words

_POINTS_SCALES = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "DKK", "NOK", "SEK", "SGD", "HKD"), 10_000),
    "JPY": 100,
}
_ECB_CURRENCIES = 10
_DOLLARS_FOR_A_EURO = (Decimal("0.8"), Decimal("1.65"))
# One unit of the first has been worth over 20 of the second for as long as there have been daily rates.
_DEAR, _CHEAP = ("USD", "EUR", "GBP", "CHF"), ("JPY", "HUF", "KRW")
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
    usable = _paired(sheet, usable)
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
    stated = {row.pop("per", None), per_in_notes(sheet, place)}
    if (power := row.pop("unit_mult", None)) is not None:
        stated.add(10**power)
    for name in ("pair", "base", "quote"):
        text = row.get(name, "")
        if found := currency_and_units(text) or (pair_and_units(text) if name == "pair" else None):
            row[name] = found[0]
            stated.add(found[1])
            if found[1] is not None and name != "base" and len(found[0]) == 3:
                row["counted"] = found[0]
    if len(many := stated - {None, 1}) > 1 or (sheet.options.per and many - {sheet.options.per}):
        numbers = " and for ".join(map(str, sorted(filter(None, many | {sheet.options.per}))))
        sheet.fault(place, None, f"its rate is said to be for {numbers} units", "Give one of --per and --column per=.")
    if per := min(filter(None, many), default=None) or sheet.options.per or (1 if 1 in stated else None):
        row["per"] = per
    if sheet.options.per not in (None, 1) and 1 in stated and "per" in sheet.cells:
        sheet.fault(place, "per", "is not what --per says", "Drop --per, or give --column per= to leave it out.")


def _require_stated_units(sheet: Sheet, rows: dict[int, Row]) -> None:
    """Words such as "per 100" are never acted on, and never passed over."""
    if any("per" in row for row in rows.values()):
        return
    titles = {sheet.title("spot", place) for place in range(0, len(sheet), len(sheet.body.rows))}
    if found := next(filter(None, map(_PER_MANY.search, sorted(titles))), None):
        raise InvalidInputError(
            f"{sheet.file} has the header '{found.string[:80]}'. Give --per {found[1] or found[2]} if its rates "
            "are for "
            "that many units, or --per 1 if they are not."
        )
    notes = [
        *(cell for row in sheet.body.notes for cell in row),
        *(text for n in sheet.unread() for text in sheet.body.sample(n)[:1]),
    ]
    if found := next(filter(None, map(_PER_MANY.search, notes)), None):
        units = found[1] or found[2]
        sheet.warnings.append(
            f"It says '{found.string[:80]}', but rates are read as for one unit. --per {units} divides."
        )


def _paired(sheet: Sheet, rows: dict[int, Row]) -> dict[int, Row]:
    """Rows with six letters for a pair. One whose code is no currency, such as a trade-weighted index, is left out."""
    lone: dict[int, str] = {}
    skipped: set[str] = set()
    kept = {}
    for place, row in rows.items():
        name, base, quote = row.pop("pair", None), row.pop("base", None), row.pop("quote", None)
        if name is not None and len(name) > 3 and (looks_like_pair(name) or not (base or quote or _has_flag(sheet))):
            row["pair"] = name
            if base and quote and base + quote != name and looks_like_pair(base + quote):
                sheet.fault(place, "pair", f"is not {base + quote}, as its row's base and quote are")
        elif not (
            codes := [code for code in (base, quote) if code]
            if base and quote
            else list(filter(None, (base, name, quote)))
        ):
            sheet.fault(place, None, "it names no currency")
        elif unknown := [code for code in codes if not currency_and_units(code)]:
            skipped.update(unknown)
            continue
        elif len(codes) == 2:
            row["pair"] = "".join(codes)
            if "spot" in row:
                sheet.how.setdefault("rates", f"such as {in_words(row['pair'], row['spot'], row.get('per', 1))}")
        else:
            lone[place] = codes[0]
        kept[place] = row
    if lone:
        _pair_lone_currencies(sheet, {place: (code, kept[place]) for place, code in lone.items()})
    if skipped:
        sheet.warnings.append(f"These are no currencies, and are skipped: {', '.join(sorted(skipped)[:10])[:200]}.")
    for place, row in kept.items():
        if row.pop("counted", None) == row.get("pair", "")[3:] and row.get("per", 1) != 1:
            sheet.fault(place, None, f"it counts units of {row['pair'][3:]}, which is not the base of {row['pair']}")
    is_against_itself = {
        place
        for place, row in kept.items()
        if row.get("spot") == row.get("per", 1) and row.get("pair", "")[:3] == row.get("pair", "")[3:]
    }
    return {place: row for place, row in kept.items() if "pair" in row and place not in is_against_itself}


def _has_flag(sheet: Sheet) -> bool:
    return bool(sheet.options.base or sheet.options.quote)


def _pair_lone_currencies(sheet: Sheet, rows: dict[int, tuple[str, Row]]) -> None:
    """Only a flag, or the layout of the ECB's table, says which the other currency is, and which way round."""
    rates = {code: row for code, row in rows.values() if row.get("spot")}
    base, quote = (code and code.upper() for code in (sheet.options.base, sheet.options.quote))
    cheap_per_dear = _cheap_per_dear(rates)
    is_counted = len({row.get("per", 1) for _, row in rows.values()}) > 1 or any(
        "counted" in row for row in rates.values()
    )
    is_priced_by_unit = is_counted or (cheap_per_dear is not None and cheap_per_dear < 5)
    if not (base or quote) and not is_priced_by_unit and _is_of_the_ecb(sheet, rates):
        base = "EUR"
    code = next((code for code in (*_DEAR, *rates) if code in rates and code not in (base, quote)), None)
    spot, per = (rates[code]["spot"], rates[code].get("per", 1)) if code else (Decimal(1), 1)
    code = code or next(iter(rows.values()))[0]
    if not (base or quote):
        other = next((one for one in _DEAR[1:] + _DEAR[:1] if one not in rates), "CCY")
        ways = [
            f"--base {other} if {in_words(other + code, spot)}",
            f"--quote {other} if {in_words(code + other, spot, per)}",
        ]
        raise InvalidInputError(
            f"{sheet.file} names {code} without the other currency of its pair. With that currency in place of "
            f"{other}, "
            f"give {', or '.join(ways[::-1] if is_priced_by_unit else ways)}."
        )
    pair = base + code if base else f"{code}{quote}"
    if is_priced_by_unit if base else cheap_per_dear is not None and cheap_per_dear > 5:
        raise InvalidInputError(
            f"{sheet.file} would say {in_words(pair, spot, per)}, but its rates look the other way round, by "
            "their units "
            f"or their sizes. Give {'--quote' if base else '--base'} {base or quote} instead."
        )
    if quote and cheap_per_dear is not None and cheap_per_dear > Decimal("0.1"):
        cheap = next(one for one in _CHEAP if one in rates)
        said = in_words(f"{cheap}{quote}", rates[cheap]["spot"], rates[cheap].get("per", 1))
        raise InvalidInputError(
            f"{sheet.file} would say {said}, which beside its other rates looks like a rate for 100 units. Give "
            "--column "
            "per=HEADER if a column has the units, or read that currency alone, with --per 100."
        )
    sheet.how[DIRECTION] = in_words(pair, spot, per)
    for own, row in rows.values():
        row["pair"] = base + own if base else f"{own}{quote}"


def _cheap_per_dear(rates: dict[str, Row]) -> Decimal | None:
    """Far above 1 if the rates count units of each currency, and far below if they price one unit."""
    cheap, dear = (next((rates[code] for code in codes if code in rates), None) for codes in (_CHEAP, _DEAR))
    if cheap is None or dear is None:
        return None
    ratio: Decimal = cheap["spot"] / cheap.get("per", 1) / (dear["spot"] / dear.get("per", 1))
    return ratio


def _is_of_the_ecb(sheet: Sheet, rates: dict[str, Row]) -> bool:
    least, most = _DOLLARS_FOR_A_EURO
    is_named = any(word in sheet.file.lower() for word in ("eurofxref", "ecb"))
    is_like_it = sheet.layout.is_wide and len(rates) >= _ECB_CURRENCIES and "USD" in rates
    return (
        (is_named or is_like_it) and "EUR" not in rates and ("USD" not in rates or least < rates["USD"]["spot"] < most)
    )


def _refuse_points_as_outrights(sheet: Sheet, rows: list[Row]) -> None:
    quotes = [(float(row["spot"]), float(row["forward_1m"])) for row in rows if row.get("spot") and "forward_1m" in row]
    far = sum(min(abs(forward / spot - 1), abs(forward * spot - 1)) > 0.25 for spot, forward in quotes)
    if far * 2 > len(quotes):
        raise InvalidInputError(
            f"{sheet.file}: the column '{sheet.title('forward_1m')}' is too far from the spot rates to hold outrights. "
            f"If it holds forward points, give {sheet.flag_for('forward_points', 'forward_1m')}."
        )
