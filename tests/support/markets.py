"""Running a method with no ledger: definitions from templates, facts from small CSV texts."""

import csv
import datetime as dt
import io
import textwrap
import tomllib
from collections import defaultdict
from pathlib import Path

import msgspec
import pytest

from indexledger.adapters.calendar_sources import read_calendar
from indexledger.adapters.definition_sources import parse_assignments, template_table, with_settings
from indexledger.domain.calculation import calculate, calendars_of
from indexledger.domain.definition_rules import parse_definition
from indexledger.domain.definitions import DefinitionVersion
from indexledger.domain.facts import KINDS
from indexledger.domain.market import Market
from indexledger.domain.resumption import carried_facts

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not beside the project")


def day(text):
    return dt.date.fromisoformat(str(text))


def define(template, *assignments):
    return parse_definition(with_settings(template_table(template), parse_assignments(assignments)))


def facts_of(kind, text):
    """Facts from clean CSV, long or (for prices) wide."""
    rows = [
        {
            name.lower() if name == "Date" else name: value.strip()
            for name, value in row.items()
            if value and value.strip()
        }
        for row in csv.DictReader(io.StringIO(textwrap.dedent(text).strip()))
    ]
    for row in rows:
        if "/" in row.get("date", ""):
            row["date"] = "-".join(reversed(row["date"].split("/")))
    if kind == "prices":
        if not any("instrument" in row for row in rows):
            rows = [{"date": r["date"], "instrument": n, "price": v} for r in rows for n, v in r.items() if n != "date"]
        rows = [{"price": row.get("bid"), **row} for row in rows]
    elif kind in ("members", "weights"):
        sets = defaultdict(dict)
        for row in rows:
            sets[row["date"]][row.get("instrument") or row["currency"]] = row.get("weight")
        rows = [{"date": date, "weights": weights} for date, weights in sets.items()]
    elif kind == "cpi":
        rows = [{**row, "month": row["month"] + "-01"} for row in rows]
    elif kind == "instruments":
        rows = [{"date": None, **row} for row in rows]
    return msgspec.convert(rows, list[KINDS[kind]], strict=False)


class Scenario:
    """A definition with its facts. Each keyword is a kind, and holds CSV text or a list of facts."""

    def __init__(self, definition, **inputs):
        self.definition = definition
        self.versions = [DefinitionVersion(1, definition.start_date, definition)]
        self.facts = [
            fact
            for kind, given in inputs.items()
            for fact in (facts_of(kind, given) if isinstance(given, str) else given)
        ]
        names = [name for name in calendars_of(definition) if name != "WEEKDAYS"]
        self.spans = [read_calendar(name, dt.date(2004, 1, 1), dt.date(2028, 12, 31)) for name in names]
        self.market = Market.of(self.facts, self.spans)

    def run(self, through):
        return calculate(self.versions, self.market, day(through))

    def run_in_steps(self, stops):
        """One calculation for each stop, resumed with no more facts than a daily close would load."""
        checkpoint, market, results = None, self.market, []
        for stop in stops:
            results.append(calculate(self.versions, market, day(stop), checkpoint))
            checkpoint = results[-1].checkpoint
            recent = [fact for fact in self.facts if fact.standing or fact.day >= checkpoint.reads_from]
            market = Market.of([*carried_facts(market, checkpoint.reads_from, asks=True), *recent], self.spans)
        return results


def shared_case(name):
    """A reference case as (scenario, last day, expected rows)."""
    folder = SHARED / "cases" / name
    case = tomllib.loads((folder / "case.toml").read_text())
    inputs = {kind: (folder / file).read_text(encoding="utf-8-sig") for kind, file in case["imports"]}
    expected = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    return Scenario(define(case["template"], *case["set"]), **inputs), case["through"], expected
