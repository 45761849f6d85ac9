import pytest

from indexledger import StoppedError
from indexledger.domain.engine.rounding import published_level
from tests.support.markets import Scenario, day, define


def calendar(name, **inputs):
    return Scenario(define("equity-weights", f'calendar=["{name}"]'), **inputs).market.calendar([name])


@pytest.mark.parametrize(
    ("name", "date", "is_open"),
    [("XETR", "2022-06-06", True), ("XETR", "2022-10-03", True), ("XETR", "2007-05-28", False),
     ("SIFMA", "2025-04-18", False), ("SIFMA", "2018-12-05", False), ("SIFMA", "2023-04-07", True),
     ("TARGET2", "2024-05-01", False), ("TARGET2", "2024-12-24", True)],
)  # fmt: skip
def test_days_that_libraries_get_wrong(name, date, is_open):
    assert calendar(name).is_open(day(date)) == is_open


def test_an_unannounced_closure_is_a_holidays_import():
    closed = calendar("XETR", holidays="date,calendar,status\n2024-03-05,XETR,closed")
    assert closed.shift(day("2024-03-04"), 1) == day("2024-03-06")


def test_a_day_beyond_the_recorded_calendar_stops():
    with pytest.raises(StoppedError, match="2040-01-02 is needed"):
        calendar("XETR").is_open(day("2040-01-02"))


@pytest.mark.parametrize(
    ("unrounded", "decimals", "level"),
    [(100.125, 2, "100.13"), (1.005, 2, "1.01"), (100.1249999, 2, "100.12"), (1000.0, 4, "1000.0000"), (2.5, 0, "3")],
)
def test_levels_round_half_up_whatever_the_float_noise(unrounded, decimals, level):
    assert str(published_level(unrounded, decimals)) == level
