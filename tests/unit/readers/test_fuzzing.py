from collections import Counter

import pytest

from tests.support.fuzzing import case, outcome


@pytest.mark.slow
def test_damaged_files_give_facts_or_a_clear_refusal():
    counts = Counter(outcome(*case(seed)) for seed in range(2_000))
    assert min(counts["read"], counts["refused"]) > 300
