from decimal import Decimal

import pytest

from indexledger.domain.rounding import published_level
from tests.support.markets import needs_shared, shared_case


@needs_shared
@pytest.mark.parametrize(
    "name", ["germany30-real", "solactive-exercise", "germany30-actions", "germany30-alternatives"]
)
def test_reference_case_is_met_with_no_guard_tripped(name):
    scenario, through, expected = shared_case(name)
    result = scenario.run(through)

    assert [str(day) for day in result.levels] == [row["date"] for row in expected]
    assert result.breaches == []
    for level, row in zip(result.levels.values(), expected, strict=True):
        assert published_level(level, 2) == Decimal(row["level"]), row
        if row.get("unrounded"):
            assert level == pytest.approx(float(row["unrounded"]), rel=1e-9), row
