"""The Developed Government USD guideline, rule by rule. A bond here accrues 0.01 a day and pays 1.8 twice a year."""

import pytest

from indexledger import StoppedError
from indexledger.domain.engine.calculate import schedule
from tests.support.markets import csv_of, day
from tests.unit.methods.bond.plain_bonds import ACTIONS, BASE, DAYS, index, level, weights


def test_level_is_bid_plus_accrued_over_the_base():
    assert level(index({}, quotes={("2024-01-10", "A"): (99, 101)}), "2024-01-10") == 1000 * (99 + 1.48) / BASE


def test_weights_are_market_values():
    scenario = index({}, {"instrument": "B", "amount_outstanding": 3 * 10**9})
    assert weights(scenario, "2024-01-03") == pytest.approx({"A": 0.25, "B": 0.75})


def test_rebalance_is_the_last_business_day_and_selection_seven_before():
    scenario = index({})
    found = schedule(scenario.versions, scenario.market, day("2024-03-01"), day("2024-05-31"))
    assert [f"{r.selection_day:%m-%d} {r.adjustment_day:%m-%d}" for r in found] == [
        "03-19 03-28",
        "04-19 04-30",
        "05-21 05-31",
    ]


def test_a_day_is_open_at_both_nyse_and_sifma():
    calendar = index({}).market.calendar(["XNYS", "SIFMA"])
    assert [calendar.is_open(day(date)) for date in ("2024-10-14", "2023-04-07", "2024-10-15")] == [False, False, True]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"issuer_type": "agency"}, "issuer_type agency is not eligible"),
        ({"country": "BR"}, "country BR is not eligible"),
        ({"country": "US"}, "country US is excluded"),
        ({"currency": "EUR"}, "currency EUR is not eligible"),
        ({"amount_outstanding": 499_999_999}, "is below 500,000,000"),
        ({"coupon_type": "floating"}, "coupon_type floating is not eligible"),
        ({"security_type": "strip"}, "security_type strip is not eligible"),
        ({"offering": "private"}, "offering private is not eligible"),
        ({"maturity": "2025-01-31"}, "matures on 2025-01-31, not after 2025-01-31"),
        ({"issue_date": "2024-01-23"}, "not issued until 2024-01-23"),
        ({"offering": "144a", "twin": "A"}, "its RegS twin A is preferred"),
    ],
)
def test_each_exclusion_has_its_reason(changes, reason):
    scenario = index({"offering": "regs"}, {"instrument": "B", **changes})
    assert list(weights(scenario, "2024-01-31")) == ["A"]
    for date in ("2024-01-22", "2024-01-31"):
        assert reason in str(scenario.run(date).last_day.workings().tables)


@pytest.mark.parametrize(
    "changes",
    [{"amount_outstanding": 500_000_000}, {"maturity": "2025-02-01"}, {"issuer_type": "central_bank"},
     {"offering": "144a", "twin": "A"}, {"issue_date": "2024-01-22"}],
)  # fmt: skip
def test_a_bond_on_the_right_side_of_each_limit_is_in(changes):
    assert list(weights(index({}, {"instrument": "B", **changes}), "2024-01-31")) == ["A", "B"]


def test_a_new_bond_enters_at_ask_and_the_others_stay_at_bid():
    scenario = index({}, {"instrument": "B", "issue_date": "2024-01-11"})
    rebalanced = 1000 * 101.69 / BASE
    assert level(scenario, "2024-01-31") == rebalanced
    assert level(scenario, "2024-02-01") == rebalanced * (101.70 + 100.21) / (101.69 + 101.20)


def test_a_new_bond_with_no_ask_stops():
    no_asks = {(date, "B"): (100, "") for date in DAYS}
    with pytest.raises(StoppedError, match="No ask of B on or before 2024-01-31"):
        index({}, {"instrument": "B", "issue_date": "2024-01-11"}, quotes=no_asks).run("2024-02-01")


def test_nominal_is_that_of_the_selection_day():
    scenario = index({}, {"instrument": "B"}, {"instrument": "B", "date": "2024-01-23", "amount_outstanding": 3e9})
    assert weights(scenario, "2024-01-31")["B"] == pytest.approx(0.5)
    assert weights(scenario, "2024-02-29")["B"] == pytest.approx(0.75)


def test_a_coupon_is_cash_until_the_next_rebalance():
    scenario = index({})
    assert level(scenario, "2024-02-20") == 1000 * (100.05 + 1.8) / BASE
    assert level(scenario, "2024-03-01") == 1000 * (100.14 + 1.8) / BASE * 100.15 / 100.14
    assert [list(weights(scenario, date)) for date in ("2024-02-28", "2024-02-29")] == [["A", "CASH"], ["A"]]


def test_direct_reinvestment_buys_at_the_coupon_days_close():
    scenario = index({}, settings=["method.reinvestment=direct"])
    assert level(scenario, "2024-02-20") == 1000 * 101.8 / BASE * 100.05 / 100


def test_interest_accrues_to_the_settlement_date():
    scenario = index({}, settings=["method.settlement_days=2"])
    # The start settles on Friday the 5th, and Thursday the 11th on Tuesday the 16th, after a holiday.
    assert level(scenario, "2024-01-11") == 1000 * 101.54 / 101.43


def test_accrued_is_negative_in_the_ex_dividend_period():
    scenario = index({"ex_dividend_days": 3})
    assert level(scenario, "2024-02-12") == 1000 * 101.81 / BASE
    assert level(scenario, "2024-02-13") == 1000 * (100 - 0.02 + 1.8) / BASE


@pytest.mark.parametrize("type_", ["call", "tender"])
def test_a_call_or_tender_pays_its_price_plus_accrued(type_):
    scenario = index({}, {"instrument": "B"}, actions=f"{ACTIONS}2024-01-10,B,{type_},102")
    assert level(scenario, "2024-01-17") == 1000 * (101.55 + 102 + 1.48) / (2 * BASE)
    assert list(weights(scenario, "2024-01-31")) == ["A"]


def test_maturity_pays_par_and_the_last_coupon():
    short = {"instrument": "B", "maturity": "2024-02-15"}
    scenario = index({}, short, settings=["method.eligibility.min_months_to_maturity=0"])
    assert level(scenario, "2024-02-20") == 1000 * (100.05 + 1.8 + 100 + 1.8) / (2 * BASE)


@pytest.mark.parametrize("type_", ["flat", "default"])
def test_a_flat_or_defaulted_bond_accrues_and_pays_nothing_until_it_is_deselected(type_):
    scenario = index({}, {"instrument": "B"}, actions=f"{ACTIONS}2024-02-05,B,{type_},")
    assert level(scenario, "2024-02-20") == 1000 * (100.05 + 1.8 + 100) / (2 * BASE)
    assert list(weights(scenario, "2024-02-29")) == ["A"]


def test_only_a_defaulted_bond_may_fall_by_any_amount():
    crash = {("2024-01-10", "B"): (30, 31)}
    assert index({}, {"instrument": "B"}, quotes=crash).run("2024-01-10").breaches[0].subject == "B"
    defaulted = index({}, {"instrument": "B"}, quotes=crash, actions=f"{ACTIONS}2024-01-10,B,default,")
    assert defaulted.run("2024-01-10").breaches == []


def test_a_missing_price_is_the_latest_one():
    scenario = index({}, quotes={("2024-01-09", "A"): (99, 101), ("2024-01-10", "A"): None})
    assert level(scenario, "2024-01-10") == 1000 * (99 + 1.48) / BASE
    assert [(note.type, note.subject) for note in scenario.run("2024-01-10").notes] == [("fallback", "A")]


def test_a_foreign_bond_and_its_cash_convert_at_each_days_spot():
    fx = csv_of("date,pair,spot", [(date, "EURUSD", 1.12 if date == "2024-02-20" else 1.1) for date in DAYS])
    scenario = index({"currency": "EUR"}, template="bond-market-value", fx=fx)
    assert level(scenario, "2024-02-20") == 1000 * (100.05 + 1.8) * 1.12 / (BASE * 1.1)


def linker(months):
    cpi = {"2023-10": 150, "2023-11": 151, "2023-12": 153, "2024-01": 154.40, "2024-02": 154.90}
    rows = [(month, "CPI", value) for month, value in list(cpi.items())[:months]]
    terms = {"coupon_type": "inflation", "cpi_name": "CPI", "base_cpi": 150}
    return index(terms, template="bond-market-value", cpi=csv_of("month,name,value", rows))


def test_the_index_ratio_follows_the_treasury_example():
    row = linker(5).run("2024-04-15").last_day.analytics().records()[0]
    # 154.63333 / 150 rounds to 1.03089.
    assert (row["clean"], row["accrued"], row["dirty"]) == pytest.approx((100, 0.6 * 1.03089, 100.6 * 1.03089))


def test_a_missing_cpi_month_is_named_with_its_day():
    with pytest.raises(StoppedError, match="No CPI for 2024-02, which 2024-04-02 needs"):
        linker(4).run("2024-04-15")


def test_a_priced_bond_with_no_terms_stops():
    with pytest.raises(StoppedError, match="Z has prices, but no terms on the selection day 2024-01-22"):
        index({}, settings=["method.universe=own"], quotes={("2024-01-10", "Z"): (100, 101)}).run("2024-02-01")


def test_where_the_feed_gives_the_candidates_a_priced_instrument_with_no_terms_is_only_named():
    (note,) = index({}, quotes={("2024-01-10", "Z"): (100, 101)}).run("2024-02-01").notes
    assert (str(note.date), note.type, note.subject) == ("2024-01-31", "warning", "Z")


def test_incomplete_terms_stop():
    with pytest.raises(StoppedError, match="The terms of A on 2024-01-03 have no day_count"):
        index({"day_count": ""}).run("2024-01-04")


def test_the_index_row_of_analytics_is_the_market_value_average():
    scenario = index({}, {"instrument": "B", "maturity": "2040-02-15", "amount_outstanding": 3e9})
    short, long, whole = scenario.run("2024-01-10").last_day.analytics().records()
    for figure in ("yield", "modified_duration", "convexity"):
        assert whole[figure] == pytest.approx(0.25 * short[figure] + 0.75 * long[figure])
