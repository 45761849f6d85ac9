"""The levels, and the bases that rebalances and reinvestments set."""

import datetime as dt
from functools import reduce
from operator import mul

from indexledger.domain.methods.bond.basket import BondState
from indexledger.domain.methods.bond.level import PAR
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation
from indexledger.domain.methods.bond.rebalance import Close, Purchase
from indexledger.domain.methods.bond.selection.sizes import Sizes
from indexledger.domain.methods.bond.settings import BondSettings
from indexledger.domain.methods.bond.workbook.positions import VALUED, Line, Positions, Valued
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.caps import Caps
from indexledger.domain.workbook.currencies import times
from indexledger.domain.workbook.formulas import Formula, call, constant
from indexledger.domain.workbook.sheets import Cell, Column, Row, block, total

BondStage = Stage[BondSettings, BondState]

_BOND, _REMARK = (Column("date"), Column("instrument")), Column("remark")
_DAYS = (
    Column("date"),
    Column("base_day", "date", "n: the last rebalance or reinvestment"),
    Column("base_level", "index points", "level(n)"),
    Column("base", "index currency", "base(n)"),
    Column("value", "index currency", "The sum of the day's positions"),
    Column("level", "index points", "level(n) x value / base(n)"),
)
_POSITIONS = (*_BOND, *VALUED, Column("without_cash", "index currency", "The value that cash is spread over"), _REMARK)
_BASES = (
    Column("date"),
    Column("cause"),
    Column("level", "index points", "level(n)"),
    Column("base", "index currency", "base(n): the sum of the values bought, or of those without cash"),
)
_BOUGHT = (
    *_BOND,
    Column("outstanding", "bond's currency", "On the selection day"),
    Column("cap_factor", "factor"),
    Column("kept", "fraction", "What instalments have left since the selection day"),
    Column("nominal", "bond's currency", "outstanding x cap_factor x kept"),
    *VALUED[1:],
    _REMARK,
)
_WEIGHED = (
    *_BOND,
    *VALUED,
    Column("weight", "fraction", "Within the caps"),
    Column("scale", "factor", "weight / the bond's part of the sum of values"),
    Column("cap_factor", "factor", "scale / the largest scale, which is that of the bonds under their caps"),
    _REMARK,
)


class Baskets:
    base: Row
    lines: list[Line]

    def __init__(self, book: Book[BondSettings, BondState]) -> None:
        self.book = book
        self.days = book.sheet("calculation", "Each day's value and level", _DAYS)
        self.held = book.sheet("positions", "Each bond's value on each day", _POSITIONS)
        self.bases = book.sheet("bases", "The level and the base that each rebalance fixes", _BASES)
        self.bought = book.sheet("rebalances", "The bonds that each rebalance buys", _BOUGHT)
        self.positions = Positions(book)
        self.weighed = book.sheet("weighing", "Market values on the selection day, for the caps", _WEIGHED)
        self.caps = Caps(book)

    def open(self, state: BondState) -> None:
        carried, base = self.book.opening, state.base
        level = carried("level(n)", base.level, "index points", date=base.day)
        self._set_base(base.day, "carried in", level, carried("base(n)", base.value, "index currency", date=base.day))
        self.lines = []
        for name, currency, nominal, remaining, cash in zip(
            state.names, state.currencies, state.nominal, state.remaining, state.cash, strict=True
        ):
            line = Line(carried("nominal", nominal, currency, name, state.day))
            line.remaining = carried("remaining", remaining, "fraction", name, state.day) if remaining < 1 else None
            line.cash = carried("cash", cash, "per 100", name, state.day) if cash else None
            self.lines.append(line)

    def add(self, stage: BondStage, context: Context, close: Close) -> None:
        day = close.basket.day
        if close.valuation:
            level, rows = self._add_days(context, close.valuation)
        else:
            level, rows = self.days.add(date=day).put("level", stage.setting("start_level")), []
            self.book.level(day, level)
        if close.purchase:
            values = self._buy(stage, context, close.purchase)
            self._set_base(day, "rebalance" if close.valuation else "start", level, total(values))
        elif close.basket.base.day == day:
            self._set_base(day, "reinvestment", level, total([row.put("without_cash", _alone(row)) for row in rows]))
            for line in self.lines:
                line.cash = None

    def _add_days(self, context: Context, valuation: Valuation) -> tuple[Cell, list[Row]]:
        """Returns the last day's level and positions."""
        valued, base = Valued(self.positions, context, valuation), self.base
        for number, day in enumerate(valuation.days):
            rows = [self.held.add(date=day, instrument=name) for name in valuation.opening.names]
            value = total([valued.fill(row, number, column, self.lines[column]) for column, row in enumerate(rows)])
            row = self.days.add(date=day, base_day=base["date"], base_level=base["level"], base=base["base"])
            level = row.put("level", row["base_level"] * row.put("value", value) / row["base"])
            self.book.level(day, level)
        return level, rows

    def _buy(self, stage: BondStage, context: Context, bought: Purchase) -> list[Cell]:
        sizes, day = bought.sizes, bought.basket.day
        selection, valued = sizes.selection, Valued(self.positions, context, bought.at_bid)
        amounts = []
        for bond in sizes.bonds.tolist():
            terms = context.terms.rows[selection.rows[bond]]
            amounts.append(
                self.positions.outstanding(terms, context.instalments.between(bond, terms.day, selection.day))
            )
        factors = self._cap_factors(stage, context, sizes, amounts)
        self.lines, values = [], []
        for column, name in enumerate(bought.basket.names):
            self.book.selected(selection.day, name, day)
            row = self.bought.add(date=day, instrument=name, outstanding=amounts[column])
            if factors:
                row.put("cap_factor", factors[column])
            if since := context.instalments.between(sizes.bonds.item(column), selection.day, day):
                row.put("kept", reduce(mul, [1 - self.positions.fraction(context, one.action) for one in since]))
            nominal = times(times(row["outstanding"], row.cells.get("cap_factor")), row.cells.get("kept"))
            self.lines.append(Line(row.put("nominal", nominal)))
            ask_of = dt.date.fromordinal(bought.priced_on.item(column)) if bought.at_ask[column] else None
            values.append(valued.fill(row, 0, column, self.lines[-1], ask_of))
        return values

    def _cap_factors(self, stage: BondStage, context: Context, sizes: Sizes, amounts: list[Formula]) -> list[Cell]:
        if sizes.weighing is None:
            return []
        valuation, described = sizes.weighing.valued, sizes.weighing.described
        valued, day = Valued(self.positions, context, valuation), valuation.days[0]
        rows = [self.weighed.add(date=day, instrument=name) for name in valuation.opening.names]
        values = [valued.fill(row, 0, column, Line(amounts[column])) for column, row in enumerate(rows)]
        weights, everything = self.caps.weights(stage, context.settings.cap, described, values, day), total(values)
        scales = [
            row.put("scale", row.put("weight", weight) * everything / row["value"])
            for row, weight in zip(rows, weights, strict=True)
        ]
        largest = call("MAX", max(scale.value for scale in scales), block(scales))
        return [row.put("cap_factor", row["scale"] / largest) for row in rows]

    def _set_base(self, day: dt.date, cause: str, level: Formula, value: Formula) -> None:
        self.base = self.bases.add(date=day, cause=cause, level=level, base=value)


def _alone(position: Row) -> Formula:
    if "dirty" not in position.cells:
        return constant(0)
    value = position["nominal"] / PAR * position["dirty"]
    return times(times(value, position.cells.get("remaining")), position.cells.get("fx"))
