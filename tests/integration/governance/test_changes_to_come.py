"""Amendments and terminations whose date has not come, and proposals that are taken back."""

import pytest

from indexledger import Ledger, NotFoundError, RefusedError
from tests.support.ledgers import hedged_pair, levels_of, price, two_shares, upload

NEXT_WEEK = upload("date,AAA,BBB\n" + "\n".join(f"2024-01-{day:02},104,52" for day in range(8, 13)))
FEE = {"method.decrement_percent": 36.5}  # A thousandth a day.


def amended(index, effective, settings):
    index.amend(settings=settings, effective=effective, reason="A change").approve(by="approver")


def next_week(index):
    index.record("prices", NEXT_WEEK)
    index.close()
    index.verify()
    return levels_of(index)[4:]


def test_an_earlier_amendment_goes_in_before_a_later_one_which_keeps_to_its_own_keys(ledger):
    amended(index := two_shares(ledger), "2024-01-12", FEE)
    amended(index, "2024-01-10", {"decimals": 3})
    assert next_week(index) == ["1040.00", "1040.00", "1040.000", "1040.000", "1038.960"]


def test_an_amendment_is_moved_past_another(ledger):
    amended(index := two_shares(ledger), "2042-01-11", FEE)
    amended(index, "2024-01-12", {"decimals": 3})
    moved = index.move_amendment("2042-01-11", "2024-01-11", reason="A mistyped year")
    assert "effective 2042-01-11" in moved.show().changes.rows[0]
    moved.approve(by="approver")
    assert next_week(index) == ["1040.00", "1040.00", "1040.00", "1038.96", "1037.921"]
    with pytest.raises(NotFoundError, match="Still to come: none"):
        index.cancel_amendment("2024-01-11", reason="Too late")


def test_a_cancelled_amendment_leaves_no_trace_in_a_later_one(ledger):
    amended(index := two_shares(ledger), "2024-01-09", FEE)
    amended(index, "2024-01-12", {"decimals": 3})
    index.cancel_amendment("2024-01-09", reason="Clients objected").approve(by="approver")
    assert next_week(index) == ["1040.00"] * 4 + ["1040.000"]


def test_a_second_amendment_for_the_same_day_joins_the_first(ledger):
    amended(index := two_shares(ledger), "2024-01-12", FEE)
    amended(index, "2024-01-12", {"decimals": 3})
    assert next_week(index)[-2:] == ["1040.00", "1038.960"]


def test_an_amendment_is_stale_once_another_has_changed_what_it_follows_or_precedes(ledger):
    index = two_shares(ledger)
    early, late = (
        index.amend(settings={"name": day}, effective=day, reason="New") for day in ("2024-01-09", "2024-01-12")
    )
    amended(index, "2024-01-10", {"decimals": 3})
    for proposal in (early, late):
        with pytest.raises(RefusedError, match="stale"):
            proposal.approve(by="approver")


def test_a_correction_of_the_start_level_reaches_every_version(ledger):
    amended(index := two_shares(ledger), "2024-01-09", {"name": "Renamed"})
    index.propose_definition(settings={"start_level": 100}, reason="A zero too many").approve(by="approver")
    assert [index.definition(number)["start_level"] for number in (1, 2)] == [100, 100]
    assert index.definition(1)["name"] != "Renamed"
    assert next_week(index) == ["104.00"] * 5


def test_an_amendment_cannot_relabel_days_before_it(ledger):
    index = two_shares(ledger, live_date="2024-03-01")
    with pytest.raises(RefusedError, match="back-tested"):
        index.amend(settings={"live_date": "2024-01-04"}, effective="2024-01-09", reason="Launch")
    amended(index, "2024-01-09", {"live_date": "2024-01-11"})
    next_week(index)
    assert list(index.levels()["back_tested"]) == [True] * 7 + [False] * 2


@pytest.mark.parametrize("settings", [{"currency": "JPY"}, {"start_date": "2024-01-03"}])
def test_an_underlying_cannot_be_corrected_out_from_under_an_index(ledger, settings):
    base, *_ = hedged_pair(ledger)
    base.record("fx", upload("date,pair,spot\n2023-12-29,USDJPY,140"))
    with pytest.raises(RefusedError, match="HEDGE cannot be built on BASE"):
        base.propose_definition(settings=settings, reason="Wrong")


def test_a_termination_is_moved_and_cancelled_until_its_day_is_published(ledger):
    index = two_shares(ledger)
    with pytest.raises(RefusedError, match="cannot be before 2024-01-05"):
        index.terminate("2024-01-04", reason="Too early")
    index.terminate("2024-01-08", reason="No clients").approve(by="approver")
    index.cancel_termination(reason="A client").approve(by="approver")
    index.terminate("2042-01-10", reason="Gone again").approve(by="approver")
    moved, rival = (index.terminate(day, reason="A mistyped year") for day in ("2024-01-10", "2024-01-11"))
    moved.approve(by="approver")
    with pytest.raises(RefusedError, match="stale"):
        rival.approve(by="approver")
    assert len(next_week(index)) == 3
    with pytest.raises(RefusedError, match="already terminated"):
        index.cancel_termination(reason="Too late")


def test_only_the_proposer_retracts_and_then_nobody_approves(ledger):
    proposal = (index := two_shares(ledger)).propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong")
    with pytest.raises(RefusedError, match="Only operator"):
        proposal.retract(reason="No", by="approver")
    assert [proposal.retract(reason="The wrong file").repeated for _ in range(2)] == [False, True]
    with pytest.raises(RefusedError, match="already retracted"):
        proposal.approve(by="approver")
    assert list(ledger.corrections(status="retracted").index) == [proposal.id]
    assert not [line for line in index.status().waiting if proposal.id in line]
    index.verify()


def test_a_restored_proposal_outlives_the_name_of_its_first_index(ledger, tmp_path):
    two_shares(ledger, "FIRST"), two_shares(ledger, "SECOND")
    ledger.propose("prices", price("2024-01-05", "AAA", 106), indices=["FIRST", "SECOND"], reason="Both")
    ledger.index("SECOND").export(tmp_path / "second.zip")
    with Ledger.restore(tmp_path / "second.zip", tmp_path / "restored.db") as restored:
        namesake = two_shares(restored, "FIRST")
        assert namesake.terminate("2024-02-01", reason="Own").id == "FIRST-C2"
        restored.correction("FIRST-C1").approve(by="approver")
        assert (levels_of(restored.index("SECOND"))[-1], levels_of(namesake)[-1]) == ("1050.00", "1040.00")
        restored.verify()


def test_changes_that_do_not_fit_what_is_to_come_are_refused(ledger):
    index = two_shares(ledger, close=False)
    amended(index, "2024-01-04", {"decimals": 3})
    amended(index, "2024-01-10", {"name": "Renamed"})
    with pytest.raises(RefusedError, match="must start before its amendment of 2024-01-04"):
        index.propose_definition(settings={"start_date": "2024-01-04"}, reason="Wrong")
    with pytest.raises(RefusedError, match="takes effect on 2024-01-10 already"):
        index.move_amendment("2024-01-04", "2024-01-10", reason="Later")
    with pytest.raises(RefusedError, match="no termination to cancel"):
        index.cancel_termination(reason="Never mind")
    index.terminate("2024-01-31", reason="Enough").approve(by="approver")
    amended(index, "2024-01-31", {"decimals": 4})
    with pytest.raises(RefusedError, match="ends on 2024-01-31, before the amendment"):
        index.amend(settings={"decimals": 5}, effective="2024-02-01", reason="Finer")
