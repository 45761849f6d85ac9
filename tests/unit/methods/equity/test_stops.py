"""Actions that are almost surely wrong stop the close, or warn where the definition lacks the guard."""

import pytest
from msgspec import structs

from indexledger.domain.index.definition import Guards
from tests.support.markets import Scenario
from tests.unit.methods.equity.small_market import START, listed, members, then, warnings


def stops(scenario, through="2024-01-26"):
    """Alike in one run, and with a stop on each date."""
    found = scenario.run(through).breaches
    steps = scenario.run_in_steps(scenario.dates(max(scenario.run(through).levels)))
    assert [breach for step in steps for breach in step.breaches] == found
    return [(str(breach.date), breach.text) for breach in found]


@pytest.mark.parametrize(
    ("action", "price", "hint"),
    [
        ("split,,6,5", 100, "already adjusted"),
        ("split,,3,1", 100, "already adjusted"),
        ("split,,8,9", 100 * 8 / 9, "upside down"),
        ("dividend,18", 99.82, "in cents"),
        ("rights,,1,2,40,0", 100, "ex-date wrong"),
        ("spin_off,,1,2,40,,C", 100, "already adjusted"),
    ],
)
def test_a_price_that_contradicts_the_action_stops_the_close_once(action, price, hint):
    ((date, text),) = stops(listed(actions=[f"2024-01-04,A,{action}"], A=then(jan_04=price), C=40))
    assert date == "2024-01-04"
    assert hint in text


@pytest.mark.parametrize(("action", "price"), [("split,,21,20", 100), ("dividend,13.5", 100), ("split,,5,4", 94)])
def test_a_small_action_or_a_price_that_mostly_follows_it_passes(action, price):
    assert stops(listed(actions=[f"2024-01-04,A,{action}"], A=then(jan_04=price))) == []


def test_the_first_price_is_judged_however_late_it_comes():
    scenario = listed(actions=["2024-01-04,A,split,,5,4"], A=then(jan_04="", jan_10=100))
    assert [date for date, _ in stops(scenario)] == ["2024-01-10"]


@pytest.mark.parametrize(
    ("actions", "said"),
    [
        (["2024-01-22,C,split,,5,4"], "contradicts"),
        (["2024-01-22,C,dividend,1", "2024-01-23,C,dividend,1"], "ex-date moved"),
        (["2023-12-01,Z,rename,,,,,,C", "2024-01-22,Z,dividend,1"], "Z became C"),
    ],
)
def test_a_joining_members_actions_are_checked_when_it_joins(actions, said):
    scenario = listed(template="germany30-ar", actions=actions, C=100, members=members(START, "AB", "2024-01-10", "AC"))
    ((date, text),) = stops(scenario, "2024-02-08")
    assert date == "2024-02-07"
    assert said in text


@pytest.mark.parametrize(
    ("second", "count"),
    [
        ("2024-01-18,A,dividend,1", 1),
        ("2024-01-19,A,dividend,1", 0),
        ("2024-01-09,A,dividend,1.5,,,,,,X1", 1),
        ("2024-01-09,A,dividend,1.5,,,,,,X2", 0),
        ("2024-01-08,A,dividend,1,,,,,,X2", 1),
        ("2024-01-09,A,special_dividend,1", 0),
        ("2024-01-09,B,dividend,1,,,,,,X1", 0),
    ],
)
def test_a_like_action_within_ten_days_was_moved(second, count):
    assert len(stops(listed(actions=["2024-01-08,A,dividend,1,,,,,,X1", second]))) == count


def test_a_moved_takeover_is_found_after_its_member_has_left():
    scenario = listed("method.extraordinary=remove", actions=["2024-01-04,A,takeover", "2024-01-10,A,takeover"])
    assert [date for date, _ in stops(scenario)] == ["2024-01-10"]


@pytest.mark.parametrize(("former", "count"), [(then(jan_04=""), 1), (then(jan_04="", jan_09=7), 0)])
def test_an_action_under_a_former_identifier_stops_unless_another_share_has_taken_it(former, count):
    actions = ["2024-01-04,A,rename,,,,,,C", "2024-01-11,A,dividend,2"]
    assert len(stops(listed(actions=actions, A=former, C={"2024-01-04": 100}))) == count


def test_a_definition_that_lacks_the_guards_only_warns():
    actions = ["2024-01-03,B,split,,5,4", "2024-01-04,A,rename,,,,,,C", "2024-01-08,A,dividend,2"]
    actions += ["2024-01-09,B,dividend,1", "2024-01-10,B,dividend,1"]
    guarded = listed(actions=actions, A=then(jan_04=""), C={"2024-01-04": 100})
    released = Scenario(structs.replace(guarded.definition, guards=Guards()), facts=guarded.facts)

    assert len(stops(guarded)) == 3
    assert stops(released) == []
    assert all(text in warnings(released, "2024-01-26") for _, text in stops(guarded))
