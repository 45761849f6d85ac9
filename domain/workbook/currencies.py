"""Spot rates as formulas, on one sheet that every conversion refers to."""

import datetime as dt
from typing import Any

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Fx, pair_name
from indexledger.domain.market.fx import major_unit
from indexledger.domain.workbook.book import Book
from indexledger.domain.workbook.formulas import Formula, constant
from indexledger.domain.workbook.sheets import Cell, Column

_COLUMNS = (
    Column("date"),
    Column("from", "currency"),
    Column("to", "currency"),
    Column("fixed_on", "date", "The date of the latest London fixing. An earlier one is a fallback"),
    Column(
        "rate",
        "factor",
        "Units of to for one of from: the spot, inverted if it is quoted the other way. Pence are hundredths",
    ),
)


class Conversions:
    def __init__(self, book: Book[Any, Any]) -> None:
        self._book = book
        self._sheet = book.sheet("conversions", "The spot rate that converts each currency on each day", _COLUMNS)
        self._known: dict[tuple[str, str, dt.date], Cell] = {}

    def rate(self, currency: str, into: str, day: dt.date) -> Cell | None:
        """Units of `into` for one of `currency`, at the latest London spot on `day`. None if they are the same."""
        if currency == into:
            return None
        if (currency, into, day) not in self._known:
            self._known[currency, into, day] = self._add(currency, into, day)
        return self._known[currency, into, day]

    def converted(self, amount: Formula, currency: str, into: str, day: dt.date) -> Formula:
        return times(amount, self.rate(currency, into, day))

    def _add(self, currency: str, into: str, day: dt.date) -> Cell:
        (source, units), (target, target_units) = major_unit(currency), major_unit(into)
        row = self._sheet.add(date=day, to=into, **{"from": currency})
        rate = constant(1)
        if source != target:
            if (fixing := self._book.market.series(Fx, pair_name(source, target), "london").latest(day)) is None:
                raise stopped(day, [f"No {target}{source} rate on or before {day}. Import it as fx."])
            row.put("fixed_on", fixing.date)
            rate = per_unit_of(source, fixing, self._book.input(fixing)["spot"])
        rate = rate if target_units == 1 else rate * target_units
        return row.put("rate", rate if units == 1 else rate / units)


def per_unit_of(currency: str, fixing: Fx, quote: Formula) -> Formula:
    """A spot or forward of `fixing`, as units of the pair's other currency for one of `currency`."""
    return quote if fixing.pair.startswith(currency) else 1 / quote


def times(amount: Formula, factor: Formula | None) -> Formula:
    return amount if factor is None else amount * factor
