"""Small ledgers for tests, a clock that tests control, and the command line in this process."""

import contextlib
import csv
import datetime as dt
import io
import json
import sqlite3
import textwrap
from dataclasses import dataclass

from indexledger.adapters.cli.main import run
from indexledger.adapters.readers.definition_overrides import parse_assignments
from indexledger.adapters.readers.options import Upload

MEMBERS = """
    date,instrument,weight
    2024-01-02,AAA,0.5
    2024-01-02,BBB,0.5
"""
# With 5 shares of AAA and 10 of BBB, the levels are 1000, 1010, 1020 and 1040.
PRICES = """
    date,AAA,BBB
    2024-01-02,100,50
    2024-01-03,102,50
    2024-01-04,102,51
    2024-01-05,104,52
"""


def upload(text, name="file.csv"):
    return Upload(name, (textwrap.dedent(text).strip() + "\n").encode())


def price(date, instrument, value, name="fix.csv"):
    return upload(f"date,instrument,price\n{date},{instrument},{value}", name)


def two_shares(ledger, id="TWO", *, close=True, **settings):
    """An index of two shares with four days of prices."""
    index = ledger.create(template="equity-weights", id=id, start_date="2024-01-02", start_level=1000, **settings)
    index.record("members", upload(MEMBERS, "members.csv"))
    index.record("prices", upload(PRICES, "prices.csv"))
    if close:
        index.close()
    return index


def from_generated(ledger, generated, id="GEN", *, inputs=True):
    """An index from one of the `generated_*` modules, not yet closed."""
    template, assignments, files, _ = generated
    index = ledger.create(template=template, settings={**parse_assignments(assignments), "id": id})
    for kind, text in files.items() if inputs else ():
        index.record(kind, upload(text, f"{kind}.csv"))
    return index


def levels_of(index, **options):
    return [str(level) for level in index.levels(exact=True, **options)["level"]]


class Clock:
    """Stands still until it is moved."""

    def __init__(self, time="2025-06-02T12:00Z"):
        self.set(time)

    def set(self, time):
        self.time = dt.datetime.fromisoformat(time)

    def advance(self, **delta):
        self.time += dt.timedelta(**delta)

    def __call__(self):
        return self.time


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out, newline="")))


def command_line(*arguments, status=0):
    """Runs a command, and checks its exit status unless that is None."""
    out, err = io.StringIO(newline=""), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        result = Result(run(list(map(str, arguments))), out.getvalue(), err.getvalue())
    assert status in (None, result.status), result
    return result


@contextlib.contextmanager
def raw_sql(location, *, triggers=True):
    """The database as someone with full rights to it sees it. Gives `execute(statement, *parameters)`, with ? marks."""
    is_postgres = str(location).startswith("postgresql")
    if is_postgres:
        import psycopg

        connection = psycopg.connect(location, autocommit=True)
    else:
        connection = sqlite3.connect(location, isolation_level=None)

    def execute(statement, *parameters):
        cursor = connection.execute(statement.replace("?", "%s") if is_postgres else statement, parameters)
        return cursor.fetchall() if cursor.description else None

    if not triggers and is_postgres:
        execute("SET session_replication_role = replica")
    elif not triggers:
        for (name,) in execute("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
            execute(f"DROP TRIGGER {name}")
    try:
        yield execute
    finally:
        connection.close()


def hedged_pair(ledger, *, close=True):
    """BASE holds 5 AAA and 12.5 BBB, in dollars at 1.25, so it has the same levels as `two_shares`.

    HEDGE sits on it, and LESS on HEDGE.
    """
    base = two_shares(ledger, "BASE", close=False, calendar=["TARGET2"])
    base.record("instruments", upload("instrument,currency\nBBB,USD"))
    start = {"start_date": "2024-01-02", "start_level": 1000}
    hedge = ledger.create(template="green-bond-hedged-eur", id="HEDGE", settings={"method.underlying": "BASE"}, **start)
    less = ledger.create(template="decrement", id="LESS", settings={"method.underlying": "HEDGE"}, **start)
    fixings = "".join(f"\n2024-01-0{day},EURUSD,1.25,1.25" for day in range(2, 6))
    ledger.record("fx", upload(f"date,pair,spot,forward_1m{fixings}"))
    if close:
        ledger.close_all()
    return base, hedge, less
