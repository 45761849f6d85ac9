"""Which of a workbook's sheets to read, and their values as cells."""

import datetime as dt
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from indexledger.adapters.readers.formats.grid import Cell, Percentage
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion


def chosen_sheets(file: str, is_visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """The sheet that is asked for, or every visible one."""
    if wanted is None:
        return [name for name, visible in is_visible.items() if visible]
    if not (chosen := [name for name in is_visible if name.strip().casefold() == wanted.strip().casefold()]):
        raise InvalidInputError(f"{file} has no sheet '{wanted}'. {suggestion(wanted, list(is_visible))}")
    return chosen


def cell_of(value: Any) -> Cell:
    if isinstance(value, str):
        return value.replace("\0", "\ufffd")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # 99.99654000000001 is a formula's noise, and a spreadsheet shows 99.99654.
        shown = f"{value:.15g}"
        if shown in ("nan", "inf", "-inf"):
            return "#NUM!"
        return Decimal(shown if float(shown) == float(f"{value:.12g}") else repr(value).removesuffix(".0"))
    if isinstance(value, dt.datetime):
        return value.date()
    return value if isinstance(value, dt.date) else str(value)


def as_percentage(number: Cell) -> Cell:
    """Excel keeps 15 digits. Past them, 3.7 / 100 has noise that 3.7 never had."""
    return Percentage(f"{float(number) * 100:.15g}") if isinstance(number, Decimal) else number


def is_percent_format(number_format: str) -> bool:
    return number_format == "Percent" or "%" in re.sub(r'"[^"]*"|\\.|_.', "", number_format)
