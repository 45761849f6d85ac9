"""Who may approve, decide and erase."""

from hashlib import sha256

import pytest

from indexledger import InvalidInputError, NotFoundError, RefusedError, StoppedError
from indexledger.domain.people import same_person
from tests.support import forging
from tests.support.ledgers import price, two_shares, upload

COMMITTEE = {"governance.committee": ["Chair", "Secretary"]}


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [("Risk Desk", "risk_desk", True), ("Contrôleur", "controleur", True), ("Prüfer", "Pruefer", True),
     ("Prüfer", "Prufer", True), ("Køber", "KOBER", True), ("d'office", "dʼoffice", True), ("desk-1", "desk-2", False),
     ("運用", "承認", False), ("काल", "कल", False), ("+", "-", False)],
)  # fmt: skip
def test_only_other_letters_make_another_person(one, other, same):
    assert same_person(one, other) is same_person(other, one) is same


def test_an_approval_that_met_the_rule_of_its_day_still_verifies(ledger, location):
    index = two_shares(ledger)
    index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong").approve(by="approver")
    forging.rewrite(location, "TWO", b'"name":"approver"', b'"name":"oper.ator"')
    index.verify()


def test_only_the_committee_approves_what_is_its_to_decide(ledger, location):
    index = two_shares(ledger, settings=COMMITTEE)
    index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong").approve(by="approver")
    proposals = (
        index.propose_definition(settings={"governance.committee": []}, reason="Nobody"),
        index.terminate("2024-03-01", reason="Enough"),
        index.decide("disruption", "2024-01-09", reason="A storm"),
        index.amend(settings={"decimals": 3}, effective="2024-02-01", reason="Finer"),
    )
    for proposal in proposals:
        with pytest.raises(RefusedError, match=r"Only the committee of TWO .* Chair, Secretary"):
            proposal.approve(by="approver")
    for proposal in proposals[1:]:
        proposal.approve(by="chair")
    index.verify()
    forging.rewrite(location, "TWO", b'"name":"chair"', b'"name":"outsider"')
    assert "not on the committee" in index.verify(check=False).findings()[0]


def test_a_date_inside_the_notice_period_needs_a_reason(ledger, clock):
    index = two_shares(ledger, settings={"governance.notice_days": 30})
    in_time = index.amend(settings={"decimals": 3}, effective="2025-07-02", reason="Finer")
    in_time.approve(by="approver")
    ending = index.terminate("2025-07-02", reason="Enough")
    clock.advance(days=1)
    with pytest.raises(RefusedError, match="30 days' notice, so its earliest date is 2025-07-03"):
        ending.approve(by="approver")
    ending.approve(by="approver", reason="The only client agrees")


def test_an_index_that_always_restates_cannot_go_forward(ledger):
    index = two_shares(ledger, settings={"corrections.always_restate": True})
    with pytest.raises(RefusedError, match="always restates"):
        index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong").approve(
            by="approver", outcome="forward", reason="Small"
        )


def test_whoever_a_complaint_is_about_cannot_decide_it(ledger):
    complaint = two_shares(ledger).file("complaint", "The close was late", about=["Night Desk", "approver"]).id
    with pytest.raises(RefusedError, match="someone else must decide"):
        ledger.acting_as("night-desk").index("TWO").file("outcome", "Unfounded", refers_to=complaint)
    ledger.acting_as("compliance").index("TWO").file("outcome", "Upheld", refers_to=complaint)
    assert ledger.index("TWO").records().loc[complaint, "about"] == "Night Desk; approver"


def test_the_record_that_a_notice_went_out_says_to_whom(ledger):
    ending = (index := two_shares(ledger)).terminate("2024-03-01", reason="Enough")
    with pytest.raises(InvalidInputError, match="--party"):
        index.file("consultation", "Asked for views", refers_to=ending.id)
    index.file("consultation", "Asked for views", party="Licensees", refers_to=ending.id)
    assert list(index.records("consultation")["party"]) == ["Licensees"]


def test_erasing_can_take_two_people(ledger, tmp_path):
    (letter := tmp_path / "letter.txt").write_bytes(content := b"A home address")
    index, digest = two_shares(ledger, settings={"governance.second_person_erases": True}), sha256(content).hexdigest()
    index.file("complaint", "See the letter", documents=[letter])
    asked = ledger.erase(digest, reason="On request")
    assert ledger.document(digest) == content
    ledger.correction(asked.proposal).approve(by="approver")
    with pytest.raises(NotFoundError):
        ledger.document(digest)
    ledger.verify()


def test_accepting_a_move_can_take_two_people(ledger):
    index = two_shares(ledger, settings={"governance.second_person_accepts": True})
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,208,52"))
    for _ in range(2):
        with pytest.raises(StoppedError, match="TWO-C1"):
            index.close(accept="A bid")
    ledger.correction("TWO-C1").approve(by="approver")
    assert index.close().levels.rows[0][1] == 5 * 208 + 520
    index.verify()


CHANGES = {
    "price": lambda index: index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong"),
    "decision": lambda index: index.decide("disruption", "2024-02-01", reason="A storm"),
    "termination": lambda index: index.terminate("2024-02-01", reason="Enough"),
    "amendment": lambda index: index.amend(settings={"decimals": 3}, effective="2024-02-01", reason="Finer"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "old", "new"),
    [("price", b'"price":106}', b'"price":105}'),
     ("price", b'"AAA","price":106', b'"BBB","price":106'),
     ("decision", b'"disruption"}],"proposal"', b'"resume"}],"proposal"'),
     ("termination", b'"2024-02-01","proposal"', b'"2024-02-02","proposal"'),
     ("amendment", b'"data":{"version":{"number":2,"effective":"2024-02-01"',
      b'"data":{"version":{"number":2,"effective":"2024-01-31"')],
)  # fmt: skip
def test_verify_finds_that_something_other_than_the_proposal_was_applied(ledger, location, change, old, new):
    CHANGES[change](index := two_shares(ledger)).approve(by="approver")
    forging.rewrite(location, "TWO", old, new)
    assert "is not what was proposed" in index.verify(check=False).findings()[0]


def test_only_what_gets_an_outcome_is_about_someone(ledger):
    with pytest.raises(InvalidInputError, match="--about belongs to a complaint"):
        two_shares(ledger).file("review", "Held", about="approver")
