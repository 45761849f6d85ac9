"""A predecessor's levels: one index's in a file, or those of a whole family side by side."""

from collections import defaultdict
from dataclasses import replace

from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Fact, History, Price
from indexledger.domain.facts.parsed_file import Reading

_BY_ROW = {"instrument": "index", "price": "level"}


def read_history(source: Source, options: ReadOptions, *, withdrawal: bool = False) -> list[Reading]:
    """`date,level` gives one reading. `date,index,level`, or a column for each id, gives one for each index."""
    if by_row := _by_name(source, replace(options, columns={**options.columns, **_BY_ROW})):
        return by_row
    try:
        return read(source, History.kind, options, withdrawal=withdrawal)
    except InvalidInputError:
        if by_column := _by_name(source, options):
            return by_column
        raise


def _by_name(source: Source, options: ReadOptions) -> list[Reading]:
    """Levels by name have the shape of prices. Empty for a file of another shape."""
    try:
        return [part for file in read(source, Price.kind, options) for part in _by_index(file)]
    except InvalidInputError:
        return []


def _by_index(file: Reading) -> list[Reading]:
    levels: dict[str, list[Fact]] = defaultdict(list)
    for column in file.price_columns:
        for price in column.facts():
            levels[price.instrument].append(History(price.date, price.price))
    return [
        Reading(History.kind, file.file, file.content, {**file.how, "index": id}, facts=facts, warnings=file.warnings)
        for id, facts in levels.items()
    ]
