"""Changes that went round the second person. The two-share index has nine events before them."""

import json

import pytest

from tests.support.forging import append, findings, rewrite
from tests.support.ledgers import price, two_shares, upload

FIX = price("2024-01-03", "AAA", 104)


def forge(location, topic, needed_until=None, **data):
    append(location, "TWO", f"{topic}.v1", json.dumps(data), needed_until)


@pytest.mark.parametrize("approved_before", [False, True])
def test_a_fact_cannot_borrow_a_proposal(ledger, location, approved_before):
    proposal = two_shares(ledger).propose("prices", FIX, reason="Wrong")
    if approved_before:
        proposal.approve(by="approver")
    day = "2024-01-08"
    forge(location, "prices-recorded", day, origin=10, date=day, instruments=["AAA"], prices=[1], proposal="TWO-C1")
    assert "has no approval: TWO-C1 was not approved with it" in findings(ledger)


def test_a_fact_cannot_follow_the_approval_in_its_command(ledger, location):
    two_shares(ledger).propose("prices", FIX, reason="Wrong").approve(by="approver")
    day = "2024-01-08"
    forge(location, "prices-recorded", day, origin=10, date=day, instruments=["AAA"], prices=[1], proposal="TWO-C1")
    rewrite(location, "TWO", b'"position": 7', b'"position": 6')
    rewrite(location, "TWO", b"00.000006Z", b"00.000005Z")
    assert "event 17 (prices-recorded.v1) was added to TWO-C1 after its approval" in findings(ledger)


def test_levels_are_not_restated_under_an_approval_to_go_forward(ledger, location):
    two_shares(ledger).propose("prices", FIX, reason="Wrong").approve(by="approver")
    rewrite(location, "TWO", b'"outcome":"restate"', b'"outcome":"forward"')
    assert "restates levels, but TWO-C1 was approved to go forward" in findings(ledger)


def test_an_approval_does_not_cover_a_fact_from_another_file(ledger, location):
    index = two_shares(ledger)
    index.propose("prices", upload("date,AAA\n2024-01-03,104\n2024-01-04,104"), reason="Wrong").approve(by="approver")
    rewrite(location, "TWO", b',{"date":"2024-01-04","instrument":"AAA","price":104}', b"", only=11)
    rewrite(location, "TWO", b'"origin":10', b'"origin":4', only=13)
    assert "is not what was proposed: prices 2024-01-04 AAA" in findings(ledger)


def test_an_ask_is_part_of_what_was_proposed(ledger, location):
    quotes = upload("date,instrument,bid,ask\n2024-01-03,AAA,104,104.5\n2024-01-03,BBB,51,")
    two_shares(ledger).propose("prices", quotes, reason="Wrong").approve(by="approver")
    ledger.verify()
    rewrite(location, "TWO", b'"asks":[104.5,null]', b'"asks":[105.5,null]')
    assert "is not what was proposed: prices 2024-01-03 AAA" in findings(ledger)


def test_one_person_cannot_decide_for_the_committee(ledger, location):
    two_shares(ledger)
    day = "2024-02-01"
    decisions = {"kind": "decisions", "first": day, "last": day, "facts": [{"date": day, "type": "disruption"}]}
    forge(location, "decisions-recorded", "9999-12-31", origin=4, **decisions)
    assert "changes a decision with no approval" in findings(ledger)


def test_one_person_cannot_erase_where_it_takes_two(ledger, location):
    two_shares(ledger, settings={"governance.second_person_erases": True})
    forge(location, "document-erased", sha256="0" * 64, reason="Unwanted")
    assert "erases a document with no second person" in findings(ledger)


def test_one_person_cannot_accept_a_move_where_it_takes_two(ledger, location):
    index = two_shares(ledger, settings={"governance.second_person_accepts": True})
    index.terminate("2024-03-01", reason="An approval of something else").approve(by="approver")
    forge(
        location, "move-accepted", move={"date": "2024-01-08", "subject": "AAA", "value": 208, "text": ""}, reason="Bid"
    )
    assert "accepts a suspect value with no second person" in findings(ledger)


def test_a_proposal_is_decided_once(ledger, location):
    two_shares(ledger).propose("prices", FIX, reason="Wrong").reject(by="approver", reason="It was right")
    forge(location, "change-retracted", proposal="TWO-C1", reason="Never meant")
    assert "decides TWO-C1, which was not open" in findings(ledger)


def test_what_was_never_proposed_is_not_decided(ledger, location):
    two_shares(ledger)
    forge(location, "change-rejected", proposal="TWO-C1", reason="No")
    assert "decides TWO-C1, which was not open" in findings(ledger)


def test_an_approval_cannot_name_a_proposer_of_its_own(ledger, location):
    two_shares(ledger).propose("prices", FIX, reason="Wrong").approve(by="approver")
    rewrite(location, "TWO", b"TWO-C1", b"TWO-C7", only=11)
    assert "decides TWO-C1, which was not open" in findings(ledger)


def test_only_the_proposer_retracts(ledger, location):
    two_shares(ledger)
    ledger.acting_as("night desk").index("TWO").propose("prices", FIX, reason="Wrong")
    forge(location, "change-retracted", proposal="TWO-C1", reason="Unwanted")
    assert "retracts TWO-C1, which night desk proposed" in findings(ledger)


def test_an_outsider_may_reject_and_a_committee_may_approve_its_own_replacement(ledger):
    index = two_shares(ledger, settings={"governance.committee": ["Chair"]})
    index.terminate("2024-03-01", reason="Enough").reject(by="approver", reason="Clients remain")
    index.propose_definition(settings={"governance.committee": ["Secretary"]}, reason="Mistyped").approve(by="Chair")
    assert ledger.verify().ok
