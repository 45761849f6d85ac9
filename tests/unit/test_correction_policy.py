"""What the correction policy recommends, for an index whose last published day is 5 January 2024."""

import math
from decimal import Decimal

import pytest

from indexledger.domain.index.correction_policy import largest_bp, recommend, shown_bp
from indexledger.domain.index.definition import CorrectionPolicy
from indexledger.domain.index.events import DayImpact
from tests.support.markets import day, facts_of

LAST = day("2024-01-05")
SMALL = DayImpact(day("2024-01-03"), Decimal(1000), Decimal("1000.05"), 0.5, 0.5)
LARGE = DayImpact(day("2024-01-03"), Decimal(1000), Decimal(990), -100, -100)
REMOVED = DayImpact(day("2024-01-04"), Decimal(1000), None, None, None)


@pytest.mark.parametrize(
    ("policy", "days", "classes", "outcome"),
    [
        ({}, [SMALL, REMOVED], ["holidays"], "restate"),
        ({"forward_classes": ("fx",)}, [LARGE], ["fx"], "forward"),
        ({"forward_classes": ("fx",)}, [LARGE], ["fx", "prices"], "restate"),
        ({"restate_classes": ("fx",), "look_back_days": 0}, [SMALL], ["fx", "prices"], "restate"),
        ({"restate_classes": ("fx",)}, [SMALL], ["prices"], "forward"),
        ({"always_restate": True, "forward_classes": ("fx",)}, [SMALL], ["fx"], "restate"),
    ],
)
def test_the_class_of_an_error_counts_before_its_size(policy, days, classes, outcome):
    assert recommend(CorrectionPolicy(**policy), days, LAST, classes, [])[0] == outcome


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        (["2024-01-08,X,closed"], "forward"),
        (["2024-01-08,X,open"], "restate"),
        (["2024-01-05,X,closed"], "restate"),
        (["2024-01-08,X,closed", "2024-01-04,X,closed"], "restate"),
    ],
)
def test_only_closures_that_are_all_still_to_come_leave_the_past_right(rows, outcome):
    holidays = facts_of("holidays", "\n".join(["date,calendar,status", *rows]))
    assert recommend(CorrectionPolicy(), [LARGE], LAST, ["holidays"], holidays)[0] == outcome


def test_an_impact_is_shown_to_four_decimals_with_no_negative_zero():
    assert (largest_bp([REMOVED]), largest_bp([SMALL, LARGE])) == (0, 100)
    assert (shown_bp(0.123456), math.copysign(1, shown_bp(-0.00001))) == (0.1235, 1)
