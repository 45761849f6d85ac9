"""A basket in spreadsheet formulas: the days, the components on each, and what each rebalance fixes."""

import datetime as dt
from collections.abc import Mapping

from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.basket.level import Close, State
from indexledger.domain.methods.basket.run import Calculation
from indexledger.domain.methods.basket.settings import BasketSettings
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.currencies import Conversions, times
from indexledger.domain.workbook.formulas import Formula, constant
from indexledger.domain.workbook.sheets import Column, Row, total

BasketStage = Stage[BasketSettings, State]

_MONEY = "index currency"
_DAYS = (
    Column("date"),
    Column("last_rebalance", "date", "R"),
    Column("days", "days", "Calendar days since t-1"),
    Column("rate", "percent", "The latest fixing on t-1, plus the spread"),
    Column("cash", "factor", "cash(t) / cash(R)"),
    Column("from_cash", "fraction", "(1 - sum of w) x (cash - 1)"),
    Column("from_components", "fraction", "The sum of the day's contributions"),
    Column("level", "index points", "level(R) x (1 + from_components + from_cash)"),
)
_COMPONENTS = (
    Column("date"),
    Column("instrument"),
    Column("priced_on", "date", "An earlier date is a fallback"),
    Column("currency"),
    Column("price", "component's currency"),
    Column("fx", "factor", "Units of the index's currency for one of the component's"),
    Column("value", _MONEY, "C(t) = price x fx"),
    Column("contribution", "fraction", "w x (C(t) / C(R) - 1)"),
)
_REBALANCES = (
    Column("date", "", "R. Amended weights are bought at the last close before the amendment"),
    Column("instrument"),
    Column("weight", "fraction", "w"),
    Column("value", _MONEY, "C(R)"),
    Column("level", "index points", "level(R)"),
    Column("cash_weight", "fraction", "1 - sum of w"),
)


def write(book: Book[BasketSettings, State]) -> None:
    sheets = _Sheets(book)
    if state := book.stages[0].task.state:
        sheets.open(state)
    for stage in book.stages:
        calculation = Calculation(stage.task)
        calculation.run()
        for day in calculation.days:
            if day.before is not None and day.before.weights != sheets.weights:
                sheets.rebalance(stage, day.before.close, sheets.components_of(day.before.close))
            rows = sheets.add_day(stage, day.closing, is_start=day.before is None)
            if day.state.rebalanced.day == day.state.close.day:
                sheets.rebalance(stage, day.state.close, rows)


class _Sheets:
    before: Row
    cash: Formula
    weights: dict[str, float]
    bought: dict[str, Row]
    at_rebalance: Row

    def __init__(self, book: Book[BasketSettings, State]) -> None:
        self.book, self.currency = book, book.stages[0].task.definition.currency
        self.days = book.sheet("calculation", "Each day's cash and level", _DAYS)
        self.components = book.sheet("components", "What each component contributes on each day", _COMPONENTS)
        self.rebalances = book.sheet("rebalances", "The weights and values that each rebalance fixes", _REBALANCES)
        self.conversions = Conversions(book)

    def open(self, state: State) -> None:
        close, then, carried = state.close, state.rebalanced, self.book.opening
        self.before = self.days.add(date=close.day, level=carried("level", close.level, "index points", date=close.day))
        lines = {
            name: (
                carried("weight", weight, "fraction", name, then.day),
                carried("value at the rebalance", then.quotes[name].value, _MONEY, name, then.day),
            )
            for name, weight in state.weights.items()
        }
        self._buy(then.day, carried("level at the rebalance", then.level, "index points", date=then.day), lines)
        self.cash = carried("cash since the rebalance", state.cash, "factor", date=close.day)
        self.weights = state.weights

    def components_of(self, close: Close) -> dict[str, Row]:
        rows = {}
        for name, quote in close.quotes.items():
            rate = self.conversions.rate(quote.currency, self.currency, close.day)
            row = rows[name] = self.components.add(
                date=close.day, instrument=name, priced_on=quote.priced_on, currency=quote.currency, fx=rate
            )
            price = row.put("price", self.book.price(quote.priced_on, name))
            row.put("value", times(price, row.cells.get("fx")))
        return rows

    def add_day(self, stage: BasketStage, state: State, *, is_start: bool) -> dict[str, Row]:
        rows, row = self.components_of(state.close), self.days.add(date=state.close.day)
        level = row.put("level", stage.setting("start_level") if is_start else self._level(stage, state, row, rows))
        self.book.level(state.close.day, level)
        self.before = row
        return rows

    def rebalance(self, stage: BasketStage, close: Close, rows: Mapping[str, Row]) -> None:
        lines = {name: (stage.setting("method", "weights", name), row["value"]) for name, row in rows.items()}
        self._buy(close.day, self.before["level"], lines)
        self.cash, self.weights = constant(1), stage.task.settings.weights

    def _level(self, stage: BasketStage, state: State, row: Row, rows: Mapping[str, Row]) -> Formula:
        row.put("last_rebalance", self.at_rebalance["date"])
        cash = self.cash
        if state.rate is not None:
            days = row.put("days", row["date"] - self.before["date"])
            rate = row.put("rate", self.book.input(state.rate)["rate"] + stage.setting("method", "rate_spread_percent"))
            cash = cash * (1 + rate / 100 * days / DAYS_A_YEAR[stage.task.settings.rate_day_count])
        self.cash = row.put("cash", cash)
        from_cash = row.put("from_cash", self.at_rebalance["cash_weight"] * (self.cash - 1))
        parts = [
            rows[name].put("contribution", bought["weight"] * (rows[name]["value"] / bought["value"] - 1))
            for name, bought in self.bought.items()
        ]
        return self.at_rebalance["level"] * (1 + row.put("from_components", total(parts)) + from_cash)

    def _buy(self, day: dt.date, level: Formula, lines: Mapping[str, tuple[Formula, Formula]]) -> None:
        self.bought = {
            name: self.rebalances.add(date=day, instrument=name, weight=weight, value=value)
            for name, (weight, value) in lines.items()
        }
        weights = [row["weight"] for row in self.bought.values()]
        self.at_rebalance = self.rebalances.add(date=day, level=level, cash_weight=1 - total(weights))
