"""A formula's text says what its value says."""

import operator
import random

import pytest

from indexledger.domain.workbook.formulas import constant
from indexledger.domain.workbook.sheets import Column, Sheet, total


def numbers(*values):
    sheet = Sheet("given", "", [Column("value")], "given")
    cells = [sheet.add().give("value", value) for value in values]
    sheet.settle()
    return cells


@pytest.mark.parametrize("seed", range(20))
def test_the_brackets_keep_the_order_of_the_arithmetic_to_the_bit(seed):
    chance = random.Random(seed)
    cells = numbers(*(chance.uniform(1, 9) for _ in range(5)))

    def formula(depth):
        if not depth:
            return chance.choice([chance.choice(cells), constant(chance.uniform(-9, 9) * 1e-7)])
        apply = chance.choice([operator.add, operator.sub, operator.mul, operator.truediv, lambda a, b: -a * b])
        return apply(formula(depth - 1), formula(chance.randrange(depth)))

    built = formula(4)
    assert eval(built.text("given"), {cell.place: cell.value for cell in cells}) == built.value


def test_a_total_is_a_range_only_over_rows_that_follow_each_other():
    one, two, three = numbers(1, 2, 3)
    assert total([one, two, three]).text("other") == "SUM(given!A2:A4)"
    assert total([one, three]).text("given") == "A2+A4"


def test_a_number_cannot_be_pasted_into_a_calculation():
    with pytest.raises(TypeError, match="must be a formula"):
        Sheet("calculation", "", [Column("level")], "calculation").add(level=101.5)
