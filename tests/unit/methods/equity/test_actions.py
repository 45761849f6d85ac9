"""Currencies of actions, what the guideline says beside its formulas, and the committee's decisions."""

from decimal import Decimal

import pytest
from pytest import approx

from indexledger import StoppedError
from indexledger.domain.facts.kinds import Members
from tests.support.markets import day
from tests.support.stages import amended
from tests.unit.methods.equity.small_market import (
    START,
    decision,
    held,
    in_steps,
    level,
    listed,
    members,
    rates,
    then,
    warnings,
)

SWEDISH = "instrument,currency\nA,SEK"


def germany(*settings, **inputs):
    return listed(*settings, template="germany30-ar", **inputs)


def test_a_dividend_converts_at_the_rates_of_the_day_before():
    fx = rates(EURSEK=10) + "2024-01-03,EURUSD,1.25\n2024-01-04,EURUSD,1.2"
    scenario = listed(actions=["2024-01-04,A,dividend,1,,,,,,,USD"], A=then(jan_04=92), instruments=SWEDISH, fx=fx)
    assert level(scenario, "2024-01-04") == approx(1000)  # one dollar was 10 / 1.25 = 8 kronor
    used = scenario.run("2024-01-04").last_day.workings().inputs
    assert ("2024-01-03", "EURUSD", "london") in [one.key for one in used]


def test_a_rights_price_converts_too():
    actions = ["2024-01-04,A,rights,,1,4,5,0,,,EUR"]
    scenario = listed(actions=actions, A=then(jan_04=90), instruments=SWEDISH, fx=rates(EURSEK=10))
    assert level(scenario, "2024-01-04") == approx(1000)  # the right is worth (100 - 50) / 5


@pytest.mark.parametrize(("own", "stated"), [("GBX", "0.07,,,,,,,GBP"), ("GBP", "700,,,,,,,GBX")])
def test_pounds_and_pence_convert_exactly_and_need_no_rate(own, stated):
    actions, instruments = [f"2024-01-04,A,dividend,{stated}"], f"instrument,currency\nA,{own}"
    scenario = listed("currency=GBP", actions=actions, A=then(jan_04=""), instruments=instruments)
    assert held(scenario, "2024-01-04", "price")["A"] == 93


@pytest.mark.parametrize(
    ("stated", "said"), [("USD", "No EURUSD rate on or before 2024-01-03"), ("$", "give its currency")]
)
def test_a_dividend_that_cannot_be_converted_stops_on_its_day(stated, said):
    with pytest.raises(StoppedError, match=said) as stop:
        listed(actions=[f"2024-01-04,A,dividend,1,,,,,,,{stated}"]).run("2024-01-09")
    assert stop.value.day == day("2024-01-04")


def test_a_share_that_names_no_currency_has_the_definitions_default():
    scenario = listed("currency=USD", "instrument_currency=EUR", fx=rates(EURUSD=1.25))
    assert held(scenario, START) == {"A": 4, "B": 4}


@pytest.mark.parametrize(
    ("settings", "disadvantage", "taken"),
    [
        ((), "", 3),
        ((), "0", 0),
        ((), "1", 1),
        (("method.version=1",), "", 0),
        (("method.empty_disadvantage=zero",), "", 0),
    ],
)
def test_an_empty_disadvantage_is_the_last_ordinary_dividend(settings, disadvantage, taken):
    earlier = ["2023-03-01,A,dividend,9", "2023-06-01,A,dividend,3", "2023-09-01,A,special_dividend,5"]
    scenario = germany(*settings, actions=[*earlier, f"2024-01-22,A,rights,,1,4,60,{disadvantage}"])
    assert in_steps(scenario, "2024-01-22") == approx(500 + 500 * 100 / (100 - (100 - 60 - taken) / 5))


def test_the_last_dividend_follows_a_rename_and_a_split():
    actions = [
        "2023-06-01,Z,dividend,6",
        "2023-07-03,Z,rename,,,,,,A",
        "2023-08-01,A,split,,2,1",
        "2024-01-22,A,rights,,1,4,60",
    ]
    assert in_steps(germany(actions=actions), "2024-01-22") == approx(500 + 500 * 100 / (100 - (100 - 60 - 3) / 5))


@pytest.mark.parametrize(("version", "carried"), [(1, 100), (2, 96)])
def test_in_a_price_return_an_ordinary_dividend_lowers_the_carried_price(version, carried):
    settings = ("method.return_type=price", f"method.version={version}")
    scenario = listed(*settings, actions=["2024-01-04,A,dividend,4"], A=then(jan_04=""))
    assert level(scenario, "2024-01-04") == 500 + 5 * carried


@pytest.mark.parametrize(
    ("version", "list_date", "price", "names"),
    [
        (2, "2024-01-10", 120, "AB"),
        (2, "2024-01-10", "", "B"),
        (2, "2024-01-04", 120, "B"),
        (1, "2024-01-10", 120, "B"),
    ],
    ids=["it trades on", "it has not traded since", "the list is not later", "version 1"],
)
def test_a_later_list_readmits_a_share_that_outlives_a_bid(version, list_date, price, names):
    lists = members(START, "AB", list_date, "AB")
    inputs = {"actions": ["2024-01-04,A,takeover"], "A": then(jan_05=price), "members": lists}
    scenario = germany(f"method.version={version}", **inputs)
    assert "".join(held(scenario, "2024-02-07")) == names
    assert level(scenario, "2024-02-08") == approx(1000)


def test_a_share_readmitted_after_the_selection_day_still_follows_its_split():
    actions, lists = ["2024-01-15,A,takeover", "2024-01-29,A,split,,2,1"], members(START, "AB", "2024-01-22", "AB")
    assert held(germany(actions=actions, A=then(jan_29=50), members=lists), "2024-02-07") == approx({"A": 10, "B": 5})


@pytest.mark.parametrize(("price", "expected"), [(None, 1050), ("30", 650), ("0", 500)])
def test_the_committee_removes_a_member_at_its_price_or_at_another(price, expected):
    scenario = germany(A=then(jan_04=110, jan_05=130), decisions=decision("2024-01-04", "remove", "A", price))
    assert level(scenario, "2024-01-04") == level(scenario, "2024-01-05") == approx(expected)
    assert held(scenario, "2024-02-07") == approx({"B": expected / 100})
    result = scenario.run("2024-01-04")
    assert result.breaches == []
    assert "decisions" in [one.kind for one in result.last_day.workings().inputs]


def test_a_removal_leaves_another_member_frozen():
    inputs = {"actions": ["2024-01-03,B,delisting"], "members": members(START, "ABCD"), "C": 100, "D": 100}
    scenario = germany(decisions=decision("2024-01-04", "remove", "A"), **inputs)
    assert held(scenario, "2024-01-05") == approx(dict.fromkeys("BCD", 10 / 3))


def test_the_committee_calls_a_rebalance():
    scenario = germany(A=then(jan_03=125), decisions=decision("2024-01-04", "rebalance"))
    assert held(scenario, "2024-01-04", "weight") == approx({"A": 0.5, "B": 0.5})


@pytest.mark.parametrize("date", ["2024-01-04", "2024-02-07"], ids=["an ordinary day", "an adjustment day"])
def test_the_day_on_which_the_last_member_leaves_has_a_level_and_no_later_day_has(date):
    scenario = germany("method.extraordinary=remove", actions=[f"{date},A,delisting", f"{date},B,merger"])
    result = scenario.run(date)
    assert (result.levels[day(date)], result.dead_end.day, result.last_day.holdings()) == (1000, day(date), [])
    with pytest.raises(StoppedError, match=f"stops at {date}"):
        scenario.run("2024-02-09")


@pytest.mark.parametrize(("names", "said"), [("AC", "it adds C and drops B"), ("AB", "")])
def test_a_list_that_changes_the_members_after_the_selection_day_is_named(names, said):
    text = warnings(germany(C=100, members=members(START, "AB", "2024-01-11", names)), "2024-02-07")
    assert text.endswith(said) if said else not text


@pytest.mark.parametrize(
    ("actions", "said"),
    [
        (["2024-01-04,AA,split,,2,1"], "AA is no member, and has no price"),
        (["2024-01-03,A,takeover", "2024-01-04,A,dividend,1"], "dividend of A on 2024-01-04 is not applied"),
        (["2024-01-04,A,rights,,1,4,6000"], "the right is worth nothing"),
        (["2014-01-04,A,split,,2,1"], "on or before the start"),
    ],
)
def test_an_action_that_never_applies_is_named(actions, said):
    assert said in warnings(listed(actions=actions), "2024-01-05")


def test_an_action_of_a_priced_share_that_is_no_member_is_no_news():
    assert warnings(listed(actions=["2024-01-04,C,dividend,1"], C=50), "2024-01-05") == ""


def share_list(date, **counts):
    return [Members(day(date), dict.fromkeys(counts), {name: Decimal(count) for name, count in counts.items()})]


@pytest.mark.parametrize("template", ["equity-weights", "germany30-ar", "equity-market-cap"])
def test_an_opening_list_of_index_shares_is_bought_as_it_is(template):
    scenario = listed(template=template, members=share_list(START, A=300, B=200), B=50)
    assert held(scenario, START) == approx({"A": 7.5, "B": 5})
    assert held(scenario, "2024-01-03", "index_shares") == {"A": 300, "B": 200}
    assert held(scenario, START, "divisor")["A"] == approx(40_000 / 1000)


def test_index_shares_follow_a_split_since_their_list():
    scenario = listed(members=share_list("2023-12-28", A=100, B=100), actions=["2023-12-29,A,split,,3,1"])
    assert held(scenario, START, "index_shares") == {"A": 300, "B": 100}


def test_index_shares_that_equal_weights_do_not_use_are_named():
    scenario = germany(members=share_list(START, A=3, B=1) + share_list("2024-01-10", A=3, B=1))
    assert "shares on the members list of 2024-01-10 are not used" in warnings(scenario, "2024-02-07")
    assert held(scenario, "2024-02-07") == approx({"A": 5, "B": 5})


def test_a_dividend_is_reinvested_across_the_index_through_the_divisor():
    scenario = listed("method.reinvestment=index", actions=["2024-01-04,A,dividend,10"], A=then(jan_04=90))
    assert held(scenario, "2024-01-04") == approx(dict.fromkeys("AB", 5 * 1000 / 950))
    assert held(scenario, "2024-01-04", "index_shares") == {"A": 5, "B": 5}
    assert held(scenario, "2024-01-04", "divisor")["A"] == approx(0.95)


def test_an_index_that_reinvests_in_all_members_takes_up_its_rights():
    scenario = listed("method.reinvestment=index", actions=["2024-01-04,A,rights,,1,4,50"], A=then(jan_04=90))
    assert held(scenario, "2024-01-04", "index_shares") == {"A": 6.25, "B": 5}
    assert held(scenario, "2024-01-04", "divisor")["A"] == approx((1000 + 1.25 * 50) / 1000)
    assert level(scenario, "2024-01-04") == approx(1000)


def test_an_amendment_changes_the_reinvestment_from_its_date():
    scenario = listed(
        actions=["2024-01-04,A,dividend,10", "2024-01-23,B,dividend,10"], A=then(jan_04=90), B=then(jan_23=90)
    )
    shares = held(amended(scenario, "2024-01-15", reinvestment="index"), "2024-01-23")
    assert shares == approx({"A": 5 * 100 / 90 * 1000 / 950, "B": 5 * 1000 / 950})


def test_the_coming_rebalance_takes_the_list_of_its_own_day_and_names_what_it_lacks():
    scenario = germany(
        members=members(START, "AB", "2024-02-07", "AC"), C=100, instruments="instrument,currency\nC,USD"
    )
    with pytest.raises(StoppedError, match="No EURUSD rate"):
        scenario.run("2024-02-06").last_day.coming()
