"""A late fact is passed over only if none of its instruments could bear on a published level."""

import json

import pytest

from tests.integration.inputs.desk import ACTIONS, BONDS, START, bond, days, listing, shares, wide
from tests.support.forging import append, findings
from tests.support.ledgers import upload

WEEK = days("2024-03-08")
THURSDAY = WEEK[3]
UNAPPROVED = f"changes the level of {THURSDAY} with no approval"


def forge_prices(location, **prices):
    data = {"origin": 4, "date": THURSDAY, "instruments": list(prices), "prices": list(prices.values())}
    append(location, "X", "prices-recorded.v1", json.dumps(data), THURSDAY)


def closed(index, **prices):
    index.record("prices", wide(WEEK, **prices))
    index.close()


def test_a_members_price_cannot_hide_among_a_newcomers(ledger, location):
    closed(shares(ledger, "X", "P"), P=10)
    forge_prices(location, N=5, P=11)
    assert UNAPPROVED in findings(ledger)


@pytest.mark.parametrize("names", [["P"], ["P", "N"]])
def test_a_member_that_is_listed_again_for_a_later_day_is_no_newcomer(ledger, location, names):
    index = shares(ledger, "X", "P")
    index.record("members", listing("2024-06-03", *names))
    closed(index, P=10)
    forge_prices(location, P=11)
    assert UNAPPROVED in findings(ledger)


def test_a_company_that_was_spun_off_is_no_newcomer(ledger, location):
    index = shares(ledger, "X", "P")
    index.record("actions", upload(f"{ACTIONS}{WEEK[2]},P,spin_off,,1,1,1,CHILD,"))
    closed(index, P=lambda day: 10 if day < WEEK[2] else 9, CHILD=1)
    forge_prices(location, CHILD=1.2)
    assert UNAPPROVED in findings(ledger)


def test_a_bond_that_its_price_made_a_member_is_no_newcomer(ledger, location):
    index = ledger.create(template="bond-market-value", id="X", start_date=START, calendar=["WEEKDAYS"])
    index.record("instruments", upload(BONDS + bond("P")))
    closed(index, P=100)
    forge_prices(location, P=101)
    assert UNAPPROVED in findings(ledger)
