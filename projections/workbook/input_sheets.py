"""A sheet for each kind of input: the columns of `inputs`, then where each row came from."""

import datetime as dt
from collections.abc import Sequence
from functools import cache
from typing import Any

from indexledger.domain.engine.calculate import method_of
from indexledger.domain.facts.kinds import KINDS, Decision, Fact, Holiday, Instrument, Price
from indexledger.domain.index.events import Body, Event
from indexledger.domain.workbook.book import PROVENANCE, Book
from indexledger.domain.workbook.sheets import Column, Given, Row, Sheet
from indexledger.projections.history import fact_history
from indexledger.projections.reports.explanation import provenance
from indexledger.projections.reports.tables import facts_table

_ABOUT = {
    "prices": "Closes, NAVs, or clean bond prices for 100 nominal, each in its instrument's currency",
    "members": "The members lists. Weights are fractions",
    "shares": "Shares outstanding, and the fraction of them that floats",
    "actions": "Corporate actions. Amounts and prices are for one share, or for 100 nominal",
    "instruments": "Reference data and bond terms. Coupons are in percent a year",
    "fx": "Mid rates. EURUSD is dollars for one euro",
    "rates": "Interest rates, in percent a year",
    "tax": "Withholding tax, in percent",
    "underlying": "The underlying's levels, in its index points",
    "weights": "The underlying's currency weights, as fractions",
    "cpi": "Consumer price indices",
    "holidays": "Days on which a recorded calendar is overridden",
    "decisions": "The committee's decisions, and what the rules selected for each rebalance",
}
_BY_THE_RULES = "the rules of the index"


class InputSheets:
    def __init__(self, book: Book[Any, Any], history: fact_history.Book, events: Sequence[Event[Body]]) -> None:
        self._book, self._history, self._events = book, history, events
        self._method = method_of(book.stages[-1].task.definition)[0]
        self._origin = cache(self._origin_of)

    def of(self, first: dt.date, last: dt.date) -> list[Sheet]:
        """Whatever a formula refers to, and the rest of the period's inputs, so that an unused one can be seen."""
        kinds = list(dict.fromkeys([Decision.kind, *self._method.inputs, *self._book.facts, Holiday.kind]))
        self._book.inputs.setdefault(Decision.kind, Sheet(Decision.kind, "", (), "given"))
        for kind in kinds:
            for fact in self._of_the_period(kind, first, last):
                self._book.rows_of(fact)
        sheets = [self._laid_out(kind) for kind in kinds if kind in self._book.inputs]
        for day, type_, instrument, to in self._book.selections:
            sheets[0].add(date=day, type=type_, instrument=instrument, to=to, source=_BY_THE_RULES)
        return sheets

    def _of_the_period(self, kind: str, first: dt.date, last: dt.date) -> list[Fact]:
        """Prices and reference data only of the instruments that count, since a universe may be large."""
        market = self._book.market
        priced = {key[1] for key in self._book.facts.get(Price.kind, {})}
        if kind == Price.kind:
            days = filter(None, map(self._history.price_day, market.prices.between(first, last)))
            return [price for day in days for name, (price, _) in day.entries().items() if name in priced]
        if kind == Instrument.kind:
            return [row for row in market.all(Instrument).between(dt.date.min, last) if row.instrument in priced]
        return list(market.all(KINDS[kind]).between(first, last))

    def _laid_out(self, kind: str) -> Sheet:
        sheet, known = self._book.inputs[kind], self._book.facts.get(kind, {})
        recorded = [(self._history.history(kind, key)[-1], known[key][1]) for key in sorted(known)]
        table = facts_table(kind, (entry.fact for entry, _ in recorded if entry.fact), self._method.price_columns)
        sheet.about, sheet.columns = _ABOUT.get(kind, ""), [Column(name) for name in (*table.columns, *PROVENANCE)]
        rows = ((row, entry.version) for entry, own in recorded for row in own)
        for (row, version), values in zip(rows, table.rows, strict=True):
            if "bid" in table.columns and "price" in row.cells:
                row.cells["bid"] = row.cells.pop("price")
                row["bid"].column = "bid"
            _fill(sheet.append(row), (*values, *self._origin(version)))
        return sheet

    def _origin_of(self, version: int) -> tuple[Given, ...]:
        _, file, _, person, source, *_ = provenance(self._events, version)
        return ", ".join(str(part) for part in (source, file) if part), self._events[version - 1].position, person


def _fill(row: Row, values: Sequence[Given]) -> None:
    for column, value in zip(row.sheet.columns, values, strict=True):
        if value is not None and column.name not in row.cells:
            row.give(column.name, value)
