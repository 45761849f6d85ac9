"""Repayments in part, the deflation floor, the committee's decisions, and actions that look wrong."""

import pytest
from msgspec import structs

from indexledger import StoppedError
from indexledger.domain.engine.calculate import schedule
from indexledger.domain.index.definition import Guards
from tests.support.markets import Scenario, csv_of, day
from tests.unit.methods.bond.plain_bonds import BASE, DAYS, index, level, weights

B = {"instrument": "B"}
ACTIONS = "ex_date,instrument,type,price,amount,currency,action_id\n"
DECISIONS = "date,type,instrument,price\n"


def test_a_partial_call_pays_for_its_part_and_the_coupon_follows_the_rest():
    scenario = index({}, actions=f"{ACTIONS}2024-02-05,A,partial_call,102,250000000")
    assert level(scenario, "2024-02-20") == 1000 * (0.25 * (102 + 1.74) + 0.75 * (1.8 + 100.05)) / BASE


def test_a_sinking_fund_pays_par_on_a_coupon_date_after_the_whole_coupon():
    quotes = {(date, "A"): (90, 91) for date in DAYS}
    scenario = index({}, quotes=quotes, actions=f"{ACTIONS}2024-02-15,A,sinking_fund,,200000000")
    assert level(scenario, "2024-02-20") == 1000 * (1.8 + 0.2 * 100 + 0.8 * 90.05) / 91.41


@pytest.mark.parametrize("ex_date", ["2024-01-10", "2024-01-25", "2024-01-31"])
@pytest.mark.parametrize("restated", [False, True])
def test_an_instalment_reduces_the_next_nominal_once(ex_date, restated):
    rows = [B | {"date": ex_date, "amount_outstanding": 6 * 10**8}] * restated
    scenario = index({}, B, *rows, actions=f"{ACTIONS}{ex_date},B,sinking_fund,,400000000")
    for date in ("2024-01-31", "2024-02-29"):
        assert weights(scenario, date)["B"] == pytest.approx(6 / 16)


def test_instalments_can_make_a_bond_too_small_or_end_it():
    sunk = f"{ACTIONS}2024-01-08,B,sinking_fund,,600000000"
    assert "400,000,000 after repayments is below" in str(
        index({}, B, actions=sunk).run("2024-01-31").last_day.workings()
    )
    ended = index({}, B, actions=f"{sunk}\n2024-01-10,B,sinking_fund,,400000000")
    assert list(weights(ended, "2024-01-10")) == ["A", "CASH"]
    assert level(ended, "2024-01-11") == 1000 * (101.49 + 0.6 * 101.46 + 0.4 * 101.48) / (2 * BASE)


def test_a_bond_in_default_does_not_pay_its_sinking_fund():
    scenario = index({}, actions=f"{ACTIONS}2024-01-08,A,default\n2024-01-10,A,sinking_fund,,400000000")
    assert weights(scenario, "2024-01-11") == {"A": 1}
    assert "the bond is in default" in scenario.run("2024-01-11").notes[0].text


def test_a_bond_that_is_readmitted_in_the_month_of_its_removal_enters_at_its_ask():
    scenario = index({}, {"date": "2024-01-12"}, decisions=f"{DECISIONS}2024-01-10,remove,A")
    assert level(scenario, "2024-02-01") == 1000 * 101.48 / BASE * 101.70 / 102.69


@pytest.mark.parametrize(("floor", "principal"), [("true", 100), ("false", 80)])
def test_the_deflation_floor_holds_for_principal_and_not_for_the_coupon(floor, principal):
    terms = {"coupon_type": "inflation", "cpi_name": "CPI", "base_cpi": 125, "maturity": "2024-02-15"}
    cpi = csv_of("month,name,value", [(f"2023-{month}", "CPI", 100) for month in (10, 11, 12)])
    settings = [f"method.deflation_floor={floor}", "method.eligibility.min_months_to_maturity=0"]
    scenario = index(terms, template="bond-market-value", settings=settings, cpi=cpi)
    assert level(scenario, "2024-02-20") == 1000 * (principal + 1.8 * 0.8) / (BASE * 0.8)


@pytest.mark.parametrize(("price", "paid"), [("", 101.48), ("95", 96.48), ("0", 0)])
def test_a_removed_bond_becomes_cash_and_stays_out_until_later_terms_readmit_it(price, paid):
    scenario = index({}, B, B | {"date": "2024-02-01"}, decisions=f"{DECISIONS}2024-01-10,remove,B,{price}")
    assert level(scenario, "2024-01-17") == 1000 * (101.55 + paid) / (2 * BASE)
    assert [list(weights(scenario, date)) for date in ("2024-01-31", "2024-02-29")] == [["A"], ["A", "B"]]


def test_an_extraordinary_rebalance_selects_on_its_day_and_the_months_end_does_not_undo_it():
    scenario = index({}, B, actions=f"{ACTIONS}2024-01-24,B,default", decisions=f"{DECISIONS}2024-01-25,rebalance")
    found = schedule(scenario.versions, scenario.market, day("2024-01-01"), day("2024-02-29"))
    assert [f"{r.selection_day:%d} {r.adjustment_day:%d}" for r in found] == ["25 25", "25 31", "20 29"]
    assert level(scenario, "2024-02-01") == 1000 * (101.63 + 100) / (2 * BASE) * 101.70 / 101.63
    assert scenario.run_in_steps(DAYS[1:23])[-1].checkpoint == scenario.run(DAYS[22]).checkpoint


def test_a_rebalance_with_nothing_to_buy_has_its_level_and_no_later_day_has():
    scenario = index({}, actions=f"{ACTIONS}2024-01-31,A,call,101")
    assert level(scenario, "2024-01-31") == 1000 * 102.69 / BASE
    assert "A: redeemed by call" in str(scenario.run("2024-01-31").dead_end)
    with pytest.raises(StoppedError, match="No bond is eligible on 2024-01-22"):
        scenario.run_in_steps(["2024-01-31", "2024-02-01"])


@pytest.mark.parametrize(
    ("actions", "said"),
    [
        ("2024-01-10,B,call,1.02", "is at 1.02, -99.0% from the bid of 100"),
        ("2024-01-10,B,tender,10200", "Is it per 100 nominal?"),
        ("2024-01-10,B,partial_call,1020,100000000", "is at 1020"),
        ("2024-01-10,B,sinking_fund,,25", "repays only 25 of 1,000,000,000"),
        ("2024-01-10,B,sinking_fund,,1e8\n2024-01-17,B,sinking_fund,,1e8", "2024-01-10 and another on 2024-01-17"),
        ("2024-01-30,B,call,101,,,C1\n2024-02-02,B,call,102,,,C1", "the same action_id, C1"),
    ],
)
def test_a_suspect_redemption_stops_the_close_and_only_warns_an_index_without_the_guard(actions, said):
    scenario = index({}, B, actions=ACTIONS + actions)
    (breach,) = scenario.run("2024-02-05").breaches
    assert said in breach.text
    older = Scenario(structs.replace(scenario.definition, guards=Guards()), facts=scenario.facts).run("2024-02-05")
    assert older.breaches == []
    assert breach.text in [note.text for note in older.notes]


@pytest.mark.parametrize(
    ("action", "said"),
    [
        ("call,101,,EUR", "is in EUR, and the bond is in USD"),
        ("call,101,300000000", "import a partial_call"),
        ("sinking_fund,,1000000001", "only 1,000,000,000 is outstanding"),
        ("dividend,,2", "is not an action on bonds"),
    ],
)
def test_an_impossible_action_stops(action, said):
    with pytest.raises(StoppedError, match=said):
        index({}, B, actions=f"{ACTIONS}2024-01-10,B,{action}").run("2024-01-12")


def test_what_will_never_apply_is_named():
    actions = f"{ACTIONS}2024-01-08,B,call,101,,$\n2024-01-24,B,tender,99"
    notes = index({}, B, actions=actions, decisions=f"{DECISIONS}2024-01-25,remove,B").run("2024-01-26").notes
    assert ["already redeemed" in notes[0].text, "is not held" in notes[1].text] == [True, True]


def test_the_eleventh_day_on_which_no_bond_has_a_bid_stops():
    silent = {(date, "A"): None for date in DAYS if date > "2024-02-01"}
    assert [str(breach.date) for breach in index({}, quotes=silent).run("2024-02-16").breaches] == ["2024-02-16"]


def test_a_bid_in_another_currency_stops():
    scenario = index({})
    wrong = structs.replace(next(x for x in scenario.facts if x.key == ("2024-01-10", "A")), currency="CAD")
    with pytest.raises(StoppedError, match="delivered in CAD, but its currency is USD"):
        Scenario(scenario.definition, facts=[*scenario.facts, wrong]).run("2024-01-12")
