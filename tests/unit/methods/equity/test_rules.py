"""The Germany 30 guideline and the equity pitfalls, rule by rule. The index starts with 5 shares each of A and B."""

import pytest

from indexledger import StoppedError
from indexledger.domain.engine.calculate import schedule
from tests.support.markets import Scenario, csv_of, day, define, weekdays

ACTIONS = "ex_date,instrument,type,amount,new,old,price,disadvantage,other"
MEMBERS = "date,instrument\n2024-01-02,A\n2024-01-02,B"
DAYS = [str(date) for date in weekdays("2024-01-02", "2024-05-31")]
PLAIN = ("start_date=2024-01-02", "method.decrement_percent=0", "method.target_count=0")
GERMAN = "instrument,country\nA,DE\nB,DE"
ADJUSTMENT = "2024-02-07"  # Its selection day is 10 January.


def index(*actions, settings=(), a=None, c=None, members=MEMBERS, instruments=GERMAN, **inputs):
    """Prices are 100. `a` and `c` give another price, or "" for none, from each of some dates."""

    def price(changes, date, usual):
        return next((value for since, value in reversed((changes or {}).items()) if since <= date), usual)

    prices = csv_of("date,A,B,C", [(date, price(a, date, 100), 100, price(c, date, "")) for date in DAYS])
    definition = define("germany30-ar", *PLAIN, *settings)
    actions = "\n".join([ACTIONS, *actions])
    return Scenario(definition, prices=prices, members=members, instruments=instruments, actions=actions, **inputs)


def level(scenario, date):
    return pytest.approx(scenario.levels(date)[date], rel=1e-14)


def shares(scenario, date):
    return {holding.instrument: holding.shares for holding in scenario.run(date).last_day.holdings()}


def test_the_decrement_takes_calendar_days_from_the_shares():
    scenario = index(settings=["method.decrement_percent=5"])
    assert level(scenario, "2024-01-08") == 1000 * (1 - 0.05 / 365) ** 3 * (1 - 0.05 * 3 / 365)


@pytest.mark.parametrize(
    ("selection", "adjustment"),
    [("2017-04-10", "2017-05-08"), ("2019-04-09", "2019-05-07"), ("2021-10-07", "2021-11-04"),
     ("2023-04-11", "2023-05-09"), ("2024-01-10", ADJUSTMENT)],
)  # fmt: skip
def test_the_schedule_waits_for_a_full_trading_day_everywhere(selection, adjustment):
    scenario = Scenario(define("germany30-ar"))
    (found,) = schedule(scenario.versions, scenario.market, day(selection), day(adjustment))
    assert (str(found.selection_day), str(found.adjustment_day)) == (selection, adjustment)


@pytest.mark.parametrize(("fixing", "ratio"), [("selection", 1), ("adjustment", 100 / 120)])
def test_weights_are_equal_on_the_day_that_fixes_them(fixing, ratio):
    scenario = index(a={"2024-01-15": 120}, settings=[f"method.weight_fixing={fixing}"])
    held = shares(scenario, ADJUSTMENT)
    assert held["A"] / held["B"] == pytest.approx(ratio)
    assert level(scenario, "2024-02-08") == 1100


@pytest.mark.parametrize(
    ("return_type", "type_", "net"),
    [("net", "dividend", 7.3625), ("gross", "dividend", 10), ("price", "dividend", 0),
     ("price", "special_dividend", 10)],
)  # fmt: skip
def test_a_dividend_is_reinvested_in_its_payer(return_type, type_, net):
    scenario = index(f"2024-01-04,A,{type_},10", a={"2024-01-04": 90}, settings=[f"method.return_type={return_type}"])
    assert level(scenario, "2024-01-04") == 500 + 5 * 100 / (100 - net) * 90


def test_tax_is_the_rate_on_the_ex_date():
    scenario = index("2024-01-04,A,dividend,10", tax="date,country,rate\n2024-01-04,DE,20\n2024-01-05,DE,50")
    assert shares(scenario, "2024-01-05")["A"] == pytest.approx(5 * 100 / 92)


def test_a_net_index_with_no_tax_rate_stops():
    with pytest.raises(StoppedError, match="NL"):
        index("2024-01-04,A,dividend,1", instruments="instrument,country\nA,NL").run("2024-01-04")


def test_a_dividend_of_the_whole_price_stops():
    with pytest.raises(StoppedError, match="not less than the previous close"):
        index("2024-01-04,A,dividend,100").run("2024-01-04")


@pytest.mark.parametrize("action", ["rights,,1,4,45,5", "spin_off,,1,2,20,,C"])
def test_a_right_or_a_spin_off_worth_ten_leaves_the_level(action):
    assert level(index(f"2024-01-04,A,{action}", a={"2024-01-04": 90}), "2024-01-05") == 1000


def test_a_right_that_is_worth_nothing_changes_nothing():
    assert shares(index("2024-01-04,A,rights,,1,4,120"), "2024-01-04")["A"] == 5


@pytest.mark.parametrize(
    ("action", "price", "held"),
    [("split,,7,1", 14, 700), ("capital_reduction,,1,4", 400, 25), ("par_value,,5,2", 40, 250)],
)
def test_a_ratio_gives_an_exact_number_of_shares(action, price, held):
    scenario = index(f"2024-01-04,A,{action}", a={"2024-01-04": price}, settings=["start_level=20000"])
    assert shares(scenario, "2024-01-04")["A"] == held


def test_a_split_on_a_rebalance_day_applies_once():
    scenario = index(f"{ADJUSTMENT},A,split,,2,1", a={ADJUSTMENT: 50})
    assert level(scenario, "2024-02-08") == 1000
    assert shares(scenario, ADJUSTMENT) == pytest.approx({"A": 10, "B": 5})


def test_a_dividend_comes_before_a_split_and_the_adjusted_close_is_carried():
    actions = ("2024-01-04,A,split,,2,1", "2024-01-04,A,dividend,10")
    scenario = index(*actions, a={"2024-01-04": ""}, settings=["method.return_type=gross"])
    held = scenario.run("2024-01-04").last_day.holdings()[0]
    assert (held.price, held.shares) == pytest.approx((45, 5 * 100 / 90 * 2))


def test_an_action_on_a_closed_day_applies_on_the_next():
    assert level(index("2024-01-06,A,split,,2,1", a={"2024-01-08": 50}), "2024-01-08") == 1000


@pytest.mark.parametrize("type_", ["merger", "takeover", "delisting", "nationalisation"])
def test_an_extraordinary_event_freezes_the_price_until_the_next_adjustment(type_):
    scenario = index(f"2024-01-04,A,{type_}", a={"2024-01-04": 110, "2024-01-05": 130})
    assert level(scenario, "2024-02-06") == 1050
    assert shares(scenario, ADJUSTMENT) == pytest.approx({"B": 10.5})


@pytest.mark.parametrize("treatment", ["freeze", "remove"])
def test_a_delisting_on_the_day_before_a_rebalance_leaves_the_level(treatment):
    scenario = index("2024-02-06,A,delisting", a={"2024-02-06": ""}, settings=[f"method.extraordinary={treatment}"])
    assert list(scenario.levels("2024-02-09").values())[-5:] == pytest.approx([1000] * 5)


def test_on_removal_the_acquirer_gets_its_shares_first():
    members = f"{MEMBERS}\n2024-01-02,C"
    settings = ["method.extraordinary=remove", "start_level=1500"]
    scenario = index("2024-01-04,A,merger,,1,2,,,B", c={DAYS[0]: 100}, members=members, settings=settings)
    assert shares(scenario, "2024-01-04") == pytest.approx({"B": 7.5 * 1.2, "C": 5 * 1.2})


def test_an_insolvent_member_counts_at_its_own_price_or_zero():
    scenario = index("2024-01-04,A,insolvency", a={"2024-01-04": 10, "2024-01-05": ""})
    assert list(scenario.levels("2024-01-05").values())[-2:] == [550, 500]
    assert scenario.run("2024-01-05").breaches == []


def test_a_rename_moves_the_shares():
    scenario = index("2024-01-04,A,rename,,,,,,C", a={"2024-01-04": ""}, c={"2024-01-04": 102})
    assert (shares(scenario, "2024-01-04"), level(scenario, "2024-01-04")) == ({"B": 5, "C": 5}, 1010)


def test_no_price_on_a_rebalance_day_is_the_last_close_and_a_fallback():
    result = index(a={ADJUSTMENT: "", "2024-02-08": 100}).run("2024-02-08")
    assert result.levels[day("2024-02-08")] == pytest.approx(1000)
    assert (day(ADJUSTMENT), "A") in [(note.date, note.subject) for note in result.notes if note.type == "fallback"]


def test_a_price_is_not_carried_past_the_limit():
    with pytest.raises(StoppedError, match="61 calculation days old"):
        index(a={"2024-01-04": ""}).run("2024-05-31")


@pytest.mark.parametrize(("price", "breaches"), [(140, 0), (140.01, 1), (60, 0), (0.96, 1)])
def test_a_move_of_over_forty_percent_is_a_breach(price, breaches):
    assert len(index(a={"2024-01-04": price}).run("2024-01-05").breaches) == breaches


def test_pence_are_a_unit_of_their_own():
    fx = csv_of("date,pair,spot", [(date, "EURGBP", 0.8) for date in DAYS])
    scenario = index(instruments="instrument,currency\nA,GBX", fx=fx)
    assert shares(scenario, "2024-01-02")["A"] == pytest.approx(500 / (100 / 100 / 0.8))


def test_a_foreign_share_never_converts_at_a_later_rate_or_at_one():
    with pytest.raises(StoppedError, match="No EURUSD rate on or before 2024-01-02"):
        index(instruments="instrument,currency\nA,USD", fx="date,pair,spot\n2024-01-03,EURUSD,1.1").run("2024-01-03")


def test_fewer_than_thirty_members_and_a_list_that_was_not_renewed_are_noted():
    notes = " ".join(note.text for note in index(settings=["method.target_count=30"]).run(ADJUSTMENT).notes)
    assert "has 2 of its 30 members" in notes
    assert "No new members list" in notes
