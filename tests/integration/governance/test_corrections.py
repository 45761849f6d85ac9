"""Proposing, judging and restating. The two-share index holds 5 AAA and 10 BBB."""

import json

import pytest

from indexledger import ConflictError, InvalidInputError, NotFoundError, RefusedError, StoppedError
from tests.support.ledgers import levels_of, price, raw_sql, two_shares, upload

PUBLISHED = ["1000.00", "1010.00", "1020.00", "1040.00"]
DIVIDEND = "ex_date,instrument,type,amount\n2024-01-04,AAA,special_dividend,2"


def test_nothing_changes_until_a_second_person_approves(ledger):
    index = two_shares(ledger)
    correction = index.propose("prices", price("2024-01-03", "AAA", 104), reason="Vendor's wrong close")
    assert levels_of(index) == levels_of(index, view="recalculated") == PUBLISHED
    (day,) = correction.impact().itertuples()
    assert (day.old_level, day.new_level) == (1010, 5 * 104 + 10 * 50)
    assert day.own_bp == day.total_bp == pytest.approx(10_000 * 10 / 1010, abs=1e-4)
    before = ledger.position

    correction.approve(by="approver")
    assert levels_of(index) == ["1000.00", "1020.00", "1020.00", "1040.00"]
    assert list(index.levels()["revision"]) == [1, 2, 1, 1]
    assert levels_of(index, as_of=before) == PUBLISHED
    assert index.diff(before).levels.records()[0]["cause"] == "Vendor's wrong close"
    assert [str(index.explain("2024-01-03", revision=n).level) for n in (1, 2)] == ["1010.00", "1020.00"]
    assert index.verify().verdicts[0].levels == 5


@pytest.mark.parametrize("name", ["operator", "OPERATOR", " oper ator ", "ｏperator", "oper\u200bator"])
def test_proposer_cannot_approve_their_own_correction(ledger, name):
    correction = two_shares(ledger).propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    with pytest.raises(RefusedError, match="second person"):
        correction.approve(by=name)
    assert correction.show().status == "open"


def test_a_small_error_goes_forward_and_the_views_then_differ(ledger):
    index = two_shares(ledger)
    correction = index.propose("prices", price("2024-01-03", "AAA", "102.01"), reason="Half a basis point")
    assert correction.show().impacts[0].recommended == "forward"
    correction.approve(by="approver")
    assert levels_of(index) == PUBLISHED
    assert levels_of(index, view="recalculated")[1] == "1010.05"
    index.verify()


def test_an_impact_of_exactly_the_threshold_is_restated(ledger):
    correction = two_shares(ledger).propose("prices", price("2024-01-03", "AAA", "102.0202"), reason="0.101 on 1010")
    assert correction.show().impacts[0].recommended == "restate"


def test_an_error_older_than_the_look_back_goes_forward(ledger):
    index = two_shares(ledger, settings={"corrections.look_back_days": 1})
    old = index.propose("prices", price("2024-01-03", "AAA", 104), reason="Two days back")
    recent = index.propose("prices", price("2024-01-04", "AAA", 104), reason="One day back")
    assert [c.show().impacts[0].recommended for c in (old, recent)] == ["forward", "restate"]


def test_departing_from_the_policy_needs_a_reason_and_later_levels_step(ledger):
    index = two_shares(ledger)
    correction = index.propose("actions", upload(DIVIDEND), reason="Late dividend")
    with pytest.raises(RefusedError, match="--reason"):
        correction.approve(by="approver", outcome="forward")
    correction.approve(by="approver", outcome="forward", reason="Products have settled")
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    index.close()
    recalculated = levels_of(index, view="recalculated")
    assert levels_of(index) == [*PUBLISHED, recalculated[-1]]
    assert recalculated[-1] == recalculated[-2] != "1040.00"
    index.verify()


def test_a_restatement_names_the_forward_corrections_that_it_absorbs(ledger):
    index = two_shares(ledger)
    small = index.propose("prices", price("2024-01-04", "AAA", "102.01"), reason="Small")
    small.approve(by="approver")
    large = index.propose("prices", price("2024-01-03", "AAA", 104), reason="Large")
    assert list(large.impact()["own_bp"])[1] == 0 < list(large.impact()["total_bp"])[1]
    large.approve(by="approver")
    assert levels_of(index) == ["1000.00", "1020.00", "1020.05", "1040.00"]
    assert large.show().absorbs == {"TWO": (small.id,)}
    index.verify()


def test_a_rejected_correction_changes_nothing_and_cannot_be_approved(ledger):
    index = two_shares(ledger)
    correction = index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    correction.reject(by="approver", reason="The exchange confirms 102")
    with pytest.raises(RefusedError, match="already rejected"):
        correction.approve(by="approver")
    assert levels_of(index, view="recalculated") == PUBLISHED
    assert correction.show().decision_reason == "The exchange confirms 102"
    index.verify()


def test_a_proposal_whose_facts_have_changed_since_is_stale(ledger):
    index = two_shares(ledger)
    first, second = (index.propose("prices", price("2024-01-03", "AAA", p), reason="Wrong") for p in (104, 106))
    first.approve(by="approver")
    with pytest.raises(RefusedError, match="stale") as refusal:
        second.approve(by="approver")
    assert "was 102, and is now 104" in str(refusal.value)
    assert "stale" in second.show().obstacle


def test_the_impact_is_calculated_again_at_approval(ledger):
    index = two_shares(ledger)
    correction = index.propose("actions", upload(DIVIDEND), reason="Late dividend")
    assert len(correction.impact()) == 2
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    index.close()
    correction.approve(by="approver")
    assert len(correction.impact()) == 3
    assert levels_of(index) == levels_of(index, view="recalculated")


def test_repeating_a_proposal_or_an_approval_records_nothing(ledger):
    index = two_shares(ledger)
    correction = index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    position = ledger.position
    assert index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").id == correction.id
    assert correction.approve(by="approver").position == position + 1
    assert correction.approve(by="approver").repeated
    with pytest.raises(RefusedError, match="already approved by approver"):
        correction.approve(by="another approver")
    assert ledger.position == position + 1


def test_an_old_file_does_not_undo_a_fix(ledger):
    index = two_shares(ledger)
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
    assert index.record("prices", price("2024-01-03", "AAA", 102)).files[0].outdated == 1
    with pytest.raises(ConflictError):
        index.record("prices", price("2024-01-03", "AAA", 102), reinstate=True)
    assert levels_of(index, view="recalculated")[1] == "1020.00"


def test_a_withdrawn_price_is_replaced_by_the_fallback(ledger):
    index = two_shares(ledger)
    keys = upload("date,instrument,price\n2024-01-03,AAA,102")
    index.propose("prices", keys, withdraw=True, reason="No such trade").approve(by="approver")
    assert levels_of(index)[1] == "1000.00"
    assert [note.type for note in index.explain("2024-01-03").notes if note.subject == "AAA"] == ["fallback"]
    index.verify()


def test_a_correction_removes_a_day_and_another_brings_it_back(ledger):
    index = two_shares(ledger)
    holiday = "date,calendar,status\n2024-01-05,WEEKDAYS,{}"
    index.propose("holidays", upload(holiday.format("closed")), reason="Closed").approve(by="approver")
    assert levels_of(index) == PUBLISHED[:3]
    assert ledger.publications(exact=True).iloc[-1][["level", "revision"]].tolist() == [None, 2]
    assert not index.close().levels.rows
    index.propose("holidays", upload(holiday.format("open")), reason="Open after all").approve(by="approver")
    assert levels_of(index) == PUBLISHED
    assert index.levels()["revision"].iloc[-1] == 3
    index.verify()


def test_a_day_that_a_correction_adds_starts_at_revision_one(ledger):
    index = two_shares(ledger, close=False)
    holiday = "date,calendar,status\n2024-01-04,WEEKDAYS,{}"
    index.record("holidays", upload(holiday.format("closed")))
    index.close()
    correction = index.propose("holidays", upload(holiday.format("open")), reason="It was open")
    assert "added or removed" in correction.show().impacts[0].policy
    correction.approve(by="approver")
    assert levels_of(index) == PUBLISHED
    assert set(index.levels()["revision"]) == {1}
    index.verify()


def test_a_correction_of_the_definition_restates_all_that_it_governs(ledger):
    index = two_shares(ledger)
    before = ledger.position
    index.propose_definition(settings={"start_level": 100}, reason="Mistyped").approve(by="approver")
    assert levels_of(index) == ["100.00", "101.00", "102.00", "104.00"]
    assert index.definition(as_of=before)["start_level"] == 1000
    index.verify()


def test_a_correction_cannot_loosen_the_policy_that_judges_it(ledger):
    settings = {"start_level": 1001, "corrections.threshold_bp": 500}
    correction = two_shares(ledger).propose_definition(settings=settings, reason="Mistyped")
    assert correction.show().impacts[0].recommended == "restate"


def test_a_change_that_would_stop_the_index_is_refused_when_proposed(ledger):
    index = two_shares(ledger)
    position = ledger.position
    with pytest.raises(StoppedError, match="AAA"):
        index.propose("prices", price("2024-01-02", "AAA", 100), withdraw=True, reason="Wrong")
    assert ledger.position == position


def test_one_correction_spans_indices_with_an_outcome_for_each(ledger):
    one, other = two_shares(ledger, "ONE"), two_shares(ledger, "OTHER")
    correction = ledger.propose("prices", price("2024-01-03", "AAA", 104), reason="Vendor's wrong close")
    with pytest.raises(InvalidInputError, match="does not reach THIRD"):
        correction.approve(by="approver", outcome={"THIRD": "forward"})
    position = correction.approve(by="approver", outcome={"OTHER": "forward"}, reason="No product tracks it").position
    assert (levels_of(one)[1], levels_of(other)[1]) == ("1020.00", "1010.00")
    assert set(one.log(since=position - 1)["position"]) == set(other.log(since=position - 1)["position"]) == {position}
    ledger.verify()


def test_conflicts_can_be_proposed_or_skipped_while_the_rest_is_recorded(ledger):
    rows = upload("date,instrument,price\n2024-01-03,AAA,104\n2024-01-08,AAA,105")
    skipping, proposing = two_shares(ledger, "SKIP"), two_shares(ledger, "PROPOSE")
    for index, mode in ((skipping, "skip"), (proposing, "propose")):
        imported = index.record("prices", rows, on_conflict=mode)
        assert list(index.inputs("prices", instrument="AAA")["price"]) == [100, 102, 102, 104, 105]
        assert index.record("prices", rows, on_conflict=mode).position == imported.position
    assert len(skipping.log(kind="facts-skipped")) == 1
    ledger.correction(imported.proposal).approve(by="approver")
    assert levels_of(proposing)[1] == "1020.00"


def test_an_unknown_proposal_is_named(ledger):
    with pytest.raises(NotFoundError, match="TWO-C9"):
        ledger.correction("TWO-C9")


def test_a_restatement_records_the_notes_of_its_own_days(ledger, location):
    index = two_shares(ledger)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,\n2024-01-09,104,52\n2024-01-10,104,"))
    index.close("2024-01-10")
    index.propose("prices", price("2024-01-10", "AAA", 110), reason="Wrong").approve(by="approver")
    with raw_sql(location) as execute:
        ((state,),) = execute("SELECT state FROM ledger_events WHERE topic = 'levels-restated.v1'")
    notes = json.loads(bytes(state))["data"]["notes"]
    assert [(note["date"], note["subject"]) for note in notes] == [("2024-01-10", "BBB")]
