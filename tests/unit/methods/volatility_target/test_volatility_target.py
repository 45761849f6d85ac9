"""The Bond Funds guideline, rule by rule."""

import math
from decimal import Decimal

import pytest
from msgspec.structs import replace

from indexledger import InvalidInputError, StoppedError
from indexledger.domain.facts.kinds import Rate
from tests.support.generators import history
from tests.support.markets import Scenario, csv_of, define, weekdays
from tests.support.spreadsheets import assert_formulas_agree
from tests.support.stages import amended, before_the_close

DAYS = weekdays("2024-01-01", "2024-06-28")
START, NEXT = DAYS[24], DAYS[25]  # a Friday and a Monday
ZIGZAG = [100, 101] * 65
VOLATILITY = math.sqrt(252 / 20 * 20 * math.log(1.01) ** 2)


def fund(navs, *assignments, rate=0, start=START, rates=None):
    definition = define("bond-funds-vt", f"start_date={start}", "method.weights={A = 1}", *assignments)
    prices = csv_of("date,A", zip(DAYS, navs, strict=False))
    rates = csv_of("date,name,rate", [(date, "EURIBOR3M", rate) for date in DAYS]) if rates is None else rates
    return Scenario(definition, prices=prices, rates=rates)


def exposure(scenario, date):
    return scenario.run(date).last_day.holdings()[0].weight


def test_template_holds_the_guideline_basket():
    definition = define("bond-funds-vt")
    assert sorted(definition.method["weights"].values()) == [0.05, 0.1, 0.2, 0.3, 0.35]


@pytest.mark.parametrize("rate", [3.6, -0.5])
def test_level_is_exposure_times_return_less_funding_and_fee(rate):
    held = 0.035 / VOLATILITY
    expected = 60.68 * (1 + held * 0.01 - held * rate / 100 * 3 / 360 - 0.01 * 3 / 365)
    assert fund(ZIGZAG, rate=rate).run(NEXT).levels[NEXT] == pytest.approx(expected, rel=1e-14)


def test_the_spread_is_added_to_the_rate():
    with_spread = fund(ZIGZAG, "method.rate_spread_percent=0.5", rate=3).levels(NEXT)
    assert with_spread == fund(ZIGZAG, rate=3.5).levels(NEXT)


def with_rate_on_the_start(rate, *assignments):
    rates = [(date, "EURIBOR3M", rate if date == START else 2.1) for date in DAYS]
    return fund(ZIGZAG, *assignments, rates=csv_of("date,name,rate", rates))


def test_a_rate_over_five_points_from_the_one_before_is_suspect():
    assert not with_rate_on_the_start(7.1).run(DAYS[30]).breaches
    assert not with_rate_on_the_start(20, "guards.max_rate_move_points=18").run(DAYS[30]).breaches
    (breach,) = with_rate_on_the_start(210).run(NEXT).breaches
    assert (breach.date, breach.subject, breach.value) == (NEXT, "EURIBOR3M", 210)
    assert "in basis points, it should be 2.1" in breach.text


@pytest.mark.parametrize(("rate", "hinted"), [(10, False), (10.1, True), (710, True), (711, False)])
def test_basis_points_are_suggested_only_for_a_large_rate_that_they_would_explain(rate, hinted):
    (breach,) = with_rate_on_the_start(rate).run(NEXT).breaches
    assert ("basis points" in breach.text) == hinted  # over twice the limit of 5, and a hundredth is within 5 of 2.1


def test_a_definition_that_was_stored_without_the_rates_guard_only_warns():
    scenario = with_rate_on_the_start(-4)
    definition = replace(scenario.definition, guards=replace(scenario.definition.guards, max_rate_move_points=None))
    result = Scenario(definition, facts=scenario.facts).run(NEXT)
    assert (result.breaches, [note.type for note in result.notes]) == ([], ["warning"])


def test_a_nav_that_was_delivered_in_another_currency_stops():
    scenario = fund(ZIGZAG)
    facts = [
        replace(fact, currency="USD") if (fact.kind, fact.day) == ("prices", NEXT) else fact for fact in scenario.facts
    ]
    with pytest.raises(StoppedError, match=f"NAV of A on {NEXT} was delivered in USD"):
        Scenario(scenario.definition, facts=facts).run(NEXT)


def test_the_opening_basket_is_worth_the_level_of_a_day_on_which_no_nav_moves():
    scenario = fund([*ZIGZAG[:25], ZIGZAG[24]], rate=3.6)
    _, opening = before_the_close(scenario, NEXT)
    assert (opening.shares * opening.prices).sum() == pytest.approx(scenario.run(NEXT).levels[NEXT], rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_workbook_follows_an_amendment_of_the_basket_and_the_window(seed):
    scenario, through = history("volatility_target", seed)
    dates = scenario.dates(through)
    changed = amended(scenario, dates[60], weights={"GENA": 0.2, "GENC": 0.8}, window=10, fee_percent=2)
    assert_formulas_agree(changed, dates[40], through)


def test_total_return_also_earns_the_rate_on_its_capital():
    excess, total = (fund(ZIGZAG, f"method.return_type={t}", rate=3.6).run(NEXT).levels for t in ("excess", "total"))
    assert total[NEXT] - excess[NEXT] == pytest.approx(60.68 * 0.036 * 3 / 360)


def test_constant_prices_give_the_maximum_exposure():
    assert exposure(fund([100] * 30), NEXT) == 1.5


def test_the_exposure_is_capped():
    assert exposure(fund([100, 100.01] * 20), NEXT) == 1.5


def test_the_exposure_comes_from_the_volatility_of_the_day_before():
    scenario = fund([100] * 25 + [110] * 5)
    assert exposure(scenario, NEXT) == 1.5
    assert exposure(scenario, DAYS[26]) == pytest.approx(0.035 / math.sqrt(252 / 20 * math.log(1.1) ** 2))


def test_the_same_window_reached_from_two_start_dates_gives_the_same_bits():
    navs = [100 + 3 * math.sin(number * number) for number in range(130)]
    assert exposure(fund(navs), DAYS[120]) == exposure(fund(navs, start=DAYS[77]), DAYS[120])


def test_the_greater_of_two_windows_counts():
    scenario = fund(ZIGZAG[:11] + [100] * 20, "method.window=5", "method.second_window=20")
    # Of the 20 returns up to the day before the start, 7 are from the zigzag.
    assert exposure(scenario, START) == pytest.approx(0.035 / math.sqrt(252 / 20 * 7 * math.log(1.01) ** 2))


def test_exponential_weights_favour_the_latest_return():
    scenario = fund([100] * 23 + [102] * 5, "method.window=2", "method.decay=0.5")
    assert exposure(scenario, START) == pytest.approx(0.035 / math.sqrt(252 * math.log(1.02) ** 2 / 1.5))


def test_the_exposure_stays_within_the_band():
    navs = ZIGZAG[:25] + [100] * 30
    banded, free = fund(navs, "method.band_percent=3"), fund(navs)
    assert exposure(free, DAYS[28]) != exposure(banded, DAYS[28]) == exposure(banded, START)
    assert exposure(banded, DAYS[50]) == 1.5


def test_a_day_without_every_nav_is_no_calculation_day():
    result = fund([*ZIGZAG[:25], "", 100]).run(DAYS[26])
    assert list(result.levels) == [START, DAYS[26]]
    assert result.levels[DAYS[26]] == pytest.approx(60.68 * (1 - 0.01 * 4 / 365))
    assert [(note.date, note.type, note.subject) for note in result.notes] == [(NEXT, "skipped", "A")]


def test_too_little_history_says_how_many_days_are_missing():
    with pytest.raises(StoppedError, match="needs 21 calculation days before it and has 18: 3 are missing"):
        fund(ZIGZAG, start=DAYS[18]).run(NEXT)


def test_a_rate_is_carried_within_the_limit_and_no_further():
    scenario = fund(ZIGZAG, rates=f"date,name,rate\n{START},EURIBOR3M,2")
    assert scenario.run(DAYS[85]).notes[-1].type == "fallback"
    with pytest.raises(StoppedError, match="61 calculation days old"):
        scenario.run(DAYS[86])


def test_a_later_rate_is_never_used():
    with pytest.raises(StoppedError, match=f"No EURIBOR3M rate on or before {START}"):
        fund(ZIGZAG, rates=f"date,name,rate\n{NEXT},EURIBOR3M,2").run(NEXT)


def test_weights_must_sum_to_one():
    with pytest.raises(InvalidInputError, match=r"they sum to 0\.9"):
        define("bond-funds-vt", "method.weights={A = 0.5, B = 0.4}")


@pytest.mark.parametrize("seed", range(12))
def test_levels_agree_with_a_decimal_transcription(seed):
    scenario, through = history("volatility_target", seed)
    given = {key: Decimal(str(v)) if isinstance(v, float) else v for key, v in scenario.definition.method.items()}
    navs = {}
    for price in scenario.market.prices:
        navs.setdefault(price.date, {})[price.instrument] = price.price
    days = [date for date in navs if len(navs[date]) == 3]
    ratios = [None] + [
        sum(Decimal(str(weight)) * navs[today][name] / navs[before][name] for name, weight in given["weights"].items())
        for before, today in zip(days, days[1:], strict=False)  # noqa: RUF007
    ]
    squares = [ratio and ratio.ln() ** 2 for ratio in ratios]

    def wanted(t):
        volatilities = []
        for window in (given["window"], given["second_window"] or given["window"]):
            weights = [Decimal(given["decay"]) ** age for age in range(window)]
            total = sum(weight * squares[t - given["volatility_lag"] - age] for age, weight in enumerate(weights))
            volatilities.append((252 * total / sum(weights)).sqrt())
        return min(Decimal("1.5"), given["target_percent"] / 100 / max(volatilities))

    first = days.index(scenario.definition.start_date)
    level, held = Decimal("60.68"), wanted(first)
    expected = {days[first]: 60.68}
    for t in range(first + 1, len(days)):
        elapsed = Decimal((days[t] - days[t - 1]).days)
        rate = scenario.market.all(Rate).latest(days[t - given["rate_lag"]]).rate / 100
        cash = (given["return_type"] == "total") - held
        level *= 1 + held * (ratios[t] - 1) + cash * rate * elapsed / 360 - elapsed / 36_500
        expected[days[t]] = float(level)
        held = wanted(t) if abs(wanted(t) - held) > given["band_percent"] / 100 else held
    assert scenario.run(through).levels == pytest.approx(expected, rel=1e-12)


def two_funds(navs, *, start=START):
    """A zigzags, and B has `navs`."""
    definition = define("bond-funds-vt", f"start_date={start}", "method.weights={A = 0.5, B = 0.5}")
    prices = csv_of("date,A,B", zip(DAYS, ZIGZAG, navs, strict=False))
    return Scenario(definition, prices=prices, rates=csv_of("date,name,rate", [(d, "EURIBOR3M", 0) for d in DAYS]))


@pytest.mark.parametrize("nav", [0, -1])
def test_a_nav_that_is_not_above_zero_stops(nav):
    with pytest.raises(StoppedError, match=f"The NAV of B on {NEXT} is {nav}, and must be above zero") as stop:
        two_funds([100] * 25 + [nav]).run(NEXT)
    assert "NAV of A" not in str(stop.value)


def test_too_little_history_names_only_the_fund_that_lacks_it():
    with pytest.raises(StoppedError, match=r"1 is missing\. Import earlier NAVs of B as prices"):
        two_funds([""] + [0.5] * 30, start=DAYS[21]).run(NEXT)


def test_a_band_never_keeps_an_exposure_over_a_lowered_cap():
    scenario = amended(fund([100] * 40, "method.band_percent=20"), DAYS[27], max_exposure_percent=140)
    assert [exposure(scenario, DAYS[number]) for number in (26, 28)] == [1.5, 1.4]


@pytest.mark.parametrize(("cap", "expected"), [(170.1, 1.701), (169.9, 1.5)])
def test_the_band_is_in_percentage_points(cap, expected):
    scenario = amended(fund([100] * 40, "method.band_percent=20"), DAYS[27], max_exposure_percent=cap)
    assert exposure(scenario, DAYS[28]) == pytest.approx(expected)


def test_a_rate_that_an_amendment_brings_in_is_held_against_its_own_past():
    rates = [(date, name, rate) for date in DAYS for name, rate in (("EURIBOR3M", 2), ("OTHER", 12))]
    scenario = amended(fund(ZIGZAG, rates=csv_of("date,name,rate", rates)), DAYS[27], rate="OTHER")
    assert not scenario.run(DAYS[30]).breaches


def test_a_carried_rate_is_an_input_that_has_not_arrived():
    (note,) = fund(ZIGZAG, rates=f"date,name,rate\n{START},EURIBOR3M,2").run(DAYS[26]).notes
    assert (note.date, note.missing) == (DAYS[26], True)
