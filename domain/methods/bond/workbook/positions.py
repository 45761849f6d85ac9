"""One bond on one day: its price, what it pays, and its value, as `level.py` and `pricing/` have them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from indexledger.domain.facts.kinds import Action, Instrument
from indexledger.domain.methods.bond.instrument.coupons import is_ex_dividend
from indexledger.domain.methods.bond.instrument.redemptions import Instalment
from indexledger.domain.methods.bond.level import PAR
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.payments import FLOOR, FLOORED, Payment
from indexledger.domain.methods.bond.pricing.valuation import Valuation
from indexledger.domain.methods.bond.workbook.interest import Interest
from indexledger.domain.workbook.book import Book
from indexledger.domain.workbook.currencies import Conversions, times
from indexledger.domain.workbook.formulas import Formula, added, constant, greatest
from indexledger.domain.workbook.sheets import Cell, Column, Row

VALUED = (
    Column("nominal", "bond's currency"),
    Column("settlement", "date", "The date to which interest accrues"),
    Column("price", "per 100", "The clean bid, unless the remark says otherwise"),
    Column("days", "days", "From accrues_from to settlement. When ex-dividend, minus those up to the coupon"),
    Column("accrued", "per 100", "rate x (earlier + days / out_of), from the bond's coupon period"),
    Column("ratio", "factor", "reference / base_cpi, to 5 decimals"),
    Column("dirty", "per 100", "(price + accrued) x ratio"),
    Column("remaining", "fraction", "What partial calls and sinking funds have left of the nominal"),
    Column("cash", "per 100", "All that the bond has paid since the base was set"),
    Column("fx", "factor", "Units of the index's currency for one of the bond's"),
    Column("value", "index currency", "nominal / 100 x (dirty x remaining + cash) x fx"),
)
_PAYMENTS = (
    Column("date"),
    Column("instrument"),
    Column("type"),
    Column("amount", "per 100", "The coupon, or the price of a redemption"),
    Column("accrued", "per 100"),
    Column("ratio", "factor", "For a coupon, on its own date"),
    Column("floor", "per 100", "amount x max(1 - ratio, 0): the deflation floor"),
    Column("share", "fraction", "The part of the nominal on which it is paid, if not all"),
    Column("cash", "per 100", "((amount + accrued) x ratio + floor) x share"),
)
_INSTALMENTS = (
    Column("date", "ex-date"),
    Column("instrument"),
    Column("outstanding", "bond's currency", "Of the whole issue, just before"),
    Column("fraction", "fraction", "The amount repaid / outstanding"),
)


@dataclass
class Line:
    """What the index holds of one bond. None stands for all of it, and for no cash."""

    nominal: Formula
    remaining: Formula | None = None
    cash: Formula | None = None


class Positions:
    def __init__(self, book: Book[Any, Any]) -> None:
        self.book = book
        self.payments = book.sheet("payments", "Each coupon and redemption that becomes cash", _PAYMENTS)
        self.interest, self.conversions = Interest(book), Conversions(book)
        self._instalments = book.sheet("instalments", "The part of an issue that each repayment redeems", _INSTALMENTS)
        self._fractions: dict[Action, Cell] = {}

    def outstanding(self, terms: Instrument, repaid: Sequence[Instalment]) -> Formula:
        amount = self.book.input(terms)["amount_outstanding"]
        return amount - added([self.book.input(one.action)["amount"] for one in repaid]) if repaid else amount

    def fraction(self, context: Context, action: Action) -> Cell:
        if action not in self._fractions:
            bond = context.terms.place[action.instrument]
            terms = context.terms.rows[context.terms.row_before(bond, action.ex_date)]
            earlier = context.instalments.between(bond, terms.day, action.ex_date)
            outstanding = self.outstanding(terms, [one for one in earlier if one.action.key < action.key])
            row = self._instalments.add(date=action.ex_date, instrument=action.instrument, outstanding=outstanding)
            self._fractions[action] = row.put("fraction", self.book.input(action)["amount"] / row["outstanding"])
        return self._fractions[action]


class Valued:
    """Fills the `VALUED` columns for the days and bonds of one valuation."""

    def __init__(self, sheets: Positions, context: Context, valued: Valuation) -> None:
        self._sheets, self._book, self._context, self._valued = sheets, sheets.book, context, valued
        bonds = valued.schedules
        self._periods = bonds.period(np.array([date.toordinal() for date in valued.settlements])[:, None])
        self._gone = bonds.period(context.horizons(valued.settlements, bonds.ex_dividend_days))
        self._is_ex = is_ex_dividend(bonds, self._periods, self._gone)
        self._paid: dict[tuple[int, int], list[Payment]] = defaultdict(list)
        for payment in sorted(valued.payments, key=self._turn):
            if payment.type != FLOOR:
                self._paid[payment.row, payment.column].append(payment)

    def fill(self, row: Row, day: int, column: int, line: Line, ask_of: dt.date | None = None) -> Cell:
        """Returns the value, and moves `line` on to the day's close. With `ask_of`, the price is that date's ask."""
        valued, remarks = self._valued, list[str]()
        nominal = row["nominal"] if "nominal" in row.cells else row.put("nominal", line.nominal)
        payments, is_redeemed = self._paid.get((day, column), []), valued.redeemed[day, column]
        if payments or not is_redeemed:
            row.put("settlement", valued.settlements[day])
            self._put_accrued(row, day, column, remarks)
        if valued.quoted[day, column]:
            priced_on = ask_of or dt.date.fromordinal(valued.priced_on.item(day, column))
            row.put("price", self._book.price(priced_on, valued.opening.names[column], ask=ask_of is not None))
            remarks += ["enters at ask"] * bool(ask_of) + [f"price of {priced_on}"] * (priced_on != valued.days[day])
        paid = [self._pay(row, payment, line) for payment in payments]
        parts: list[Formula] = []
        if not is_redeemed:
            dirty = row.put("dirty", _dirty(row["price"], row))
            line.remaining = None if line.remaining is None else row.put("remaining", line.remaining)
            parts.append(times(dirty, line.remaining))
        if cash := [*([] if line.cash is None else [line.cash]), *paid]:
            line.cash = row.put("cash", added(cash))
            parts.append(line.cash)
        currency, home = valued.opening.currencies[column], self._context.definition.currency
        if (rate := self._sheets.conversions.rate(currency, home, valued.days[day])) is not None:
            row.put("fx", rate)
        if remarks := remarks + [payment.type for payment in payments] or ["redeemed"] * bool(is_redeemed):
            row.put("remark", "; ".join(remarks))
        return row.put("value", times(nominal / PAR * added(parts), row.cells.get("fx")))

    def _put_accrued(self, row: Row, day: int, column: int, remarks: list[str]) -> None:
        context, valued, interest = self._context, self._valued, self._sheets.interest
        terms, bond, period = (
            valued.rows.item(column),
            valued.opening.bonds.item(column),
            self._periods.item(day, column),
        )
        if context.distress.dates[bond] <= valued.ordinals[day]:
            self._book.rows_of(context.distress.by_bond[bond])
            remarks.append(f"{context.distress.by_bond[bond].type}: nothing accrues")
        elif valued.schedules.coupon[column] and period > valued.schedules.last_coupon[column]:
            if self._is_ex[day, column]:
                row.put("accrued", interest.ex_dividend(context, terms, period, self._gone.item(day, column), row))
                remarks.append("ex-dividend")
            else:
                row.put("accrued", interest.accrued(context, terms, period, row))
        date = min(valued.settlements[day].toordinal(), valued.schedules.maturity.item(column))
        if (ratio := interest.ratio(context, terms, date, valued.days[day])) is not None:
            row.put("ratio", ratio)

    def _pay(self, position: Row, payment: Payment, line: Line) -> Cell:
        context, interest, day = self._context, self._sheets.interest, self._valued.days[payment.row]
        terms, name = self._valued.rows.item(payment.column), self._valued.opening.names[payment.column]
        row, share = self._sheets.payments.add(date=day, instrument=name, type=payment.type), line.remaining
        if payment.type == "coupon":
            amount = row.put("amount", interest.coupon(context, terms, payment.date))
            ratio = interest.ratio(context, terms, payment.date, day)
        else:
            amount, ratio = row.put("amount", self._price(position, payment)), position.cells.get("ratio")
            if payment.amount and "accrued" in position.cells:
                row.put("accrued", position["accrued"])
        if ratio is not None:
            ratio = row.put("ratio", ratio)
        cash = _dirty(amount, row)
        if ratio is not None and context.settings.deflation_floor and payment.type in FLOORED:
            cash += row.put("floor", amount * greatest(1 - ratio, 0))
        if instalment := self._instalment(payment):
            fraction = self._sheets.fraction(context, instalment)
            share, line.remaining = times(fraction, share), times(1 - fraction, share)
        return row.put("cash", cash if share is None else cash * row.put("share", share))

    def _price(self, position: Row, payment: Payment) -> Formula:
        if payment.cause is None:
            return constant(PAR)
        given = self._book.input(payment.cause)
        if payment.cause.price is not None:
            return given["price"]
        return constant(PAR) if isinstance(payment.cause, Action) else position["price"]

    def _instalment(self, payment: Payment) -> Action | None:
        """Its action, if it leaves some of the bond."""
        final = self._context.redemptions.by_bond.get(self._valued.opening.bonds.item(payment.column))
        return payment.cause if isinstance(payment.cause, Action) and payment.cause != final else None

    def _turn(self, payment: Payment) -> tuple[int, tuple[str, ...]]:
        """The coupon, then each instalment, and then the rest of the bond."""
        instalment = self._instalment(payment)
        return (1, instalment.key) if instalment else (0 if payment.type == "coupon" else 2, ())


def _dirty(clean: Formula, row: Row) -> Formula:
    return times(clean + row["accrued"] if "accrued" in row.cells else clean, row.cells.get("ratio"))
