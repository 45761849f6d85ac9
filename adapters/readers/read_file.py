"""The one reading path: bytes, then cells, then the table among them, then our columns, then facts."""

import datetime as dt
import os
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from indexledger.adapters.readers.facts.other_facts import facts_of
from indexledger.adapters.readers.facts.prices import price_columns
from indexledger.adapters.readers.formats.detect import grids_of
from indexledger.adapters.readers.formats.frames import frame_csv
from indexledger.adapters.readers.formats.unpacking import loaded, unpacked
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.readers.table.column_mapping import NAME_AND_VALUE, Layout, lay_out
from indexledger.adapters.readers.table.find_table import Body, NoTableError, find_body
from indexledger.adapters.readers.table.sheet import Sheet
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import INPUT_KINDS, Price, Underlying, fact_type
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.facts.warnings import fact_warnings

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | Upload | pd.DataFrame | pd.Series[Any]"


def read(source: Source, kind: str, options: ReadOptions, *, withdrawal: bool = False) -> list[Reading]:
    """One reading, or one for each file in an archive. For a withdrawal, a row needs only its key."""
    fact_type(kind, INPUT_KINDS)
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
    if not (reading.price_columns or reading.facts or reading.keys):
        raise InvalidInputError(f"No {kind} can be read from {file.name}: each of its rows is a gap, or zero.")
    return reading


def _the_table(file: Upload, kind: str, options: ReadOptions, withdrawal: bool) -> tuple[Body, Layout]:
    """Of a workbook's sheets, exactly one must have a header for the kind."""
    bodies, refusals = [], []
    for grid in grids_of(file, options):
        try:
            bodies.append(find_body(grid, kind, options))
        except NoTableError as error:
            refusals.append(error)
    if not bodies:
        raise refusals[0]
    if len(bodies) > 1:
        sheets = ", ".join(body.grid.how["sheet"] for body in bodies)
        raise InvalidInputError(f"{file.name} has tables on several sheets ({sheets}). Choose one with --sheet.")
    return bodies[0], lay_out(bodies[0], kind, options, withdrawal=withdrawal)
