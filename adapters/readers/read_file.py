"""The one reading path: bytes, then cells, then the table among them, then our columns, then facts."""

import datetime as dt
import os
import shlex
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from indexledger.adapters.readers.facts.other_facts import facts_of
from indexledger.adapters.readers.facts.prices import price_columns
from indexledger.adapters.readers.facts.units import warn_of_units_in_notes
from indexledger.adapters.readers.formats.detect import grids_of
from indexledger.adapters.readers.formats.frames import frame_csv
from indexledger.adapters.readers.formats.unpacking import loaded, unpacked
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.readers.table.body import Body, NoTableError
from indexledger.adapters.readers.table.column_mapping import Layout, lay_out, require_known_columns
from indexledger.adapters.readers.table.finding.find_table import find_body
from indexledger.adapters.readers.table.header_aliases import NAME_AND_VALUE
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import INPUT_KINDS, Price, Underlying, fact_type
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.facts.warnings import fact_warnings

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | Upload | pd.DataFrame | pd.Series[Any]"
_FLAGS_OF_SOME_KINDS = {
    **dict.fromkeys(("base", "quote", "per", "points_scale"), ("fx",)),
    "rescale": ("members", "weights"),
    "percent": ("members", "weights", "shares"),
}


def read(source: Source, kind: str, options: ReadOptions, *, withdrawal: bool = False) -> list[Reading]:
    """One reading, or one for each file in an archive. For a withdrawal, a row needs only its key."""
    fact_type(kind, INPUT_KINDS)
    require_known_columns(kind, options)
    if isinstance(source, str | os.PathLike | Upload):
        original = loaded(source)
    elif hasattr(source, "to_csv"):
        original, options = Upload("frame.csv", frame_csv(source).encode()), replace(options, separator=",")
    else:
        raise InvalidInputError(f"Give a path or a pandas frame, not a {type(source).__name__}.")
    files = unpacked(original)
    readings = [_read_file(file, kind, options, withdrawal) for file in files]
    return [
        reading
        if file is original
        else replace(reading, file=original.name, content=original.content, how={"unpacked": file.name, **reading.how})
        for file, reading in zip(files, readings, strict=True)
    ]


def read_levels(source: Source, options: ReadOptions) -> list[tuple[dt.date, Decimal]]:
    """Someone's dates and levels."""
    readings = read(source, Underlying.kind, options)
    if len(readings) > 1:
        raise InvalidInputError(f"{readings[0].file} holds several files. Give the one with the levels.")
    return [(fact.date, fact.level) for fact in cast(list[Underlying], readings[0].facts)]


def _read_file(file: Upload, kind: str, options: ReadOptions, withdrawal: bool) -> Reading:
    sheet = Sheet(*_the_table(file, kind, options, withdrawal), NAME_AND_VALUE[kind][0], options)
    reading = Reading(kind, file.name, file.content, sheet.how, warnings=sheet.warnings)
    if kind == Price.kind:
        columns, keys = price_columns(sheet, withdrawal=withdrawal)
        reading = replace(reading, price_columns=columns, keys=sorted(keys), lines=keys)
    else:
        facts, bare_keys, lines = facts_of(sheet, kind, withdrawal=withdrawal)
        reading = replace(reading, facts=facts, keys=bare_keys, lines=lines)
        reading.warnings.extend(fact_warnings(facts))
    if kind in ("prices", "actions"):
        warn_of_units_in_notes(sheet)
    for flag, kinds in _FLAGS_OF_SOME_KINDS.items():
        if getattr(options, flag) and kind not in kinds:
            sheet.warnings.append(f"--{flag.replace('_', '-')} is not used for {kind}.")
    if not (reading.price_columns or reading.facts or reading.keys):
        raise InvalidInputError(
            f"No {kind} can be read from {file.name}: each of its rows is a gap, or zero.", sheet.warnings
        )
    return reading


def _holds_another(name: str, names: list[str]) -> bool:
    return any(other != name and (not name or other.startswith(f"{name}.")) for other in names)


def _the_table(file: Upload, kind: str, options: ReadOptions, withdrawal: bool) -> tuple[Body, Layout]:
    """One of a workbook's sheets must have a header for the kind. Of other tables, one must have its columns."""
    tables: list[tuple[Body, Layout | InvalidInputError]] = []
    refusals: list[InvalidInputError] = []
    for grid in sorted(grids_of(file, options), key=lambda grid: 0 if "sheet" in grid.how else -len(grid.lengths)):
        try:
            body = find_body(grid, kind, options)
        except InvalidInputError as error:
            if "sheet" in grid.how and not isinstance(error, NoTableError):
                raise
            refusals.append(error)
            continue
        try:
            layout = lay_out(body, kind, options, withdrawal=withdrawal)
            if not all(map(body.is_inherited, layout.blocks[0].places.values())):
                tables.append((body, layout))
        except InvalidInputError as error:
            tables.append((body, error))
    # A stray date on a sheet of notes does not make it a table.
    tables = [table for table in tables if table[0].how.get("header") != "none"] or tables
    if not any("sheet" in body.grid.how for body, _ in tables):
        tables = [table for table in tables if isinstance(table[1], Layout)] or tables[:1]
        # What stands around the rows of a nested file may have a date and a number too.
        names = [body.grid.name for body, _ in tables]
        tables = [table for table in tables if len(table[0].rows) > 1 or not _holds_another(table[0].grid.name, names)]
    if len(tables) > 1:
        names = [body.grid.name for body, _ in tables if body.grid.name]
        raise InvalidInputError(
            f"{file.name} has several tables ({', '.join(names[:15])}). Choose one, as with --sheet "
            f"{shlex.quote(names[0])}."
        )
    if not tables:
        raise next(iter(refusals), InvalidInputError(f"{file.name} holds no table of {kind}."))
    body, found = tables[0]
    if isinstance(found, InvalidInputError):
        raise found
    return body, found
