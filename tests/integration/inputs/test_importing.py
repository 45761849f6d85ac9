"""Duplicates, conflicts, withdrawals and bad input."""

import pandas as pd
import pytest

from indexledger import ConflictError, InvalidInputError, NotFoundError, RefusedError
from tests.support.ledgers import PRICES, price, two_shares, upload

DIVIDEND = "ex_date,instrument,type,amount\n2024-01-08,AAA,special_dividend,2"


def test_every_bad_row_is_listed_and_nothing_is_recorded(ledger):
    index, values = two_shares(ledger), ["-1", "0", "NaN", "text", "101.5"]
    rows = "".join(f"\n2024-02-0{day},AAA,{value}" for day, value in enumerate(values, 1))
    before = ledger.position
    with pytest.raises(InvalidInputError, match="4 rows that cannot be used") as refusal:
        index.record("prices", price("2024-01-08", "AAA", 1), upload(f"date,instrument,price{rows}", "bad.csv"))
    for row, (problem, value) in enumerate(zip(refusal.value.problems, values[:4], strict=True), 2):
        assert problem.startswith(f"bad.csv, row {row}, column 'price': '{value}'")
    assert ledger.position == before


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("members", "date,instrument,weight\n2024-02-01,AAA,0.5\n2024-02-01,BBB,0.4", "sum to 0.9"),
        ("actions", "ex_date,instrument,type,amount\n2024-02-01,AAA,divident,1", "Did you mean 'dividend'"),
        ("holidays", "date,calendar,status\n2024-02-01,XETRR,closed", "XETR"),
        ("price", PRICES, "Did you mean 'prices'"),
    ],
)
def test_bad_input_names_its_cause(ledger, kind, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        two_shares(ledger).record(kind, upload(text))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"decimal": 3}, "Did you mean 'decimals'"), ({"calendar": ["XETRR"]}, "XETR"), ({"id": "a/b"}, "id: 'a/b'"),
     ({"start_date": "2024-01-06"}, "is closed on 2024-01-06"), ({"method.return_type": "total"}, "gross, net, price")],
)  # fmt: skip
def test_a_bad_definition_names_its_cause(ledger, settings, cause):
    with pytest.raises(InvalidInputError, match=cause):
        ledger.create(template="equity-weights", settings=settings)
    assert ledger.position == 0


def test_an_unknown_index_gets_a_suggestion(ledger):
    two_shares(ledger)
    with pytest.raises(NotFoundError, match="Did you mean 'TWO'"):
        ledger.index("TW0")


def test_an_id_cannot_be_taken_by_another_definition(ledger):
    two_shares(ledger)
    with pytest.raises(RefusedError, match="TWO exists, with another definition"):
        two_shares(ledger, decimals=4)


def test_the_same_number_in_other_digits_is_a_duplicate(ledger):
    index, before = two_shares(ledger), ledger.position
    assert index.record("prices", price("2024-01-03", "AAA", "102.00")).files[0].duplicates == 1
    assert ledger.position == before


@pytest.mark.slow
def test_the_same_action_in_two_files_applies_once(ledger):
    index, split = two_shares(ledger), "ex_date,instrument,type,new,old\n2024-01-08,AAA,split,2,1"
    index.record("actions", upload(split, "one.csv"), upload(split, "two.csv"))
    index.record("actions", upload(f"{split}.0", "three.csv"))
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,52,52"))
    assert index.close().levels.rows[0][1] == 10 * 52 + 10 * 52


def test_a_different_value_for_a_published_day_refuses_the_whole_file(ledger):
    index, before = two_shares(ledger), ledger.position
    with pytest.raises(ConflictError, match="row 2: 2024-01-03 AAA = 103 differs from the recorded 102"):
        index.record("prices", upload("date,AAA\n2024-01-03,103\n2024-01-08,105"))
    assert ledger.position == before


def test_a_late_fact_is_judged_by_its_effect(ledger):
    index = two_shares(ledger)
    index.record("prices", price("2024-01-03", "OTHER", 7), price("2023-12-29", "AAA", 99))
    index.record("actions", upload("ex_date,instrument,type,amount\n2024-01-04,AAA,dividend,2"))
    with pytest.raises(ConflictError, match="is late"):
        index.record("actions", upload(DIVIDEND.replace("01-08", "01-04")))
    index.verify()


def test_a_change_of_holdings_alone_is_a_conflict(ledger):
    with pytest.raises(ConflictError):
        two_shares(ledger).record("members", upload("date,instrument,weight\n2024-01-05,AAA,1"))


def test_an_unpublished_value_is_superseded_and_an_old_file_does_not_bring_it_back(ledger):
    index = two_shares(ledger, close=False)
    index.record("prices", price("2024-01-03", "AAA", 104))
    assert index.record("prices", upload(PRICES)).files[0].outdated == 1
    assert index.close(dry_run=True).levels.rows[1][1] == 1020
    index.record("prices", upload(PRICES), reinstate=True)
    assert index.close().levels.rows[1][1] == 1010


def test_a_withdrawn_dividend_is_gone_now_and_still_there_as_of_before(ledger):
    index = two_shares(ledger)
    recorded = index.record("actions", upload(DIVIDEND)).position
    withdrawn = index.withdraw(
        "actions", upload("ex_date,instrument,type\n2024-01-08,AAA,special_dividend"), reason="No"
    )
    assert (len(index.inputs("actions")), len(index.inputs("actions", as_of=recorded))) == (0, 1)
    assert index.withdraw("actions", upload(DIVIDEND), reason="No").position == withdrawn.position


def test_a_fact_that_a_level_used_cannot_be_withdrawn(ledger):
    with pytest.raises(ConflictError, match="--withdraw"):
        two_shares(ledger).withdraw("prices", price("2024-01-03", "AAA", 102), reason="Wrong")


def test_a_dry_run_counts_and_records_nothing(ledger):
    index, before = two_shares(ledger), ledger.position
    file = upload("date,AAA\n2024-01-03,102\n2024-01-04,1\n2024-01-08,105")
    (report,) = index.record("prices", file, dry_run=True).files
    assert (report.recorded, report.duplicates, len(report.conflicts), ledger.position) == (1, 1, 1, before)


def test_one_file_feeds_every_index_that_needs_it_in_one_transaction(ledger):
    one, two = two_shares(ledger, "ONE"), two_shares(ledger, "TWO", close=False)
    ledger.create(template="decrement")
    before = ledger.position
    with pytest.raises(ConflictError):
        ledger.record("prices", upload("date,AAA\n2024-01-05,1"))
    assert ledger.record("prices", upload("date,AAA,OTHER\n2024-01-08,105,7")).position == before + 1
    assert [list(index.inputs("prices", "2024-01-08")["instrument"]) for index in (one, two)] == [["AAA"]] * 2


def test_frames_go_in_and_come_out(ledger):
    index = two_shares(ledger)
    days = pd.to_datetime(["2024-01-08", "2024-01-09"]).tz_localize("Europe/Berlin")
    index.record("prices", pd.DataFrame({"AAA": [106.0, 108], "BBB": [None, 53]}, index=days))
    index.close()
    assert list(index.levels().loc["2024-01-08":, "level"]) == [5 * 106 + 10 * 52, 5 * 108 + 10 * 53]
    assert index.record("prices", index.inputs("prices")).files[0].recorded == 0


def test_each_input_of_a_day_leads_to_its_original_file(ledger):
    inputs = two_shares(ledger).explain("2024-01-03").inputs.records()
    (row,) = [row for row in inputs if row["kind"] == "prices" and "AAA" in row.values()]
    assert (row["file"], row["by"]) == ("prices.csv", "operator")
    assert ledger.document(row["sha256"]) == upload(PRICES).content
