"""Cells as text, CSV and JSON, the same for every front end. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

import msgspec

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

# A spreadsheet would run text that starts with one of these. The apostrophe is the guard, so it needs guarding too.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def cell_text(cell: Cell) -> str:
    """Exact: a float reads back to the same bits, and a decimal keeps its digits."""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return "" if cell is None else str(cell)


def shown(cell: Cell) -> str:
    """For people. Twelve digits are all that a published level rests on; CSV and JSON give every bit."""
    return f"{Decimal(f'{cell:.12g}'):f}" if isinstance(cell, float) else cell_text(cell)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def printable(text: str, keep: str = "") -> str:
    """With nothing left that could steer a terminal, apart from the characters in `keep`."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


def write_csv(out: TextIO, rows: Iterable[Sequence[Cell]]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    # Before Python 3.13 the writer leaves a lone carriage return unquoted, which would start a new row.
    quoting_writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = list(map(_guarded, row))
        (quoting_writer if "\r" in "".join(cells) else writer).writerow(cells)


def csv_text(table: Table) -> str:
    out = io.StringIO(newline="")
    write_csv(out, [table.columns, *table.rows])
    return out.getvalue()


def plain(value: object) -> Any:
    """For JSON: a table is a list of objects, and a decimal is a string, so that no digit is lost."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Table):
        return [dict(zip(value.columns, map(plain, row), strict=True)) for row in value.rows]
    if isinstance(value, msgspec.Struct):
        return plain(msgspec.structs.asdict(value))
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [{"title": x.title, "rows": plain(x)} if isinstance(x, Table) else plain(x) for x in value]
    return cell_text(value) if isinstance(value, Decimal) else msgspec.to_builtins(value)


def _guarded(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    return cell_text(cell)
