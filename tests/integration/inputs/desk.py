"""Short ways to set up the small indices of these tests. Every index starts at 100 on Monday 2024-03-04."""

import datetime as dt

import pytest

from indexledger import Ledger
from tests.support.ledgers import Clock, levels_of, upload
from tests.support.markets import weekdays

START = "2024-03-04"
ACTIONS = "ex_date,instrument,type,amount,new,old,price,other,currency\n"
BONDS = "instrument,coupon,frequency,day_count,issue_date,maturity,amount_outstanding\n"


@pytest.fixture
def book():
    """A ledger in memory, for the rules that no database bears on."""
    with Ledger.open(":memory:", create=True, by="operator", clock=Clock()) as ledger:
        yield ledger


def days(last, first=START):
    return [str(day) for day in weekdays(dt.date.fromisoformat(first), dt.date.fromisoformat(last))]


def wide(dates, **columns):
    """A column is one number, or a function of the date."""
    rows = [[day, *(str(c(day) if callable(c) else c) for c in columns.values())] for day in dates]
    return upload("\n".join(",".join(row) for row in [["date", *columns], *rows]))


def listing(day, *names):
    return upload("date,instrument\n" + "".join(f"{day},{name}\n" for name in names))


def shares(ledger, id, *names, **settings):
    """Equal weights, gross return, in euros."""
    settings = {"start_date": START, "start_level": 100, "method.return_type": "gross", **settings}
    index = ledger.create(template="equity-weights", id=id, settings=settings)
    if names:
        index.record("members", listing(START, *names))
    return index


def built(ledger, template, id, **method):
    settings = {f"method.{key}": value for key, value in method.items()}
    return ledger.create(
        template=template, id=id, start_date=START, start_level=100, calendar=["WEEKDAYS"], settings=settings
    )


def bond(name):
    return f"{name},4,2,ACT/ACT,2021-03-04,2031-03-04,1000000\n"


def restated(correction):
    correction.approve(by="approver", outcome="restate", reason="Material")


def final(ledger, id):
    """The last level, once every index is closed and the ledger verifies."""
    ledger.close_all()
    ledger.verify()
    return levels_of(ledger.index(id))[-1]
