"""The one reading path for every kind of input."""

import csv
import datetime as dt
import io
import os
import tomllib
from collections import defaultdict
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import msgspec

from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts import INPUT_KINDS, fact_type
from indexledger.domain.readings import PriceColumn, Reading

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | Upload | pd.DataFrame | pd.Series[Any]"

__all__ = ["ReadOptions", "Source", "Upload", "read", "read_definition", "read_levels"]


def _upload(source: Any) -> Upload:
    if isinstance(source, Upload):
        return source
    if hasattr(source, "to_csv"):
        return Upload("frame.csv", source.to_csv(index=source.index.dtype.kind != "i").encode())
    try:
        return Upload(Path(source).name, Path(source).read_bytes())
    except OSError as error:
        raise InvalidInputError(f"{source} cannot be read: {error.strerror}.") from None


def read(source: Source, kind: str, options: ReadOptions, *, withdrawal: bool = False) -> list[Reading]:
    """Read the interface's own columns."""
    cls, file = fact_type(kind, INPUT_KINDS), _upload(source)
    header, *body = csv.reader(io.StringIO(file.content.decode("utf-8-sig")))
    header[0] = header[0].lower() or "date"
    rows: list[dict[str, Any]] = [{n: v for n, v in zip(header, row, strict=True) if v} for row in body if row]
    for row in rows:
        if "/" in row.get("date", ""):
            row["date"] = "-".join(reversed(row["date"].split("/")))
        if kind == "cpi":
            row["month"] = row["month"][:7] + "-01"
        if kind == "instruments":
            row.setdefault("date", None)
        if "bid" in row:
            row["price"] = row.pop("bid")
    if kind == "prices" and "instrument" not in header:
        rows = [{"date": r["date"], "instrument": n, "price": v} for r in rows for n, v in r.items() if n != "date"]
    if kind in ("members", "weights"):
        sets: dict[str, dict[str, Any]] = defaultdict(dict)
        for row in rows:
            sets[row["date"]][row[cls.columns()[1]]] = row.get("weight")
        rows = [{"date": day, "weights": dict(sorted(weights.items()))} for day, weights in sets.items()]
    try:
        found = [msgspec.convert(row, cls, strict=False) for row in rows]
    except msgspec.ValidationError as error:
        raise InvalidInputError(f"{file.name} cannot be read.", [str(error)]) from None
    facts: list[Any] = sorted({fact.key: fact for fact in found}.values(), key=lambda fact: fact.key)
    if kind != "prices":
        return [Reading(kind, file.name, file.content, facts=facts, lines={fact.key: 0 for fact in facts})]
    days = defaultdict(list)
    for fact in facts:
        days[fact.date].append(fact)
    return [Reading(kind, file.name, file.content, price_columns=[PriceColumn.of(day) for day in days.values()])]


def read_levels(source: Source, options: ReadOptions) -> list[tuple[dt.date, Decimal]]:
    facts: list[Any] = read(source, "underlying", options)[0].facts
    return [(fact.date, fact.level) for fact in facts]


def read_definition(source: "str | os.PathLike[str] | Upload") -> dict[str, Any]:
    return tomllib.loads(_upload(source).content.decode("utf-8-sig"))
