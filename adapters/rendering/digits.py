"""Calculated numbers with the digits that a reader needs. Inputs and published levels keep all of theirs."""

import math
import statistics
from collections.abc import Sequence
from decimal import Decimal

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

_SIGNIFICANT, _FEWEST_SIGNIFICANT, _GROUPED_FROM = 6, 3, 100_000
_DECIMALS = {
    "unrounded": 6, "change_percent": 2, "return": 2, "annual_return": 2, "volatility": 2, "max_drawdown": 2,
    "yield": 3, "modified_duration": 2,
}  # fmt: skip


class _Grouped(Decimal):
    def __format__(self, specification: str, /) -> str:  # type: ignore[override]
        return super().__format__(",f")


def at_a_glance(table: Table) -> Table:
    """Each column's figures line up, and calculated weights are in percent."""
    names = []
    columns: list[list[Cell]] = []
    for number, name in enumerate(table.columns):
        cells = [row[number] for row in table.rows]
        if name == "weight" and any(isinstance(cell, float) for cell in cells):
            names.append("weight %")
            columns.append([_fixed(cell * 100, 2) if isinstance(cell, float) else cell for cell in cells])
        else:
            names.append({"yield": "yield %", "change_percent": "change %"}.get(name, name))
            columns.append(_short(cells, _DECIMALS.get(name)))
    return Table(tuple(names), list(zip(*columns, strict=True)), table.title)


def _short(cells: Sequence[Cell], fixed: int | None) -> list[Cell]:
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and cell and math.isfinite(cell)]
    shared = _decimals(statistics.median(sizes), _SIGNIFICANT) if sizes else 0
    while shared and all(round(size, shared - 1) == round(size, shared) for size in sizes):
        shared -= 1

    def short(cell: Cell) -> Cell:
        if isinstance(cell, float) and fixed is not None:
            return _fixed(cell, fixed)
        if isinstance(cell, float) and math.isfinite(cell):
            # A figure far below its neighbours must not read as zero.
            own = _decimals(abs(cell), _FEWEST_SIGNIFICANT) if round(cell, shared) != cell else 0
            cell = _fixed(cell, max(shared, own))
        return _Grouped(cell) if isinstance(cell, Decimal) and abs(cell) >= _GROUPED_FROM else cell

    return list(map(short, cells))


def _decimals(size: float, significant: int) -> int:
    return min(max(significant - 1 - math.floor(math.log10(size)), 0), 12)


def _fixed(value: float, decimals: int) -> Decimal:
    return Decimal(f"{value:z.{decimals}f}")
