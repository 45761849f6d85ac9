"""The formula that the report, the workbook and the console state follows the settings."""

import pytest

from indexledger.domain.engine.calculate import method_of
from tests.support.markets import define


@pytest.mark.parametrize(
    ("template", "key", "chosen", "other", "words"),
    [
        ("bond-market-value", "reinvestment", "direct", "periodic", "the last day on which cash was reinvested"),
        ("bond-market-value", "entry_price", "ask", "bid", "the ask of a bond that joins"),
        ("green-bond-hedged-eur", "selection", "roll_day", "day_before_roll", "is RT itself"),
        ("decrement", "percent_of", "gross_level", "previous_level", "decrement = gross x 5%"),
        ("decrement", "unit", "points", "percent", "decrement = 5 points"),
        ("bond-funds-vt", "return_type", "total", "excess", "interest = (1 - exposure(t-1))"),
        ("bond-funds-vt", "decay", 0.5, 1, "each weighing"),
    ],
)
def test_a_setting_shows_in_the_formula(template, key, chosen, other, words):
    def stated(value):
        method, settings = method_of(definition := define(template, f"method.{key}={value}"))
        return " ".join(method.formula(definition, settings))

    assert words in stated(chosen)
    assert words not in stated(other)
