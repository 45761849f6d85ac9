"""The cells behind an equity index's numbers: FX rates, tax, and an action's sums in the share's currency."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from indexledger.domain.facts.currencies import currency_meant
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.fx import major_unit
from indexledger.domain.methods.equity.actions.terms import terms_of
from indexledger.domain.methods.equity.actions.types import DIVIDENDS
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.reference import Withholding
from indexledger.domain.methods.equity.settings import EquitySettings
from indexledger.domain.methods.equity.state import EquityState
from indexledger.domain.methods.equity.workbook.layout import Sheets
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.currencies import times
from indexledger.domain.workbook.formulas import Formula, added
from indexledger.domain.workbook.sheets import Cell, Row

EquityBook = Book[EquitySettings, EquityState]


@dataclass(frozen=True)
class Sources:
    book: EquityBook
    stage: Stage[EquitySettings, EquityState]
    context: Context
    sheets: Sheets

    def fx(self, currency: str, day: dt.date) -> Cell | None:
        """Index currency for one unit. None for the index's own."""
        return self.sheets.conversions.rate(currency, self.context.definition.currency, day)

    def put_value(self, row: Row, shares: Formula, currency: str, day: dt.date) -> Cell:
        """value = shares x price x fx, in a row that has its price"""
        fx = self.fx(currency, day)
        return row.put("value", times(shares * row["price"], None if fx is None else row.put("fx", fx)))

    def capped(self, names: Sequence[str], sizes: Sequence[Formula], day: dt.date) -> list[Formula]:
        rows = [self.context.described(name, day) for name in names]
        return self.sheets.caps.weights(self.stage, self.context.settings.cap, rows, sizes, day)

    def restated(self, price: Formula, source: str, target: str, day: dt.date) -> Formula:
        """A sum in another currency, by way of the index's."""
        if source == target:
            return price
        value, back = times(price, self.fx(source, day)), self.fx(target, day)
        return value if back is None else value / back

    def tax(self, withholding: Withholding) -> Cell:
        if withholding.fact is not None:
            return self.book.input(withholding.fact)["rate"]
        return self.stage.setting("method", "tax_percent", withholding.country)

    def ratio(self, action: Action) -> tuple[Cell, Cell]:
        row = self.book.input(action)
        return row["new"], row["old"]

    def money(self, action: Action, column: str, needed_by: Action | None = None) -> Formula:
        """One of an action's sums, in the share's currency at the rates of the calculation day before it applies."""
        context, cell, user = self.context, self.book.input(action)[column], needed_by or action
        own = context.currency(user.instrument, user.ex_date)
        stated = currency_meant(action.currency, context.currency(action.instrument, action.ex_date))
        if stated == own or not cell.value:
            return cell
        if major_unit(stated)[0] == major_unit(own)[0]:
            return self.sheets.conversions.converted(cell, stated, own, user.ex_date)
        return self.restated(cell, stated, own, context.calendar.shift(context.applies_on(user), -1))

    def disadvantage(self, rights: Action) -> Formula:
        """The one that it gives, or else the last ordinary dividend, for one of today's shares."""
        if not (earlier := terms_of(self.context, rights).actions):
            return self.money(rights, "disadvantage")
        amount = added([self.money(action, "amount", rights) for action in earlier if action.type in DIVIDENDS])
        for new, old in (self.ratio(action) for action in earlier if action.type not in DIVIDENDS):
            amount = amount * old / new
        return amount
