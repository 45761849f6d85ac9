"""Amendments, terminations, committee decisions and the registers."""

from hashlib import sha256

import pytest

from indexledger import InvalidInputError, NotFoundError, RefusedError, StoppedError
from tests.support.ledgers import levels_of, price, two_shares, upload
from tests.support.markets import csv_of, weekdays

NEXT_WEEK = "date,AAA,BBB\n2024-01-08,104,52\n2024-01-09,104,52"


def test_an_amendment_governs_from_its_date_and_moves_no_earlier_level(ledger):
    index = two_shares(ledger)
    settings = {"method.decrement_percent": 36.5, "decimals": 3}
    amendment = index.amend(settings=settings, effective="2024-01-09", reason="A fee")
    assert index.definition()["decimals"] == 2
    amendment.approve(by="approver")
    index.record("prices", upload(NEXT_WEEK))
    index.close()
    assert levels_of(index)[3:] == levels_of(index, view="recalculated")[3:] == ["1040.00", "1040.00", "1038.960"]
    assert "| decimals | 2 | 3 |" in amendment.notice()
    index.verify()


def test_an_amendment_cannot_reach_a_published_day(ledger):
    index = two_shares(ledger)
    with pytest.raises(RefusedError, match="must take effect after 2024-01-05"):
        index.amend(settings={"decimals": 3}, effective="2024-01-05", reason="Too early")
    overtaken = index.amend(settings={"decimals": 3}, effective="2024-01-08", reason="In time")
    index.close("2024-01-08")
    with pytest.raises(RefusedError, match="must take effect after 2024-01-08"):
        overtaken.approve(by="approver")


def test_the_timezone_is_never_amended(ledger):
    with pytest.raises(InvalidInputError, match="timezone cannot change"):
        two_shares(ledger).amend(settings={"timezone": "Asia/Tokyo"}, effective="2024-02-01", reason="Moved")


def test_a_terminated_index_ends_but_can_still_be_corrected(ledger):
    index = two_shares(ledger)
    termination = index.terminate("2024-01-08", reason="No licensees")
    termination.approve(by="approver")
    index.record("prices", upload(NEXT_WEEK))
    assert str(index.close().last_published) == "2024-01-08"
    assert "No licensees" in termination.notice()
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
    assert levels_of(index)[1] == "1020.00"
    index.verify()


def test_a_price_set_by_the_committee_overrides_the_delivered_one(ledger):
    index = two_shares(ledger)
    index.record("prices", upload(NEXT_WEEK))
    index.decide("price", "2024-01-08", instrument="AAA", price=110, reason="Suspended").approve(by="approver")
    assert index.close().levels.rows[0][1] == 5 * 110 + 10 * 52
    assert "decisions" in [row["kind"] for row in index.explain("2024-01-08").inputs.records()]


def test_a_disruption_declared_for_a_published_day_is_a_restatement(ledger):
    index = two_shares(ledger)
    index.decide("disruption", "2024-01-04", reason="The exchange failed").approve(by="approver")
    assert levels_of(index) == ["1000.00", "1010.00", "1040.00"]
    index.verify()


def test_the_committee_can_move_an_adjustment(ledger):
    index = two_shares(ledger)
    index.record("members", upload("date,instrument,weight\n2024-01-08,AAA,1"))
    index.decide("move_adjustment", "2024-01-08", to="2024-01-09", reason="Thin trading").approve(by="approver")
    index.record("prices", upload(NEXT_WEEK))
    index.close()
    assert [len(index.holdings(day)) for day in ("2024-01-08", "2024-01-09")] == [2, 1]


def test_a_decision_lets_a_stopped_hedge_go_on(ledger):
    index = ledger.create(template="green-bond-hedged-eur", start_date="2024-03-01")
    index.record("underlying", upload("date,level\n2024-03-01,100\n2024-03-14,101"))
    index.record("weights", upload("date,currency,weight\n2024-03-01,USD,1"))
    fixings = [(day, "EURUSD", 1.1, 1.1) for day in weekdays("2024-03-01", "2024-03-14")]
    index.record("fx", upload(csv_of("date,pair,spot,forward_1m", fixings)))
    with pytest.raises(StoppedError, match="the committee must decide"):
        index.close()
    index.decide("resume", "2024-03-14", reason="The underlying is back").approve(by="approver")
    assert index.close().levels.rows[-1][1] == 101


def test_status_says_what_waits_for_whom(ledger, clock):
    index = two_shares(ledger)
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    complaint = index.file("complaint", "Too low", party="A licensee").id
    clock.advance(days=400)
    waiting = " ".join(index.status().waiting)
    assert all(text in waiting for text in ("someone other than operator", complaint, "review was due"))

    ledger.correction("TWO-C1").reject(by="approver", reason="It was right")
    index.file("outcome", "Not upheld", refers_to=complaint)
    index.file("review", "No change")
    assert index.status().waiting == []


@pytest.mark.slow
def test_a_complainants_document_can_be_erased_without_breaking_the_chain(ledger, tmp_path):
    index, letter = two_shares(ledger), tmp_path / "letter.txt"
    letter.write_bytes(b"An address")
    filed, digest = index.file("complaint", "See the letter", documents=[letter]), sha256(b"An address").hexdigest()
    assert ledger.document(digest) == b"An address"
    ledger.erase(digest, reason="Asked for")
    with pytest.raises(NotFoundError, match="erased"):
        ledger.document(digest)
    assert ledger.verify().ok
    assert ledger.verify(as_of=filed.position).ok
    index.export(tmp_path / "after.zip")


def test_an_input_file_cannot_be_erased(ledger):
    digest = two_shares(ledger).explain("2024-01-03").inputs.records()[0]["sha256"]
    with pytest.raises(RefusedError, match="has to be kept"):
        ledger.erase(digest, reason="Embarrassing")
