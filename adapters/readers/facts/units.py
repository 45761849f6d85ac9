"""The currency that a file states for an amount: in a column of its own, in the header, or in the cell."""

import re
from collections.abc import Mapping, Sequence

from indexledger.adapters.readers.facts import spellings
from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.numbers import Number, is_gap
from indexledger.adapters.readers.table.sheet import CellError, Sheet
from indexledger.domain.facts.currencies import SHARED_SIGNS, currency_meant, is_currency
from indexledger.domain.facts.validation import currency_problem

_IN_HEADER = re.compile(r"(?<=[ (\[_])(?:GB[px]|[Pp]ence|[A-Z]{3}|US\$|[€£$¥])(?=[)\]]|$)|(?<=\()p(?=\))")


def stated_currencies(sheet: Sheet, amounts: Mapping[str, Sequence[Number | None] | None]) -> list[str | None]:
    """One for each row. `amounts` has the cells of each column of money, or None where they are all plain numbers."""
    stated = _from_column(sheet)
    for name, numbers in amounts.items():
        headers = _from_headers(sheet, name)
        if numbers is None and not any(headers):
            continue
        height = len(sheet.body.rows)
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
