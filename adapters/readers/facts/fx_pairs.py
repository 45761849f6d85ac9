"""Giving each FX rate its pair, where a file has a base and a quote, or names only one currency."""

from decimal import Decimal

from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.table.currency_names import currency_and_units, looks_like_pair
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.facts.fx_direction import DIRECTION, in_words

COUNTED = "counted"
"""In a row: the currency whose units its name counts, as "100 JPY" does."""

_ECB_CURRENCIES = 10
_DOLLARS_FOR_A_EURO = (Decimal("0.8"), Decimal("1.65"))
# One unit of the first has been worth over 20 of the second for as long as there have been daily rates.
_DEAR, _CHEAP = ("USD", "EUR", "GBP", "CHF"), ("JPY", "HUF", "KRW")
_COUNTS_UNITS, _PRICES_ONE_UNIT = Decimal(5), Decimal("0.1")
"""The cheap currency's rate over the dear one's is above the first, or below the second."""


def paired(sheet: Sheet, rows: dict[int, Row]) -> dict[int, Row]:
    """Without those whose code is no currency, such as a trade-weighted index, or that set one against itself."""
    lone: list[tuple[str, Row]] = []
    unknown: set[str] = set()
    has_flag = bool(sheet.options.base or sheet.options.quote)
    for place, row in rows.items():
        name, base, quote = row.pop("pair", ""), row.pop("base", ""), row.pop("quote", "")
        codes = [base, quote] if base and quote else [code for code in (base, name, quote) if code]
        if looks_like_pair(name) or (len(name) > 3 and not (base or quote or has_flag)):
            row["pair"] = name
            if looks_like_pair(base + quote) and base + quote != name:
                sheet.fault(place, "pair", f"is not {base + quote}, as its row's base and quote are")
        elif not codes:
            sheet.fault(place, None, "it names no currency")
        elif not all(map(currency_and_units, codes)):
            unknown.update(code for code in codes if not currency_and_units(code))
        elif len(codes) == 1:
            lone.append((codes[0], row))
        else:
            row["pair"] = "".join(codes)
            if "spot" in row and "rates" not in sheet.how:
                sheet.how["rates"] = f"such as {_in_words(row['pair'], row)}"
    if lone:
        _pair_lone_currencies(sheet, lone)
    elif has_flag and not unknown:
        sheet.warnings.append("--base and --quote are not used: the file names both currencies of each pair.")
    if unknown:
        sheet.warnings.append(f"These are no currencies, and are skipped: {', '.join(sorted(unknown)[:10])[:200]}.")
    kept = {place: row for place, row in rows.items() if "pair" in row and not _is_against_itself(row)}
    for place, row in kept.items():
        if row.pop(COUNTED, None) == row["pair"][3:] and row.get("per", 1) != 1:
            sheet.fault(place, None, f"it counts units of {row['pair'][3:]}, which is not the base of {row['pair']}")
    return kept


def _pair_lone_currencies(sheet: Sheet, rows: list[tuple[str, Row]]) -> None:
    """Only a flag, or the layout of the ECB's table, says which the other currency is, and which way round."""
    base, quote = (code and code.upper() for code in (sheet.options.base, sheet.options.quote))
    if rates := {code: row for code, row in rows if row.get("spot", 0) > 0 and code not in (base, quote)}:
        if not (base or quote):
            base = _unstated_base(sheet, rates)
        _require_direction(sheet, rates, base, quote)
    for code, row in rows if base or quote else ():
        row["pair"] = base + code if base else f"{code}{quote}"


def _unstated_base(sheet: Sheet, rates: dict[str, Row]) -> str:
    least, most = _DOLLARS_FOR_A_EURO
    is_named = any(word in sheet.file.lower() for word in ("eurofxref", "ecb"))
    is_like_the_ecbs = sheet.layout.is_wide and len(rates) >= _ECB_CURRENCIES and "USD" in rates
    fits = "EUR" not in rates and ("USD" not in rates or least < rates["USD"]["spot"] < most)
    if (is_named or is_like_the_ecbs) and fits and not _prices_each_currency(rates):
        return "EUR"
    code, other = _example(rates), next((one for one in ("EUR", *_DEAR) if one not in rates), "CCY")
    ways = [
        f"--base {other} if {in_words(other + code, rates[code]['spot'])}",
        f"--quote {other} if {_in_words(code + other, rates[code])}",
    ]
    raise sheet.body.refusal(
        f"names {code} without the other currency of its pair. With that currency in place of {other}, give "
        f"{', or '.join(ways[::-1] if _prices_each_currency(rates) else ways)}."
    )


def _require_direction(sheet: Sheet, rates: dict[str, Row], base: str | None, quote: str | None) -> None:
    code, ratio = _example(rates), _cheap_over_dear(rates) or 0
    said = sheet.how[DIRECTION] = _in_words(base + code if base else f"{code}{quote}", rates[code])
    if _prices_each_currency(rates) if base else ratio > _COUNTS_UNITS:
        raise sheet.body.refusal(
            f"would say {said}, but its rates look the other way round, by their units or their sizes. Give "
            f"{'--quote' if base else '--base'} {base or quote} instead."
        )
    if quote and ratio > _PRICES_ONE_UNIT:
        cheap = next(one for one in _CHEAP if one in rates)
        raise sheet.body.refusal(
            f"would say {_in_words(cheap + quote, rates[cheap])}, which beside {said} looks like a rate for 100 units. "
            "Give --column per=HEADER if a column has the units, or read that currency alone, with --per 100."
        )


def _prices_each_currency(rates: dict[str, Row]) -> bool:
    """Whether the rates are surely so much for a unit of each currency, and not so many units of each."""
    are_counted = len({row.get("per", 1) for row in rates.values()}) > 1 or any(
        COUNTED in row for row in rates.values()
    )
    return are_counted or (_cheap_over_dear(rates) or _COUNTS_UNITS) < _COUNTS_UNITS


def _cheap_over_dear(rates: dict[str, Row]) -> Decimal | None:
    cheap, dear = (next((rates[code] for code in codes if code in rates), None) for codes in (_CHEAP, _DEAR))
    if cheap is None or dear is None:
        return None
    ratio: Decimal = cheap["spot"] / cheap.get("per", 1) / (dear["spot"] / dear.get("per", 1))
    return ratio


def _example(rates: dict[str, Row]) -> str:
    return next(code for code in (*_DEAR, *rates) if code in rates)


def _in_words(pair: str, row: Row) -> str:
    return in_words(pair, row["spot"], row.get("per", 1))


def _is_against_itself(row: Row) -> bool:
    return bool(row["pair"][:3] == row["pair"][3:] and row.get("spot", 1) in (1, row.get("per")))
