"""JSON and JSON Lines: a list of objects, or a table in any of the forms that pandas writes."""

import json
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, Grid
from indexledger.domain.errors import InvalidInputError


def json_grid(file: str, text: str, how: dict[str, str]) -> Grid:
    try:
        values = list(_values(file, text))
    except json.JSONDecodeError as error:
        raise InvalidInputError(f"{file}, line {error.lineno} is not valid JSON: {error.msg}.") from None
    except InvalidOperation:
        raise InvalidInputError(f"{file} holds a number whose exponent is out of range.") from None
    except RecursionError:
        raise limits.past_limit(file, "levels of nesting", limits.NESTING) from None
    rows = _rows(file, values if len(values) > 1 else values[0], 0)
    how = {"format": "JSON Lines" if len(values) > 1 else "JSON", **how}
    return Grid.of(file, ([_cell(file, value) for value in row] for row in rows), how)


def _values(file: str, text: str) -> Iterator[Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            raise InvalidInputError(f"{file} has an object with the same key twice, so a value would be lost.")
        return table

    decoder = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal, parse_constant=str, object_pairs_hook=unique)
    place = 0
    while place < len(text):
        if text[place].isspace():
            place += 1
        else:
            value, place = decoder.raw_decode(text, place)
            yield value


def _rows(file: str, value: Any, depth: int) -> Iterator[Sequence[Any]]:
    if depth > limits.NESTING:
        raise limits.past_limit(file, "levels of nesting", limits.NESTING)
    if isinstance(value, dict):
        yield from _rows_of_object(file, value, depth)
    elif isinstance(value, list) and all(isinstance(item, list) for item in value):
        yield from value
    elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
        names = list({name: None for item in value for name in item})
        limits.require_size(file, len(value), len(names))
        yield names
        yield from ([item.get(name) for name in names] for item in value)
    else:
        raise InvalidInputError(f"{file} holds no table. Write a list of objects, one for each row.")


def _rows_of_object(file: str, value: dict[str, Any], depth: int) -> Iterator[Sequence[Any]]:
    parts = {name: part for name, part in value.items() if isinstance(part, list | dict) and name != "schema"}
    tables = [part for part in parts.values() if isinstance(part, list) and part and isinstance(part[0], dict)]
    names, data, index = parts.get("columns", parts.get("column_names")), parts.get("data"), parts.get("index")
    if isinstance(names, list) and isinstance(data, list) and all(isinstance(row, list) for row in data):
        is_labelled = isinstance(index, list) and len(index) == len(data)
        yield ["", *names] if is_labelled else names
        yield from ([label, *row] for label, row in zip(index or (), data, strict=True)) if is_labelled else data
    elif len(tables) > 1:
        raise InvalidInputError(f"{file} holds several tables ({', '.join(list(parts)[:6])}). Save one to a file.")
    elif tables:
        yield from _rows(file, tables[0], depth + 1)
    elif not parts:
        yield from (list(value), list(value.values()))
    elif len(parts) == len(value) and all(isinstance(part, list) for part in parts.values()):
        if len(set(map(len, parts.values()))) > 1:
            raise InvalidInputError(f"{file} has columns of different lengths.")
        yield list(parts)
        yield from zip(*parts.values(), strict=True)
    elif len(parts) == len(value) and all(_is_flat(part) for part in parts.values()):
        by_row = all(name[:1].isdigit() for name in parts)
        yield from _rows(file, _labelled(parts if by_row else _transposed(parts)), depth + 1)
    elif len(parts) == 1:
        yield from _rows(file, next(iter(parts.values())), depth + 1)
    else:
        raise InvalidInputError(f"{file} holds no single table. Write a list of objects, one for each row.")


def _is_flat(part: Any) -> bool:
    return isinstance(part, dict) and not any(isinstance(cell, list | dict) for cell in part.values())


def _transposed(columns: dict[str, Any]) -> dict[str, Any]:
    rows: dict[str, dict[str, Any]] = {}
    for name, cells in columns.items():
        for label, cell in cells.items():
            rows.setdefault(label, {})[name] = cell
    return rows


def _labelled(rows: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"": label, **row} for label, row in rows.items()]


def _cell(file: str, value: Any) -> Cell:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, str):
        return value.encode(errors="replace").decode().replace("\0", "\ufffd")
    inner = [value]
    for _ in range(limits.NESTING):
        inner = [x for v in inner if isinstance(v, list | dict) for x in (v.values() if isinstance(v, dict) else v)]
        if not inner:
            return "" if value is None else json.dumps(value, default=str)
    raise limits.past_limit(file, "levels of nesting", limits.NESTING)
