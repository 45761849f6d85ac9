"""Leaving candidates out for what their reference data says."""

from collections.abc import Iterator
from typing import Any, get_args

from indexledger.domain.facts import vocabulary
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.index.definition import Settings
from indexledger.domain.selection import ratings
from indexledger.domain.selection.columns import cell, column_problems, comparable, words
from indexledger.domain.suggestions import suggestion

Values = dict[str, tuple[str | int | float, ...]]
"""Columns of `instruments`, each with some values. An empty list is no screen."""

_VOCABULARIES: dict[str, Any] = {
    "day_count": vocabulary.BondDayCount,
    "coupon_type": vocabulary.CouponType,
    "issuer_type": vocabulary.IssuerType,
    "security_type": vocabulary.SecurityType,
    "offering": vocabulary.Offering,
}
_CODE_LENGTHS = {"country": 2, "currency": 3}


class Screens(Settings, frozen=True, kw_only=True):
    """A method's table of selection rules extends this."""

    include: Values = {}  # noqa: RUF012
    """Each of these columns must hold one of its values."""
    exclude: Values = {}  # noqa: RUF012
    """None of these columns may hold one of its values."""
    min_rating: str | None = None
    """A rating at the limit passes, and an unrated instrument does not."""


class Screener:
    """The caller fills in a row's default currency and country first."""

    def __init__(self, screens: Screens) -> None:
        self._include, self._exclude = _comparable(screens.include), _comparable(screens.exclude)
        self._min_rating = screens.min_rating
        self._worst = ratings.notch(screens.min_rating) or ratings.UNRATED

    def objections(self, row: Instrument) -> list[str]:
        """Why the instrument is out. It passes if there is no reason."""
        found = []
        for column, admitted in self._include:
            if not (held := words(row, column)):
                found.append(f"it has no {column}")
            elif admitted.isdisjoint(held):
                found.append(f"{column} {cell(row, column)} is not included")
        for column, refused in self._exclude:
            if not refused.isdisjoint(words(row, column)):
                found.append(f"{column} {cell(row, column)} is excluded")
        if self._min_rating and (notch := ratings.notch(row.rating) or 0) > self._worst:
            is_unrated = notch == ratings.UNRATED
            found.append("it is not rated" if is_unrated else f"rating {row.rating} is below {self._min_rating}")
        return found

    def doubts(self, row: Instrument) -> list[str]:
        """What must stop a selection that has no other objection. Each follows "The terms of X"."""
        if self._min_rating and ratings.notch(row.rating) is None:
            return [f"have the rating '{row.rating}', which is on no scale. {ratings.EXAMPLES}, or NR"]
        return []


def screen_problems(screens: Screens, key: str) -> Iterator[str]:
    """What is wrong with the settings in the table `key`. A mistyped value would screen nothing, in silence."""
    for name, table in (("include", screens.include), ("exclude", screens.exclude)):
        for column, values in table.items():
            yield from column_problems(column, f"{key}.{name}")
            for value in map(str, values):
                if problem := _value_problem(column, value):
                    yield f"{key}.{name}.{column}: '{value}' {problem}"
    if screens.min_rating and ratings.notch(screens.min_rating) in (None, ratings.UNRATED):
        yield f"{key}.min_rating: '{screens.min_rating}' is not a rating. {ratings.EXAMPLES}."


def _value_problem(column: str, value: str) -> str | None:
    known = get_args(_VOCABULARIES.get(column))
    if known and comparable(value) not in map(comparable, known):
        return f"is not a known {column}. {suggestion(value, known)}"
    if column in _CODE_LENGTHS and not (value.isalpha() and len(value) == _CODE_LENGTHS[column]):
        return f"is not a {column} code of {_CODE_LENGTHS[column]} letters."
    if column == "labels" and ";" in value:
        return "is several labels. List each by itself."
    return None


def _comparable(table: Values) -> list[tuple[str, frozenset[str]]]:
    return [(column, frozenset(map(comparable, values))) for column, values in sorted(table.items()) if values]
