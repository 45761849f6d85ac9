"""Spreadsheet formulas, written with Python's operators. Each also knows its value, so a file needs no first run."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Protocol

# How tightly a formula holds together, for its brackets.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)


class Reference(Protocol):
    def address(self, seen_from: str) -> str:
        """As a formula on the sheet of that name writes it."""


class Formula:
    """Order is kept as written, so that a spreadsheet rounds as the calculation does. A date's value is its serial."""

    __slots__ = ("parts", "rank", "value")

    def __init__(self, value: float, parts: tuple["str | Formula | Reference", ...], rank: int = _ATOM) -> None:
        self.value, self.parts, self.rank = value, parts, rank

    def text(self, seen_from: str) -> str:
        return "".join(
            [
                part if isinstance(part, str) else part.text(seen_from) if isinstance(part, Formula)
                else part.address(seen_from)
                for part in self.parts
            ]
        )  # fmt: skip

    def __add__(self, other: "Operand") -> "Formula":
        return _binary(self, "+", other, operator.add, _SUM)

    def __radd__(self, other: float) -> "Formula":
        return constant(other) + self

    def __sub__(self, other: "Operand") -> "Formula":
        return _binary(self, "-", other, operator.sub, _SUM)

    def __rsub__(self, other: float) -> "Formula":
        return constant(other) - self

    def __mul__(self, other: "Operand") -> "Formula":
        return _binary(self, "*", other, operator.mul, _PRODUCT)

    def __rmul__(self, other: float) -> "Formula":
        return constant(other) * self

    def __truediv__(self, other: "Operand") -> "Formula":
        return _binary(self, "/", other, lambda a, b: a / b if b else math.nan, _PRODUCT)

    def __rtruediv__(self, other: float) -> "Formula":
        return constant(other) / self

    def __pow__(self, other: "Operand") -> "Formula":
        return _binary(self, "^", other, math.pow, _POWER)

    def __neg__(self) -> "Formula":
        return Formula(-self.value, ("-", *_bracketed(self, _ATOM)), _SUM)

    def __abs__(self) -> "Formula":
        return call("ABS", abs(self.value), self)

    def __lt__(self, other: "Operand") -> "Formula":
        return _binary(self, "<", other, operator.lt, _COMPARISON)

    def __le__(self, other: "Operand") -> "Formula":
        return _binary(self, "<=", other, operator.le, _COMPARISON)

    def __gt__(self, other: "Operand") -> "Formula":
        return _binary(self, ">", other, operator.gt, _COMPARISON)

    def __ge__(self, other: "Operand") -> "Formula":
        return _binary(self, ">=", other, operator.ge, _COMPARISON)

    def equals(self, other: "Operand") -> "Formula":
        return _binary(self, "=", other, operator.eq, _COMPARISON)

    def __bool__(self) -> bool:
        raise TypeError("A formula is neither true nor false: use `when` to stay live, or its `value`.")


Operand = Formula | float


def constant(number: Operand) -> Formula:
    """A number of the formula itself, such as the 100 of a percentage. Inputs and settings are cells instead."""
    if isinstance(number, Formula):
        return number
    return Formula(float(number), (repr(float(number)).removesuffix(".0").upper(),), _ATOM if number >= 0 else _SUM)


def call(name: str, value: float, *arguments: Operand) -> Formula:
    """Any function that Excel and LibreOffice share. The caller works out its `value`."""
    return Formula(value, (f"{name}(", *_joined(map(constant, arguments), ","), ")"))


def when(condition: Formula, then: Operand, otherwise: Operand) -> Formula:
    return call("IF", constant(then if condition.value else otherwise).value, condition, then, otherwise)


def all_of(*conditions: Formula) -> Formula:
    return call("AND", all(condition.value for condition in conditions), *conditions)


def least(*operands: Operand) -> Formula:
    return call("MIN", min(constant(operand).value for operand in operands), *operands)


def greatest(*operands: Operand) -> Formula:
    return call("MAX", max(constant(operand).value for operand in operands), *operands)


def ln(operand: Formula) -> Formula:
    return call("LN", math.log(operand.value), operand)


def sqrt(operand: Formula) -> Formula:
    return call("SQRT", math.sqrt(operand.value), operand)


def rounded(operand: Formula, decimals: Operand) -> Formula:
    """Half-up, on the 15 digits that a spreadsheet sees."""
    unit = Decimal(1).scaleb(-int(constant(decimals).value))
    return call("ROUND", float(Decimal(f"{operand.value:.15g}").quantize(unit, ROUND_HALF_UP)), operand, decimals)


def added(operands: Sequence[Formula]) -> Formula:
    """a + b + c, for a few terms. `sheets.total` sums a block of any length."""
    if len(operands) < 2:
        return operands[0] if operands else constant(0)
    terms = (Formula(each.value, _bracketed(each, _PRODUCT)) for each in operands)
    return Formula(math.fsum(each.value for each in operands), tuple(_joined(terms, "+")), _SUM)


def _binary(left: Formula, sign: str, other: Operand, apply: Callable[[float, float], float], rank: int) -> Formula:
    right = constant(other)
    parts = (*_bracketed(left, rank), sign, *_bracketed(right, rank + 1))
    return Formula(apply(left.value, right.value), parts, rank)


def _bracketed(formula: Formula, rank: int) -> tuple["str | Formula", ...]:
    return (formula,) if formula.rank >= rank else ("(", formula, ")")


def _joined(formulas: Iterable[Formula], separator: str) -> Iterator["str | Formula"]:
    for number, formula in enumerate(formulas):
        yield from (separator, formula) if number else (formula,)
