"""The currency and scale that a file states for an amount: in a column of its own, in the header, or in the cell."""

import re
from collections.abc import Mapping, Sequence

from indexledger.adapters.readers.facts import spellings
from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.header_aliases import word_of, words_for
from indexledger.adapters.readers.table.languages import POWERS, plain
from indexledger.adapters.readers.table.numbers import Number, is_gap
from indexledger.adapters.readers.table.sheet import CellError, Sheet
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.currencies import SHARED_SIGNS, currency_meant, is_currency
from indexledger.domain.facts.validation import currency_problem

# Outside brackets only the main codes count, since AMD and ALL are tickers too.
_IN_HEADER = re.compile(
    r"(?<=[ (\[_])(?:GB[PpXx]|ZAc|[Pp]ence|EUR|USD|CHF|JPY|DKK|SEK|NOK|PLN|CAD|AUD|HKD|US\$|[€£$¥])(?=[)\]]|$)"
    r"|(?<=[(\[])(?:[A-Z]{3}|p)(?=[)\]])"
)
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
_MAY_BE_SCALED = {"shares": range(1, 10), "amount_outstanding": range(1, 10), "rate": (-2,), "coupon": (-2,)}
_PER, _UNIT_MULT = frozenset(words_for("per unit")), frozenset(words_for("unit_mult"))


def scale_of(sheet: Sheet, name: str) -> int:
    """The power of ten that a header such as "Shares (millions)" gives. One that cannot be applied is refused."""
    if sheet.layout.is_wide or name not in sheet.cells:
        return 0
    title = sheet.title(name)
    bracketed = [word for part in _IN_BRACKETS.findall(title) for word in (part, *re.split(r"[\s€£$]+", part))]
    last = [word for word in re.split(r"[\s_]+", title)[1:][-1:] if len(word) > 1]
    word = next((word for word in map(plain, [*bracketed, *last]) if POWERS.get(word)), None)
    if word is None or (name == "rate" and POWERS[word] > 0) or name in ("spot", "forward_1m", "forward_points"):
        return 0
    if POWERS[word] in _MAY_BE_SCALED.get(name, ()):
        sheet.how[f"{name} scale"] = f"times {10.0 ** POWERS[word]:,.10g}, as '{title}' says"
        return POWERS[word]
    if not sheet.options.columns.get(name):
        raise InvalidInputError(
            f"{sheet.file}: the header '{title}' gives a unit ({word}) that would not be applied. Convert the "
            "column, or "
            f"give {sheet.flag_for(name, name)} to read it as it stands."
        )
    sheet.warn_once(f"The unit in the header '{title}'", " is not used: values are read as they stand.")
    return 0


def per_in_notes(sheet: Sheet, place: int) -> int | None:
    """From a row such as "Unit, 1, 100" above the rates."""
    if not sheet.body.notes:
        return None
    column = sheet.layout.blocks[place // len(sheet.body.rows)].places.get("spot")
    if column is None or column >= len(sheet.body.grid.columns) or not sheet.body.is_as_written:
        return None
    for row in sheet.body.notes:
        label, text = word_of(row[0]), row[column]
        if label in _PER and re.fullmatch("10{0,6}", text):
            return int(text)
        if label in _UNIT_MULT and (power := power_of_ten(text)):
            return int(10**power)
    return None


def power_of_ten(text: str) -> int | None:
    """As SDMX writes it: 2, or Hundreds."""
    code = text.partition(":")[0].strip()
    power = int(code) if re.fullmatch("[0-9]", code) else POWERS.get(plain(code))
    return power if power is not None and power >= 0 else None


def warn_of_units_in_notes(sheet: Sheet) -> None:
    for text in (cell for row in sheet.body.notes for cell in row):
        if re.search(r"\b(GB[pX]|[Pp]ence)\b", text) and "pence" not in sheet.how:
            sheet.warn_once(
                "A title speaks of pence", f" ('{text[:60]}'), and is not used: values are read as they stand."
            )


def stated_currencies(sheet: Sheet, amounts: Mapping[str, Sequence[Number | None] | None]) -> list[str | None]:
    """One for each row. `amounts` has the cells of each column of money, or None where they are all plain numbers."""
    stated = _from_column(sheet)
    for name, numbers in amounts.items():
        headers = _from_headers(sheet, name)
        if numbers is None and not any(headers):
            continue
        height = len(sheet.body.rows)
        if numbers is None and not any(stated):
            stated = [header for header in headers for _ in range(height)]
            continue
        for place in range(len(sheet)):
            number = None if numbers is None else numbers[place]
            if number is None and (numbers is not None or not sheet.cells[name][place]):
                continue
            in_cell = spellings.currency(number.unit) if number and number.unit not in ("", "%") else None
            # A cell is more particular than its header, as where some prices of a column in pounds are in pence.
            if (own := in_cell or headers[place // height]) is None:
                continue
            other = stated[place] or own
            if currency_meant(other, own) == own:
                stated[place] = own
            elif currency_meant(own, other) != other:
                sheet.fault(place, name, f"is in {own}, and its row also says {other}. State one currency")
    return stated


def _from_column(sheet: Sheet) -> list[str | None]:
    def read(cell: Cell) -> str | None:
        code = None if is_gap(cell) else spellings.currency(text_of(cell))
        if code is not None and code not in SHARED_SIGNS and (problem := currency_problem(code)):
            raise CellError(f"{problem}. If the column holds none, give --column currency=")
        return code

    return sheet.converted("currency", read)


def _from_headers(sheet: Sheet, name: str) -> list[str | None]:
    """One for each block. A code in an instrument's own name, as in "Fund (USD)", says nothing of its prices."""
    found: list[str | None] = []
    for number, block in enumerate(sheet.layout.blocks):
        title = sheet.title(name, number * len(sheet.body.rows))
        own_name = block.name if sheet.layout.is_wide and block.name else ""
        codes = map(spellings.currency, _IN_HEADER.findall(title))
        usable = (c for c in codes if c == "GBX" or ((c in SHARED_SIGNS or is_currency(c)) and c not in own_name))
        found.append(None if sheet.options.columns.get("currency") == "" else next(usable, None))
    return found
