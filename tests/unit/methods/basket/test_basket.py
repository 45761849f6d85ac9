"""The basket, rule by rule."""

from decimal import Decimal

import pytest

from indexledger import InvalidInputError, StoppedError
from indexledger.domain.engine.calculate import calculate, schedule
from indexledger.domain.facts.kinds import Decision, Fx, Rate
from tests.support.generators import history
from tests.support.markets import Scenario, csv_of, day, define, weekdays
from tests.support.spreadsheets import assert_formulas_agree
from tests.support.stages import amended, before_the_close

DAYS = [str(date) for date in weekdays("2024-01-29", "2024-04-30")]


def basket(weights, *assignments, moves=(), rate=3.6, **inputs):
    """A, B and C are 100 until a move (date, name, price). A price of None ends its prices."""
    prices, latest = [], dict.fromkeys("ABC", 100)
    for date in DAYS:
        latest |= {name: price for on, name, price in moves if on == date}
        prices += [(date, name, price) for name, price in latest.items() if price is not None]
    inputs.setdefault("rates", csv_of("date,name,rate", [(date, "ON", rate) for date in DAYS]))
    definition = define("basket", "start_date=2024-01-29", f"method.weights={{{weights}}}", *assignments)
    return Scenario(definition, prices=csv_of("date,instrument,price", prices), **inputs)


def test_weights_drift_until_the_months_last_close():
    moves = [("2024-01-30", "A", 110), ("2024-01-31", "A", 120), ("2024-02-01", "A", 132)]
    levels = basket("A = 0.5, B = 0.5", moves=moves).levels("2024-02-01")
    assert list(levels.values()) == pytest.approx([1000, 1050, 1100, 1100 * 1.05])


@pytest.mark.parametrize(("weight", "spread", "interest"), [(2, 0.36, -3.96), (-1, -0.36, 2 * 3.24), (1, 0.36, 0)])
def test_cash_of_either_sign_gets_the_rate_and_the_spread(weight, spread, interest):
    settings = ("method.rate=ON", f"method.rate_spread_percent={spread}")
    level = basket(f"A = {weight}", *settings, moves=[("2024-01-30", "A", 101)]).levels("2024-01-30")["2024-01-30"]
    assert level == pytest.approx(1000 * (1 + weight * 0.01 + interest / 100 / 360), rel=1e-14)


def test_a_weight_of_two_doubles_the_currency_exposure():
    fx = "date,pair,spot\n2024-01-29,USDEUR,0.9\n2024-01-30,USDEUR,0.918"
    scenario = basket("A = 2", instruments="instrument,currency\nA,USD", fx=fx)
    assert scenario.levels("2024-01-30")["2024-01-30"] == pytest.approx(1040)


@pytest.mark.parametrize(
    ("rule", "decisions", "expected"),
    [
        ("monthly", [], ["2024-01-31", "2024-02-29", "2024-03-29"]),
        ("quarterly", [], ["2024-03-29"]),
        ("quarterly", [Decision(day("2024-02-10"), "rebalance")], ["2024-02-12", "2024-03-29"]),
        ("quarterly", [Decision(day("2024-03-29"), "move_adjustment", to=day("2024-04-02"))], ["2024-04-02"]),
    ],
)
def test_the_schedule_is_when_the_weights_are_restored(rule, decisions, expected):
    scenario = basket("A = 1", f"method.rebalance={rule}", decisions=decisions)
    planned = schedule(scenario.versions, scenario.market, day("2024-01-01"), day("2024-04-15"))
    assert [str(each.adjustment_day) for each in planned] == expected
    assert [str(date) for date, _ in scenario.run("2024-04-15").moves[1:]] == expected


def test_a_missing_price_is_carried_and_named_but_not_for_ever():
    scenario = basket("A = 0.5, B = 0.5", moves=[("2024-01-30", "B", None)])
    (note,) = scenario.run("2024-01-30").notes
    assert (note.type, note.subject, note.missing) == ("fallback", "B", True)
    with pytest.raises(StoppedError, match="price of B is of 2024-01-29: 61 calculation days old"):
        scenario.run("2024-04-30")


def test_eleven_days_on_which_nothing_has_a_price_are_suspect():
    scenario = basket("A = 1", moves=[("2024-01-30", "A", None)])
    assert not scenario.run(DAYS[10]).breaches
    assert "No member has had a price since 2024-01-29" in scenario.run(DAYS[11]).breaches[0].text


def test_a_large_move_and_a_rate_in_basis_points_are_suspect():
    rates = "date,name,rate\n2024-01-29,ON,2.5\n2024-01-30,ON,250"
    found = basket("A = 0.5", "method.rate=ON", moves=[("2024-01-30", "A", 10)], rates=rates).run("2024-01-31")
    assert [(str(each.date), each.subject) for each in found.breaches] == [("2024-01-30", "A"), ("2024-01-31", "ON")]


def test_a_level_of_zero_stops():
    with pytest.raises(StoppedError, match="The level would be 0,"):
        basket("A = 4", moves=[("2024-01-30", "A", 75)]).run("2024-01-30")


def test_every_missing_input_of_the_start_is_named():
    with pytest.raises(StoppedError, match=r"(?s)No EURUSD rate on or before.*No price of Z on or before"):
        basket("A = 1, Z = 1", instruments="instrument,currency\nA,USD").run("2024-01-29")


@pytest.mark.parametrize(
    ("assignment", "said"),
    [
        ("method.weights={A = 60, B = 40}", "Weights are fractions"),
        ("method.weights={A = 0.5, CASH = 0.5}", "leave it out"),
        ('method.underlyings=["SHARE"]', "SHARE has no weight"),
        ("method.rate_spread_percent=0.1", "name one in method.rate"),
    ],
)
def test_a_definition_that_cannot_be_meant_is_refused(assignment, said):
    with pytest.raises(InvalidInputError, match=said):
        define("basket", assignment)


def test_amended_weights_are_bought_at_the_close_before_with_no_jump():
    moves = [("2024-02-05", "A", 110), ("2024-02-05", "C", 90), ("2024-02-12", "C", 99), ("2024-02-12", "B", 70)]
    scenario = amended(basket("A = 0.5, B = 0.5", moves=moves), "2024-02-10", weights={"A": 0.5, "C": 0.5})
    whole = scenario.levels("2024-02-13")
    assert (whole["2024-02-09"], whole["2024-02-12"]) == pytest.approx((1050, 1050 * 1.05))

    until_sunday = calculate(scenario.versions, scenario.market, day("2024-02-11")).checkpoint
    resumed = calculate(scenario.versions, scenario.market, day("2024-02-13"), until_sunday)
    assert resumed.levels[day("2024-02-13")] == whole["2024-02-13"]
    assert_formulas_agree(scenario, day("2024-02-06"), day("2024-03-05"))


def test_ticks_of_the_closing_values_give_the_closing_level():
    fx = csv_of("date,pair,spot", [(date, "EURUSD", 1.12 if date == "2024-02-05" else 1.1) for date in DAYS])
    inputs = {"instruments": "instrument,currency\nB,USD", "fx": fx}
    scenario = basket("A = 0.5, B = 1", "method.rate=ON", moves=[("2024-02-05", "B", 103)], **inputs)
    pricer, opening = before_the_close(scenario, "2024-02-05")

    assert pricer.level({"B": 103, "USDEUR": 1 / 1.12}) == pytest.approx(scenario.levels("2024-02-05")["2024-02-05"])
    assert (opening.shares * opening.prices * opening.fx).sum() == pytest.approx(pricer.level({}), rel=1e-14)


@pytest.mark.parametrize("seed", range(12))
def test_levels_agree_with_a_decimal_transcription(seed):
    scenario, through = history("basket", seed)
    method, market = scenario.definition.method, scenario.market
    weights = {name: Decimal(str(weight)) for name, weight in method["weights"].items()}
    prices = list(market.prices)

    def spot(pair, date):
        return [fx.spot for fx in market.all(Fx).facts if fx.pair == pair and fx.date <= date][-1]

    def value(name, date):
        price = [each.price for each in prices if each.instrument == name and each.date <= date][-1]
        return price * {"GENA": 1, "GENB": 1 / spot("EURUSD", date), "GENC": spot("GBPEUR", date) / 100}[name]

    def period(date):
        return {"daily": date, "monthly": date.month, "quarterly": (date.month - 1) // 3}[method["rebalance"]]

    before, *dates = weekdays(scenario.definition.start_date, through)
    levels, cash, r = {before: Decimal(1000)}, {before: Decimal(1)}, before
    for date in dates:
        r = before if period(date) != period(before) else r
        rate = [each.rate for each in market.all(Rate).facts if each.date <= before][-1] if method["rate"] else 0
        cash[date] = cash[before] * (
            1 + (rate + Decimal(str(method["rate_spread_percent"]))) * (date - before).days / 36_000
        )
        gain = sum(weight * (value(name, date) / value(name, r) - 1) for name, weight in weights.items())
        levels[date] = levels[r] * (1 + gain + (1 - sum(weights.values())) * (cash[date] / cash[r] - 1))
        before = date
    assert scenario.run(through).levels == pytest.approx({d: float(v) for d, v in levels.items()}, rel=1e-12)
