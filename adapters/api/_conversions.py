"""Between the application's values and a Python caller's."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import pandas as pd

from indexledger.adapters.application.commands.governance.propose import Draft
from indexledger.adapters.application.commands.inputs.deliveries import read_files
from indexledger.adapters.files import PathLike, read_document
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.moments import parse_date
from indexledger.domain.tables import Table

if TYPE_CHECKING:
    from indexledger._index import Index

Day = str | dt.date
OneIndex: TypeAlias = "str | Index"
Indices: TypeAlias = "OneIndex | Sequence[OneIndex]"
"""One, several, ids with commas between, or a family's name."""
_DATE_COLUMNS = ("date", "ex_date", "selection_day", "adjustment_day")


def frame(table: Table, position: int, index: str | None = None, *, exact: bool = False) -> pd.DataFrame:
    """Dates become timestamps, and decimals floats unless `exact`. `attrs["position"]` is the position read."""
    columns: dict[str, Any] = {}
    for number, name in enumerate(table.columns):
        cells = [row[number] for row in table.rows]
        kinds = {type(cell) for cell in cells} - {type(None)}
        if kinds == {dt.date} or (not kinds and name in _DATE_COLUMNS):
            columns[name] = pd.Series(cells, dtype="datetime64[us]")
        elif Decimal in kinds and kinds <= {Decimal, float, int} and not exact:
            columns[name] = pd.Series(cells, dtype=float)
        else:
            columns[name] = pd.Series(cells, dtype=None if cells else object)
    result = pd.DataFrame(columns) if index is None else pd.DataFrame(columns).set_index(index)
    result.attrs["position"] = position
    if table.title:
        result.attrs["title"] = table.title
    return result


@overload
def ids_of(indices: Indices) -> str: ...
@overload
def ids_of(indices: None) -> None: ...
def ids_of(indices: "Indices | None") -> str | None:
    """As the command line takes them, with commas between."""
    if indices is None:
        return None
    several = indices if isinstance(indices, Iterable) and not isinstance(indices, str) else [indices]
    return ",".join(str(getattr(one, "id", one)) for one in several)


def ids_under_either(indices: "Indices | None", other_name: "Indices | None") -> str | None:
    """For a method whose `indices` has a second name."""
    if indices is not None and other_name is not None:
        raise InvalidInputError("Name the indices once, with `indices`.")
    return ids_of(other_name if indices is None else indices)


def optional_date(day: Day | None) -> dt.date | None:
    return None if day is None else parse_date(day)


def readings(
    kind: str, sources: Sequence[Source], options: ReadOptions | None, *, withdrawal: bool = False
) -> list[Reading]:
    if not isinstance(kind, str):
        raise InvalidInputError('Give the kind of input first, as in record("prices", frame).')
    return read_files(sources, kind, options or ReadOptions(), withdrawal=withdrawal)


def replaced(kind: str, sources: "Source | list[Source] | None", options: ReadOptions | None) -> list[Reading]:
    listed = [] if sources is None else sources if isinstance(sources, list) else [sources]
    return readings(kind, listed, options, withdrawal=True) if listed else []


def draft(reason: str, documents: Sequence[PathLike]) -> Draft:
    return Draft(reason, list(map(read_document, documents)))
