"""What an index is made of: its largest members, and its weights by country and currency."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pycountry

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.market.fx import MINOR_UNITS
from indexledger.domain.tables import Table

_LARGEST, _GROUPS = 10, 7
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_CASH = re.compile(r"CASH( [A-Z]{3})?")
_NOT_STATED = "Not stated"

Reference = Mapping[Cell, Mapping[str, Cell]]
"""Each instrument's row of reference data."""


class Member(NamedTuple):
    instrument: str
    name: Cell
    weight: float
    country: str
    currency: str


class Composition(NamedTuple):
    id: str
    date: dt.date
    members: int
    largest: list[Member]
    countries: list[tuple[str, float]]
    """Empty if no member has a country."""
    currencies: list[tuple[str, float]]


def reference_on(instruments: Table, day: dt.date) -> Reference:
    """The rows come oldest first, and a dated one replaces the one before."""
    rows = instruments.records()
    return {row["instrument"]: row for row in rows if not (isinstance(row["date"], dt.date) and row["date"] > day)}


def composition(index: str, day: dt.date, holdings: Table, reference: Reference) -> Composition:
    lines = [_member(row, reference.get(row["instrument"], {})) for row in holdings.records()]
    members = sorted(
        (one for one in lines if one.country != "Cash"), key=lambda one: (-abs(one.weight), one.instrument)
    )
    has_countries = any(one.country != _NOT_STATED for one in members)
    countries = _grouped((one.country, one.weight) for one in lines) if has_countries else []
    currencies = _grouped((one.currency, one.weight) for one in lines)
    return Composition(index, day, len(members), members[:_LARGEST], countries, currencies)


def _member(held: Mapping[str, Cell], about: Mapping[str, Cell]) -> Member:
    id, currency = str(held["instrument"]), str(held["currency"])
    country = "Cash" if _CASH.fullmatch(id) and not about else _country(id, about.get("country"))
    major, _ = MINOR_UNITS.get(currency, (currency, 1))
    return Member(id, about.get("name"), float(str(held["weight"])), country, major)


def _country(instrument: str, stated: Cell) -> str:
    """An ISIN's prefix counts only where it is a country, which XS is not."""
    code = str(stated or (instrument[:2] if _ISIN.fullmatch(instrument) else ""))
    if known := pycountry.countries.get(alpha_2=code):
        return str(getattr(known, "common_name", known.name))
    return code if stated else _NOT_STATED


def _grouped(weights: Iterable[tuple[str, float]]) -> list[tuple[str, float]]:
    groups = defaultdict(list)
    for name, weight in weights:
        groups[name].append(weight)
    totals = sorted(((name, math.fsum(parts)) for name, parts in groups.items()), key=lambda x: (-abs(x[1]), x[0]))
    if len(totals) <= _GROUPS:
        return totals
    rest = totals[_GROUPS - 1 :]
    return [*totals[: _GROUPS - 1], (f"{len(rest)} others", math.fsum(weight for _, weight in rest))]
