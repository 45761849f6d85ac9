"""What a newcomer to the command line or to pandas does first, and the mistakes that go with it."""

import numpy as np
import pandas as pd
import pytest

from indexledger import InvalidInputError, Ledger, NotFoundError, ReadOptions, StoppedError
from tests.support.ledgers import PRICES, command_line, levels_of, two_shares, upload


@pytest.fixture
def book():
    with Ledger.open(":memory:", by="operator") as opened:
        yield opened


@pytest.mark.parametrize(
    ("template", "said"),
    [
        ("equity-weights", "100 EUR on 2020-01-01.\nIt reads prices, members, actions, instruments, fx, tax:"),
        ("equity-market-cap", "fx, tax, shares:"),
        ("basket", "It reads prices, instruments, fx:"),
    ],
)
def test_create_says_where_the_index_starts_and_only_the_inputs_that_it_reads(tmp_path, template, said):
    assert said in command_line("create", "--template", template, "--ledger", tmp_path / "new.db").out


def test_a_basket_that_names_an_index_must_say_whether_it_copies_its_levels(book):
    two_shares(book)
    with pytest.raises(InvalidInputError, match=r'set method.underlyings = \["TWO"]'):
        book.create(template="basket", method={"weights": {"TWO": 1}})
    for id, underlyings in (("COPIED", ["TWO"]), ("IMPORTED", [])):
        book.create(template="basket", id=id, method={"weights": {"TWO": 1}, "underlyings": underlyings})
    assert book.indices() == ["COPIED", "IMPORTED", "TWO"]


def test_a_missing_argument_is_named():
    assert "Give --out and its value." in command_line("factsheet", "X", status=2).err


def test_a_templates_name_is_not_taken_for_a_missing_file(book):
    with pytest.raises(InvalidInputError, match="give --template basket"):
        book.create("basket")


def test_a_definition_takes_values_from_pandas_and_a_part_of_a_method(book):
    weights = pd.Series({"AAA": 0.5, "BBB": 0.5})
    start = {"start_date": pd.Timestamp("2024-01-02"), "start_level": np.int64(100)}
    index = book.create(template="basket", **start, method={"weights": weights})
    index.record("prices", upload(PRICES))
    index.close()
    assert levels_of(index) == ["100.00", "101.00", "102.00", "104.00"]


def test_a_stacked_frame_is_read_as_the_wide_one(book):
    wide = pd.DataFrame({"AAA": [1, 2], "BBB": [3, np.nan]}, pd.to_datetime(["2024-01-02", "2024-01-03"]))
    index = book.create(template="equity-weights")
    index.record("prices", wide.stack())
    assert index.inputs("prices")[["instrument", "price"]].values.tolist() == [["AAA", 1], ["BBB", 3], ["AAA", 2]]
    with pytest.raises(InvalidInputError, match="Give the kind of input first"):
        index.record(wide, "prices")


def test_an_index_stands_for_its_id_and_a_family_is_read_as_one_frame(book):
    family = [two_shares(book, id, close=False, family="PAIR") for id in ("A", "B")]
    book.record("prices", upload("date,AAA,BBB\n2024-01-08,110,55"), indices=family)
    book.close_all(indices=family)
    assert book.levels("PAIR", "2024-01-08")[["index", "level"]].values.tolist() == [["A", 1100], ["B", 1100]]
    differences = book.reconcile("PAIR", upload("date,A,B\n2024-01-08,1100,1101"), first="2024-01-08")
    assert differences["index"].tolist() == ["B"]
    assert book.backtest(inputs_from=family[0], anchor=("2024-01-08", 110)).attrs["start_level"] == pytest.approx(100)


def test_a_back_test_says_what_is_wrong_with_its_start_or_its_anchor(book):
    two_shares(book)
    with pytest.raises(StoppedError, match="Try --set start_date=2024-01-02"):
        book.backtest(template="equity-weights", inputs_from="TWO")
    with pytest.raises(InvalidInputError, match="Write anchor="):
        book.backtest(inputs_from="TWO", anchor="2024-01-05=100")


def test_an_inherited_day_is_explained_by_its_origin_and_has_no_holdings(book):
    index = two_shares(book)
    index.record("history", upload("date,level\n2023-12-29,990.125", "theirs.csv"), source="The predecessor")
    fix = index.propose("history", upload("date,level\n2023-12-29,500.005", "fix.csv"), reason="Mistyped")
    before = book.position
    fix.approve(by="approver")

    first, day = index.explain("2023-12-29", as_of=before), index.explain("2023-12-29")
    assert str(first).startswith("TWO on 2023-12-29: 990.13 (published, revision 1)\n  This level is inherited.")
    assert first.inputs.only(["file", "source"]).rows == [("theirs.csv", "The predecessor")]
    assert day.revisions.only(["unrounded", "correction"]).rows == [(990.125, None), (500.005, "TWO-C1")]
    assert "end at 500.01" in index.stats().attrs["notes"][0]
    with pytest.raises(NotFoundError, match="is inherited, so there is no calculation"):
        index.holdings("2023-12-29")
    with pytest.raises(NotFoundError, match="has no level on 2023-12-28"):
        index.explain("2023-12-28")


@pytest.mark.parametrize(
    ("kind", "header", "is_warned"),
    [("rates", "AAA,BBB", True), ("cpi", "AAA,BBB", True), ("rates", "ESTR,OWN", False), ("cpi", "HICPXT,UK", False)],
)
def test_a_wide_file_that_may_hold_prices_is_not_taken_for_other_series_in_silence(book, kind, header, is_warned):
    file = upload(f"date,{header}\n2024-01-31,100,50")
    assert any("If they are prices" in text for text in book.record(kind, file).feed[0].warnings) == is_warned
    assert book.record(kind, file, options=ReadOptions(columns={"name": ""})).feed[0].warnings == []


def test_holdings_that_cannot_be_read_are_not_only_refused_as_levels(book):
    index, theirs = two_shares(book), upload("date,instrument,weight\n2024-01-05,AAA,50\n2024-01-05,BBB,50")
    with pytest.raises(InvalidInputError, match="give --holdings"):
        index.reconcile(theirs)
    with pytest.raises(InvalidInputError, match="give --percent"):
        index.reconcile(theirs, holdings=True)


def test_a_fund_index_stops_at_a_misnamed_rate_and_at_a_bad_print_and_names_each(book):
    method = {"weights": {"FUND": 1}, "window": 2}
    index = book.create(template="bond-funds-vt", start_date="2024-01-18", method=method)
    # No volatility gives the cap of 150%, so a loss of 99% takes the level below zero.
    index.record("prices", pd.DataFrame({"FUND": [100, 100, 100, 100, 1]}, pd.bdate_range("2024-01-15", periods=5)))
    index.record("rates", upload("date,name,rate\n2024-01-18,EURIBOR,3"))
    with pytest.raises(StoppedError, match=r"No EURIBOR3M rate .* on record are named EURIBOR"):
        index.close()
    index.record("rates", upload("date,name,rate\n2024-01-18,EURIBOR3M,3"))
    with pytest.raises(StoppedError, match=r"must be above zero(?s:.*)The NAV of FUND moved -99.0%"):
        index.close()
