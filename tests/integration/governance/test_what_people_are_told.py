"""What proposers, approvers and clients read, and that a family has from Python what it has from the command line."""

from hashlib import sha256

import pytest

from indexledger import InvalidInputError
from tests.support.ledgers import price, two_shares


@pytest.fixture
def location(tmp_path):
    """Words do not depend on the database."""
    return str(tmp_path / "ledger.db")


def test_a_repeated_proposal_says_that_its_reason_was_not_recorded(ledger):
    index = two_shares(ledger)
    for propose in (
        lambda reason: index.propose("prices", price("2024-01-03", "AAA", 104), reason=reason),
        lambda reason: index.terminate("2026-01-30", reason=reason),
    ):
        first, again = propose("First"), propose("Second")
        assert (first.notices, again.id, again.show().reason) == ([], first.id, "First")
        assert again.notices[0].startswith(f"{first.id} already proposes this, so nothing new was recorded.")


def test_the_approver_of_an_erasure_sees_which_document_it_is(ledger, tmp_path):
    (tmp_path / "letter.txt").write_text("A letter")
    index = two_shares(ledger, settings={"governance.second_person_erases": True})
    index.file("complaint", "Too low", documents=[tmp_path / "letter.txt"])
    proposal = ledger.erase(digest := sha256(b"A letter").hexdigest(), reason="Personal data").proposal
    assert ledger.correction(proposal).show().changes.rows[0][2] == f"letter.txt of TWO-R1 ({digest})"


def test_the_notice_of_a_termination_says_in_words_when_the_index_ends(ledger):
    def notice(proposal):
        proposal.approve(by="approver")
        return proposal.notice()

    index = two_shares(ledger)
    assert "No level is published after 2026-01-30\n" in notice(index.terminate("2026-01-30", reason="No users"))
    assert "after 2026-02-27, in place of 2026-01-30" in notice(index.terminate("2026-02-27", reason="One user"))
    cancelled = notice(index.cancel_termination(reason="Many users"))
    assert "The termination that was announced for 2026-02-27 is cancelled" in cancelled


def test_proposals_are_listed_by_the_day_on_which_they_were_made(ledger, clock, cli):
    index = two_shares(ledger)
    index.terminate("2026-01-30", reason="On 2 June")
    clock.advance(days=1)
    index.terminate("2026-02-27", reason="On 3 June")
    assert list(ledger.corrections(first="2025-06-03").index) == ["TWO-C2"]
    assert [row["id"] for row in cli("correction", "list", "--to", "2025-06-02", "--format", "csv").rows] == ["TWO-C1"]
    assert "No proposal matches" in cli("correction", "list", "--status", "rejected").err


def test_a_mistyped_register_is_refused_even_if_nothing_is_filed(ledger):
    index = two_shares(ledger)
    with pytest.raises(InvalidInputError, match="Did you mean 'complaint'"):
        index.records("complaints")
    with pytest.raises(InvalidInputError, match="`inputs ID decisions` lists those in force"):
        index.records("decision")


def test_the_ledger_governs_several_indices_in_one_proposal(ledger):
    both = [two_shares(ledger, id).id for id in ("ONE", "TWO")]
    for propose in (
        lambda: ledger.amend(both, settings={"decimals": 3}, effective="2026-01-05", reason="Digits"),
        lambda: ledger.move_amendment(both, "2026-01-05", "2026-01-06", reason="Later"),
        lambda: ledger.cancel_amendment(both, "2026-01-06", reason="Never"),
        lambda: ledger.terminate(both, "2026-01-30", reason="No users"),
        lambda: ledger.cancel_termination(both, reason="Many users"),
        lambda: ledger.decide(both, "disruption", "2024-01-08", reason="An outage"),
    ):
        propose().approve(by="approver")
    assert list(ledger.corrections(status="approved")["indices"]) == ["ONE TWO"] * 6
    assert ledger.file(both, "review", "The yearly review").id == "ONE-R1,TWO-R1"
