"""Jinja, set up once for the report, the notices and the console. Everything is escaped."""

import datetime as dt
import re
from decimal import Decimal
from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from indexledger.adapters.rendering.cells import is_number, printable, shown
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table

_TIMESTAMP = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)\.\d{6}Z")
_CAPITALS = {"id": "ID", "fx": "FX", "bp": "bp", "sha256": "SHA-256", "os": "OS", "nav": "NAV", "isin": "ISIN"}


@cache
def environment(*more_packages: str) -> Environment:
    loaders = [PackageLoader(package, "pages") for package in (*more_packages, __package__ or "")]
    jinja = Environment(
        loader=ChoiceLoader(loaders), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters |= {"cell": _cell, "heading": _heading, "numeric_columns": _numeric_columns}
    return jinja


def _cell(cell: Cell) -> str:
    if isinstance(cell, dt.datetime):
        return f"{cell.astimezone(dt.UTC):%Y-%m-%d %H:%M:%S} UTC"
    if isinstance(cell, bool):
        return "yes" if cell else ""
    if isinstance(cell, str):
        moment = _TIMESTAMP.fullmatch(cell)
        return f"{moment[1]} {moment[2]} UTC" if moment else printable(cell, keep="\n\t\r")
    return f"{cell:f}" if isinstance(cell, Decimal) else shown(cell)


def _heading(column: str) -> str:
    column = column.replace("back_tested", "back-tested")
    text = " ".join(_CAPITALS.get(word, word) for word in column.split("_"))
    return text[:1].upper() + text[1:]


def _numeric_columns(table: Table) -> set[int]:
    return {number for number in range(len(table.columns)) if any(is_number(row[number]) for row in table.rows)}
