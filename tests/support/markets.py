"""Running a method with no ledger: definitions from templates, facts from small CSV texts."""

import csv
import datetime as dt
import io
import textwrap
from collections import defaultdict
from pathlib import Path

import msgspec
import pytest

from indexledger.adapters.readers.calendar_libraries import read_calendar
from indexledger.adapters.readers.definition_overrides import parse_assignments, template_table, with_settings
from indexledger.domain.engine.calculate import calculate, calendars_of
from indexledger.domain.engine.checkpoint_facts import carried_prices, carried_values
from indexledger.domain.facts.kinds import KINDS
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.definition_validation import parse_definition
from indexledger.domain.market.facts_in_force import Market

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not beside the project")


def day(text):
    return dt.date.fromisoformat(str(text))


def weekdays(first, last):
    dates = (day(first) + dt.timedelta(offset) for offset in range((day(last) - day(first)).days + 1))
    return [date for date in dates if date.weekday() < 5]


def ordinary_day(date):
    """The first day from `date` on that every calendar in the templates has open."""
    maybe_closed = {(1, 1), (5, 1), (10, 3), (10, 31), (12, 24), (12, 25), (12, 26), (12, 31)}
    in_america = {(6, 19), (6, 20), (7, 4), (7, 5), (11, 11), (12, 5), *((11, thursday) for thursday in range(22, 29))}
    while date.weekday() not in (1, 2, 3) or (date.month, date.day) in maybe_closed | in_america:
        date += dt.timedelta(1)
    return date


def csv_of(header, rows):
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in rows)])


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
        rows = [{"price": row.pop("bid", None), **row} for row in rows]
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

    def dates(self, through):
        """Every date from the start, open or not."""
        start = self.definition.start_date
        return [start + dt.timedelta(offset) for offset in range((through - start).days + 1)]

    def levels(self, through):
        return {str(date): level for date, level in self.run(through).levels.items()}

    def run_in_steps(self, stops):
        """One calculation for each stop, resumed with no more facts than a daily close would load."""
        checkpoint, market, results = None, self.market, []
        for stop in stops:
            results.append(calculate(self.versions, market, day(stop), checkpoint))
            checkpoint = results[-1].checkpoint
            recent = [fact for fact in self.facts if fact.standing or fact.day >= checkpoint.reads_from]
            earlier = carried_prices(market, checkpoint.reads_from, asks=True)
            kept = [*carried_values(market, checkpoint.reads_from), *recent]
            market = Market.of(kept, self.spans).with_earlier_prices(earlier)
        return results
