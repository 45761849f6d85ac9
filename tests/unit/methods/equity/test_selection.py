"""Screens, ranks, buffers and caps. A, B, C and D cost 100 and have 40, 30, 20 and 10 shares."""

import pytest
from pytest import approx

from indexledger import InvalidInputError, StoppedError
from tests.support.markets import day, define
from tests.support.stages import amended
from tests.unit.methods.equity.small_market import (
    START,
    held,
    in_steps,
    level,
    market,
    members,
    rates,
    selection,
    then,
    warnings,
)

SELECTION, REBALANCE = "2024-03-01", "2024-03-15"
SHARES = f"date,instrument,shares,free_float\n{START},A,40\n{START},B,30\n{START},C,20\n{START},D,10"


def largest(count, *settings, template="equity-market-cap", rows=(), **inputs):
    plain = (f"method.selection.count={count}", "method.cap.percent=100", "method.return_type=gross")
    given = {**dict.fromkeys("ABCD", 100), "shares": "\n".join([SHARES, *rows]), **inputs}
    return market(template, *plain, *settings, **given)


def weights(scenario, date):
    return {name: row["weight"] for name, row in selection(scenario, date).items() if row["selected"]}


def test_market_value_is_floating_shares_at_the_days_price_and_rate():
    scenario = largest(
        2, rows=[f"{START},E,200,0.25"], E=90, instruments="instrument,currency\nE,USD", fx=rates(EURUSD=1.25)
    )
    assert selection(scenario, START)["E"]["market_cap"] == approx(200 * 0.25 * 90 / 1.25)
    assert weights(scenario, START) == approx({"A": 4000 / 7600, "E": 3600 / 7600})
    assert held(scenario, START, "index_shares") == {"A": 40, "E": 50}
    assert held(scenario, START, "divisor")["A"] == approx(7.6)


def test_a_tie_goes_to_the_smaller_identifier():
    assert list(weights(largest(2, rows=[f"{START},AA,30"], AA=100), START)) == ["A", "AA"]


@pytest.mark.parametrize(("stay_rank", "names"), [(3, "AB"), (2, "AC")])
def test_a_member_that_slips_stays_within_the_buffer(stay_rank, names):
    buffers = ("method.selection.enter_rank=1", f"method.selection.stay_rank={stay_rank}")
    assert "".join(held(largest(2, *buffers, rows=["2024-02-01,C,35"]), REBALANCE)) == names


def test_each_candidate_that_is_left_out_has_its_reason():
    rules = ("method.selection.min_free_float=0.2", 'method.selection.exclude.sector=["Tobacco"]')
    inputs = {"instruments": "instrument,sector\nA,Tobacco", "actions": ["2024-02-01,B,delisting"], "F": 100}
    rows = ["2024-02-01,C,20,0.2", "2024-02-01,D,10,0.19", f"{START},E,99"]
    found = selection(largest(3, *rules, rows=rows, members=members(START, "ABCDEF"), **inputs), SELECTION)
    assert {name: row["reason"] for name, row in found.items()} == {
        "C": "rank 1 is within the first 3",
        "A": "sector Tobacco is excluded",
        "B": "it is out after the delisting of B on 2024-02-01",
        "D": "its free float of 0.19 is below 0.2",
        "E": "it has no price by then",
        "F": "it has no shares row by then",
    }


def test_a_later_shares_row_readmits_a_share_that_outlives_a_bid():
    assert list(held(largest(2, actions=["2024-01-10,A,takeover"], rows=["2024-02-01,A,40"]), REBALANCE)) == ["A", "B"]


@pytest.mark.parametrize(
    ("action", "price", "count"),
    [("split,,4,1", 25, 160), ("rights,,1,4,50", 90, 50), ("rights,,1,4,100", 100, 40), ("dividend,5", 95, 40)],
)
def test_shares_outstanding_follow_the_actions_since_their_row(action, price, count):
    scenario = largest(4, actions=[f"2024-01-10,A,{action}"], A=then(jan_10=price, mar_18=price * 1.1))
    assert held(scenario, REBALANCE, "index_shares")["A"] == count
    assert in_steps(scenario, "2024-03-18") == level(scenario, "2024-03-18")


def test_a_split_delivered_twice_does_not_lift_a_candidate_in_unseen():
    scenario = largest(2, actions=["2024-01-10,C,split,,2,1", "2024-01-11,C,split,,2,1"], C=then(jan_11=50))
    assert [(str(breach.date), breach.subject) for breach in scenario.run(REBALANCE).breaches] == [(REBALANCE, "C")]


def test_a_shares_row_follows_a_rename():
    scenario = largest(2, actions=["2024-01-10,A,rename,,,,,,Z"], A=then(jan_10=""), Z={"2024-01-10": 100})
    assert held(scenario, REBALANCE, "index_shares") == {"B": 30, "Z": 40}


def test_the_cap_is_applied_until_nobody_is_over_it():
    # 40 is cut to 32, which lifts 30 to 34, which is cut in turn.
    assert weights(largest(4, "method.cap.percent=32"), START) == approx({"A": 0.32, "B": 0.32, "C": 0.24, "D": 0.12})


def test_a_group_shares_its_cap_in_proportion():
    scenario = largest(4, "method.cap.percent=49", "method.cap.by=issuer", instruments="instrument,issuer\nA,X\nB,X")
    assert weights(scenario, START) == approx({"A": 0.28, "B": 0.21, "C": 0.34, "D": 0.17})


def test_a_cap_applies_to_a_lists_weights_too():
    lists = f"date,instrument,weight\n{START},A,0.7\n{START},B,0.2\n{START},C,0.1"
    scenario = market("equity-weights", "method.cap.percent=55", members=lists, **dict.fromkeys("ABC", 100))
    assert held(scenario, START, "weight") == weights(scenario, START) == approx({"A": 0.55, "B": 0.3, "C": 0.15})


def test_after_the_selection_a_spin_off_joins_and_a_removed_share_is_not_replaced():
    actions = ["2024-03-05,A,spin_off,,1,2,40,,S", "2024-03-06,B,delisting"]
    scenario = largest(2, actions=actions, A=then(mar_05=80), S={"2024-03-05": 40})
    assert held(scenario, REBALANCE, "index_shares") == {"A": 40, "S": 20}
    assert level(scenario, "2024-03-18") == approx(1000)


@pytest.mark.parametrize(
    ("settings", "inputs", "said"),
    [
        ((), {"shares": "date,instrument,shares"}, "No instrument has a shares row"),
        (("method.cap.percent=20",), {}, "add up to 80%"),
        (('method.selection.include.country=["FR"]',), {}, "4 left out because it has no country"),
        ((), {"instruments": "instrument,currency\nD,USD"}, "No EURUSD rate"),
        ((), {"rows": ["2023-06-01,E,5"], "E": 1, "actions": ["2023-07-03,E,rights,,1,2,3"]}, "No price of E before"),
    ],
)
def test_a_selection_that_cannot_be_made_stops_and_says_why(settings, inputs, said):
    with pytest.raises(StoppedError, match=said):
        largest(4, *settings, **inputs).run(START)


def test_a_selection_that_fails_stops_the_rebalance_and_no_earlier_day():
    scenario = largest(2, rows=["2024-02-01,E,99"], E=100, instruments="instrument,currency\nE,USD")
    with pytest.raises(StoppedError, match=f"For the selection of {SELECTION}: No EURUSD") as stop:
        scenario.run("2024-03-29")
    assert stop.value.day == day(REBALANCE)


def test_places_that_stay_empty_are_named():
    assert "fills 4 of its 5 places" in warnings(largest(5), START)


def test_an_amendment_between_selection_and_rebalance_governs_the_rebalance():
    scenario = amended(largest(2), "2024-03-08", selection={"count": 3})
    assert list(held(scenario, REBALANCE)) == ["A", "B", "C"]


def test_germany_30_lets_only_new_listings_in_between_its_yearly_reviews():
    inputs = {
        "rows": ["2024-01-05,C,90", "2024-03-01,N,35", "2024-03-01,M,5"],
        "N": {"2024-03-01": 100},
        "M": {"2024-03-01": 100},
    }
    scenario = largest(2, "method.selection.enter_rank=2", template="germany30-ar", **inputs)
    assert list(held(scenario, "2024-05-02")) == ["A", "B"]  # N is third, behind C and A

    scenario = largest(3, template="germany30-ar", **inputs | {"rows": ["2024-01-05,D,90", *inputs["rows"][1:]]})
    assert list(held(scenario, "2024-02-07")) == ["A", "B", "C"]
    assert "only shares that are new" in selection(scenario, "2024-01-10")["D"]["reason"]
    assert held(scenario, "2024-05-02", "weight") == approx(dict.fromkeys("ABN", 1 / 3))
    assert list(held(scenario, "2024-08-07")) == ["A", "D", "N"]


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("method.version=1", "need version 2"),
        ("method.selection.enter_rank=51", "must not be above the count"),
        ("method.selection.full_review_months=[8]", "one of method.schedule.months"),
        ("method.cap.by=isuer", "issuer"),
    ],
)
def test_rules_that_cannot_work_are_refused(setting, said):
    with pytest.raises(InvalidInputError, match=said):
        define("equity-market-cap", setting)
