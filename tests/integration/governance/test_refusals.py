"""Decisions, proposals and records that are refused, with the nearest ones that are not."""

import datetime as dt

import pytest

from indexledger import InvalidInputError, LedgerError, NotFoundError, RefusedError
from tests.support.ledgers import price, two_shares, upload

MONDAY, SATURDAY = "2024-01-08", "2024-01-13"
FIX = price("2024-01-03", "AAA", 104)


@pytest.fixture
def location(tmp_path):
    return str(tmp_path / "ledger.db")


@pytest.fixture
def index(ledger):
    """It rebalances on Monday. CCC is known by name, and has no price yet."""
    made = two_shares(ledger)
    made.record("members", upload(f"date,instrument\n{MONDAY},AAA\n{MONDAY},BBB"))
    made.record("instruments", upload("instrument,country\nCCC,FR"))
    return made


@pytest.mark.parametrize(
    ("type", "date", "details", "cause"),
    [
        ("disrupton", MONDAY, {}, "not a type of decision.*disruption"),
        ("price", MONDAY, {"instrument": "AAA"}, "--price is needed"),
        ("disruption", MONDAY, {"instrument": "AAA"}, "--instrument does not apply"),
        ("price", MONDAY, {"instrument": "AAA", "price": 0}, "must be a number above zero"),
        ("remove", MONDAY, {"instrument": "AAA", "price": -1}, "must be zero or a number above zero"),
        ("price", MONDAY, {"instrument": "AAB", "price": 1}, "TWO knows no 'AAB'"),
        ("rebalance", SATURDAY, {}, "not a calculation day"),
        ("move_adjustment", "2024-01-09", {"to": "2024-01-10"}, "not an adjustment day"),
        ("move_adjustment", MONDAY, {"to": SATURDAY}, "not a calculation day"),
        ("move_adjustment", MONDAY, {"to": "2024-01-30"}, "21 days at most"),
    ],
)
def test_a_decision_that_no_calculation_could_use_is_not_proposed(ledger, index, type, date, details, cause):
    position = ledger.position
    with pytest.raises(LedgerError, match=f"(?s){cause}"):
        index.decide(type, date, reason="Agreed", **details)
    assert ledger.position == position


def test_decisions_at_the_limits_are_proposed(ledger, index):
    index.decide("move_adjustment", MONDAY, to="2024-01-29", reason="Three weeks")
    index.decide("price", MONDAY, instrument="CCC", price=0.01, reason="A penny share")
    index.decide("remove", MONDAY, instrument="AAA", price=0, reason="Worthless")
    assert len(ledger.corrections(status="open")) == 3


def test_a_proposer_neither_rejects_nor_retracts_what_was_approved(index):
    proposal = index.propose("prices", FIX, reason="Wrong")
    with pytest.raises(RefusedError, match="second person"):
        proposal.reject(reason="Second thoughts")
    proposal.approve(by="approver")
    with pytest.raises(RefusedError, match="already approved"):
        proposal.retract(reason="Second thoughts")


def test_a_proposal_needs_a_reason_and_an_id_has_a_number(ledger, index):
    with pytest.raises(InvalidInputError, match="reason"):
        index.propose("prices", FIX, reason=" ")
    with pytest.raises(NotFoundError, match="There is no proposal 'TWO'"):
        ledger.correction("TWO")


def test_notice_is_owed_for_an_amendment_and_the_committee_is_not_needed_for_a_typing_error(ledger):
    index = two_shares(ledger, settings={"governance.notice_days": 30, "governance.committee": ["Chair"]})
    with pytest.raises(RefusedError, match="earliest date is 2025-07-02, not 2025-07-01"):
        index.amend(settings={"decimals": 3}, effective="2025-07-01", reason="Finer").approve(by="Chair")
    index.propose_definition(settings={"name": "Two shares"}, reason="Mistyped").approve(by="approver")
    assert index.definition()["name"] == "Two shares"


def test_an_index_that_always_restates_restates_the_smallest_error(ledger):
    index = two_shares(ledger, settings={"corrections.always_restate": True})
    index.propose("prices", price("2024-01-03", "AAA", "102.01"), reason="Small").approve(by="approver")
    assert index.levels()["level"].iloc[1] == 1010.05


def test_a_cancellation_is_stale_once_the_amendment_has_moved(index):
    index.amend(settings={"decimals": 3}, effective="2024-02-01", reason="Finer").approve(by="approver")
    cancellation = index.cancel_amendment("2024-02-01", reason="Clients objected")
    index.move_amendment("2024-02-01", "2024-03-01", reason="Later").approve(by="approver")
    with pytest.raises(RefusedError, match="stale"):
        cancellation.approve(by="approver")


def test_an_index_is_not_terminated_twice_on_one_day(index):
    index.terminate("2024-02-01", reason="Enough").approve(by="approver")
    with pytest.raises(RefusedError, match="already terminated"):
        index.terminate("2024-02-01", reason="Once more")


@pytest.mark.parametrize(
    ("register", "text", "details", "cause"),
    [
        ("complaint", " ", {}, "The record's text"),
        ("complaint", "Too low", {"party": " "}, "The party"),
        ("review", "Held", {"refers_to": "TWO-R9"}, "no record or proposal 'TWO-R9'"),
        ("outcome", "Upheld", {}, "Open now: TWO-R1"),
        ("outcome", "Upheld", {"refers_to": "TWO-R2"}, "Open now: TWO-R1"),
    ],
)
def test_a_record_says_something_and_an_outcome_answers_an_open_complaint(index, register, text, details, cause):
    index.file("complaint", "Too high")
    index.file("review", "No change")
    with pytest.raises(InvalidInputError, match=cause):
        index.file(register, text, **details)


def test_a_review_is_due_a_year_after_the_latest(index, clock):
    for date in ("2025-03-03", "2025-01-06"):
        index.file("review", "No change", date=dt.date.fromisoformat(date))
    index.file("complaint", "This is no review")
    clock.set("2026-03-04T12:00Z")
    assert "review was due on 2026-03-03" in " ".join(index.status().waiting)


def test_a_user_has_one_of_the_roles(ledger):
    with pytest.raises(InvalidInputError, match="not 'king'"):
        ledger.add_user("desk", "king")
