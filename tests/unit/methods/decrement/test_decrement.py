from decimal import Decimal

import pytest

from indexledger import InvalidInputError, StoppedError
from indexledger.domain.facts.kinds import Price, Underlying
from tests.support.generators import history
from tests.support.markets import Scenario, day, define
from tests.support.spreadsheets import assert_formulas_agree
from tests.support.stages import amended, before_the_close

FRIDAY_TO_TUESDAY = "date,level\n2024-01-05,200\n2024-01-09,210"


def decrement(*assignments, underlying=FRIDAY_TO_TUESDAY):
    return Scenario(define("decrement", "start_date=2024-01-05", *assignments), underlying=underlying)


@pytest.mark.parametrize(
    ("setting", "deduction"),
    [
        ("unit=percent", 1000 * 0.05 * 4 / 365),
        ("percent_of=gross_level", 1050 * 0.05 * 4 / 365),
        ("day_count=ACT/360", 1000 * 0.05 * 4 / 360),
        ("unit=points", 5 * 4 / 365),
    ],
)
def test_the_decrement_accrues_over_calendar_days(setting, deduction):
    levels = decrement(f"method.{setting}").levels("2024-01-09")
    assert levels == pytest.approx({"2024-01-05": 1000, "2024-01-09": 1050 - deduction}, rel=1e-15)


def test_a_level_that_points_would_take_below_zero_stops():
    with pytest.raises(StoppedError, match="must be above zero"):
        decrement("method.unit=points", "method.decrement=100000").run("2024-01-09")


def test_no_underlying_level_on_the_start_date_stops():
    with pytest.raises(StoppedError, match="No underlying level on the start date, 2024-01-05"):
        decrement(underlying="date,level\n2024-01-09,210").run("2024-01-09")


def test_points_given_as_a_percentage_are_refused():
    with pytest.raises(InvalidInputError, match="For points"):
        decrement("method.decrement=150")


@pytest.mark.parametrize("seed", range(8))
def test_levels_agree_with_a_decimal_transcription(seed):
    scenario, through = history("decrement", seed)
    settings, start = scenario.definition.method, scenario.definition.start_date
    before, *later = scenario.market.all(Underlying).between(start, through)
    expected = {start: Decimal(1000)}
    for fact in later:
        gross = expected[before.date] * fact.level / before.level
        base = gross if settings["percent_of"] == "gross_level" else expected[before.date]
        yearly = Decimal(5) if settings["unit"] == "points" else base * 5 / 100
        expected[fact.date] = gross - yearly * (fact.date - before.date).days / int(settings["day_count"][-3:])
        before = fact
    assert scenario.run(through).levels == pytest.approx({d: float(v) for d, v in expected.items()}, rel=1e-12)


def test_a_replaced_underlying_makes_no_jump():
    levels = "date,level\n2024-01-05,200\n2024-01-08,202\n2024-01-09,5100"
    scenario = decrement("method.underlying=OLD", "method.decrement=0", underlying=levels)
    scenario = amended(scenario, "2024-01-09", underlying="NEW")
    scenario.market = scenario.market.with_facts([Price(day("2024-01-08"), "NEW", Decimal(5000))])

    result = scenario.run("2024-01-09")

    assert list(result.levels.values()) == pytest.approx([1000, 1010, 1010 * 1.02])
    assert not result.breaches
    assert ("prices", ("2024-01-08", "NEW")) in [(used.kind, used.key) for used in result.last_day.workings().inputs]
    assert before_the_close(scenario, "2024-01-09")[0].level({"NEW": 5100}) == result.levels[day("2024-01-09")]
    assert_formulas_agree(scenario, day("2024-01-08"), day("2024-01-09"))


def test_the_opening_basket_is_after_the_days_decrement():
    _, opening = before_the_close(decrement(), "2024-01-09")
    assert (opening.shares[0, 0], opening.prices[0, 0]) == pytest.approx((5 * (1 - 0.05 * 4 / 365), 200), rel=1e-14)
