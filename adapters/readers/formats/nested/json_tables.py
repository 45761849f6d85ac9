"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.formats.nested.cubes import cube_records
from indexledger.adapters.readers.formats.nested.records import nested_grids
from indexledger.adapters.readers.options import ReadOptions
from indexledger.domain.errors import InvalidInputError

_SPACE = re.compile(r"\s*")


def json_grids(file: str, text: str, options: ReadOptions, how: dict[str, str]) -> list[Grid]:
    limits.require_size(file, max(text.count(","), text.count("[") + text.count("{")), 1)
    try:
        values = list(_values(file, text))
    except json.JSONDecodeError as error:
        raise InvalidInputError(f"{file}, line {error.lineno} is not valid JSON: {error.msg}.") from None
    except InvalidOperation:
        raise InvalidInputError(f"{file} holds a number whose exponent is out of range.") from None
    except RecursionError:
        raise limits.past_limit(file, "levels of nesting", limits.NESTING) from None
    how = {"format": "JSON Lines" if len(values) > 1 else "JSON", **how}
    return nested_grids(file, values if len(values) > 1 else cube_records(file, values[0]), options, how)


def _values(file: str, text: str) -> Iterator[Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            raise InvalidInputError(f"{file} has an object with the same key twice, so a value would be lost.")
        return table

    decoder = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal, parse_constant=str, object_pairs_hook=unique)
    place = 0
    while (space := _SPACE.match(text, place)) and space.end() < len(text):
        value, place = decoder.raw_decode(text, space.end())
        yield value
