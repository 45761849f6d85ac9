"""Forged copies, and forged changes of the feed that they come from."""

import json

import pytest

from tests.integration.inputs.desk import ACTIONS, built, days, shares, wide
from tests.support.forging import append, findings, rewrite
from tests.support.ledgers import price, upload

MONDAY, TUESDAY = days("2024-03-05")


@pytest.fixture(autouse=True)
def _indices(ledger):
    """ONE copies P from the feed. LESS and MIX copy the levels of ONE, which are its event 8."""
    shares(ledger, "ONE", "P")
    ledger.record("prices", wide([MONDAY, TUESDAY], P=10, Q=20))
    built(ledger, "decrement", "LESS", underlying="ONE")
    built(ledger, "basket", "MIX", weights={"ONE": 1}, underlyings=["ONE"])
    ledger.close_all()


def correct(ledger):
    ledger.propose("prices", price(TUESDAY, "P", 12), reason="Wrong close").approve(by="approver")


@pytest.mark.parametrize(
    ("version", "old", "new", "finding"),
    [
        (6, b"ONE-C1", b"ONE-C2", "carries out ONE-C2, which was never proposed on the feed"),
        (5, b'"name":"operator"', b'"name":"approver"', "has no second person: approver proposed ONE-C1 too"),
        (5, b'"price":12', b'"price":13', "changes other rows than ONE-C1 proposed"),
    ],
)
def test_the_feed_changes_only_as_two_people_agreed(ledger, location, version, old, new, finding):
    correct(ledger)
    rewrite(location, "_feed", old, new, only=version)
    assert finding in findings(ledger)


def test_an_approved_change_of_the_feed_is_not_carried_out_again_later(ledger, location):
    correct(ledger)
    row = {"origin": 4, "date": TUESDAY, "instruments": ["P"], "prices": [12], "proposal": "ONE-C1"}
    append(location, "_feed", "prices-recorded.v1", json.dumps(row), TUESDAY)
    assert "has no approval: ONE-C1 was not approved with it" in findings(ledger)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"file.csv", b"other.csv"),
        (b'"submitted_by":{"name":"operator"', b'"submitted_by":{"name":"vendor"'),
        (b'"delivery":1', b'"delivery":2'),
        (b'"delivery":1', b'"delivery":9'),
    ],
)
def test_a_copy_names_the_delivery_that_the_feed_has(ledger, location, old, new):
    rewrite(location, "ONE", old, new, only=4)
    assert "ONE event 4 (delivery-received.v1) is not copied from an event that the feed has" in findings(ledger)


@pytest.mark.parametrize(
    ("kind", "key"),
    [("prices", [TUESDAY, "P"]), ("actions", ["2024-03-08", "P", "dividend", ""])],
    ids=["price", "action"],
)
def test_a_row_cannot_leave_the_feed_while_an_index_keeps_its_copy(ledger, location, kind, key):
    ledger.record("actions", upload(f"{ACTIONS}2024-03-08,P,dividend,0.2,,,,,"))
    withdrawal = {"kind": kind, "origin": 1, "keys": [key], "reason": "Unwanted"}
    append(location, "_feed", "facts-withdrawn.v1", json.dumps(withdrawal), key[0])
    assert "which the feed has changed since" in findings(ledger)


@pytest.mark.parametrize(
    ("stream", "version", "old", "new", "finding"),
    [
        ("LESS", 3, b'"data":{"stream":"ONE"', b'"data":{"stream":"MIX"', "is not copied from an event that ONE has"),
        ("MIX", 5, b'"data":{"stream":"ONE"', b'"data":{"stream":"LESS"', "is not copied from an event that ONE has"),
        ("LESS", 3, b'"version":8', b'"version":80', "is not copied from an event that ONE has"),
        ("LESS", 4, b'"origin":3', b'"origin":2', "is not copied from an event that ONE has"),
        ("LESS", 4, b'"level":100.00}]', b'"level":100.01}]', f"from ONE event 8 (levels-published.v1) on {TUESDAY}"),
        ("LESS", 4, b'"level":100.00}]', b'"level":100.01}]', f"LESS of {TUESDAY} is not the latest level of ONE"),
        ("MIX", 4, b'"currency":"EUR"', b'"currency":null', "The currency that MIX has for ONE is not that of ONE"),
    ],
)
def test_a_level_is_copied_from_the_event_that_published_it(ledger, location, stream, version, old, new, finding):
    rewrite(location, stream, old, new, only=version)
    assert finding in findings(ledger)


def test_a_restated_level_is_not_copied_from_its_first_publication(ledger, location):
    correct(ledger)
    rewrite(location, "LESS", b'"origin":6', b'"origin":3', only=7)
    assert f"differs from ONE event 8 (levels-published.v1) on {TUESDAY}" in findings(ledger)
