"""What a basket's bonds pay on each of some days: coupons, instalments and redemptions."""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from indexledger.domain.facts.kinds import Action, Decision
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.bond.basket import Basket
from indexledger.domain.methods.bond.instrument.coupons import Coupons
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints
from indexledger.domain.methods.bond.instrument.redemptions import Instalment
from indexledger.domain.methods.bond.level import PAR, deflation_floor, dirty_price
from indexledger.domain.methods.bond.pricing.inputs import Context

# A tender and a removal are sales at a market price, not repayments by the issuer.
FLOORED = ("maturity", "call", "partial_call", "sinking_fund")
FLOOR = "deflation floor"


class Payment(NamedTuple):
    """Cash per 100 of the basket's nominal: (amount + accrued) x ratio x share."""

    row: int
    column: int
    type: str
    date: int
    amount: float
    accrued: float
    ratio: float
    share: float
    """The fraction of the basket's nominal on which it is paid."""
    cause: Action | Decision | None = None

    @property
    def cash(self) -> float:
        return dirty_price(self.amount, self.accrued, self.ratio) * self.share


def redeemed_by_day(
    context: Context, basket: Basket, days: list[dt.date], ordinals: Ints, matured: Flags
) -> tuple[Flags, Flags]:
    """Which bonds are wholly cash before each day, and at its close."""
    ends = matured | (ordinals[:, None] >= context.redemptions.dates[basket.bonds])
    for column, removal in _removals(context, basket, days).items():
        ends[bisect_left(days, removal.date), column] = True
    redeemed = np.concatenate((basket.redeemed[None], ends))
    if redeemed.any():
        np.logical_or.accumulate(redeemed, out=redeemed)
    return redeemed[:-1], redeemed[1:]


@dataclass
class Payer:
    """On one day, the coupon goes to all that was held that morning, and a redemption to what instalments leave."""

    context: Context
    basket: Basket
    days: list[dt.date]
    settles: Ints
    rows: Ints
    accrued: Floats
    ratios: Floats
    redeemed_before: Flags
    payments: list[Payment] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.remaining = np.repeat(self.basket.remaining[None], len(self.days) + 1, axis=0)
        """Its first row is that of the day before."""

    def pay_instalments(self) -> None:
        instalments, bonds = self.context.instalments, self.basket.bonds
        for column in np.flatnonzero(np.isin(bonds, list(instalments.by_bond))).tolist() if instalments.by_bond else ():
            for one in instalments.between(bonds.item(column), self.basket.day, self.days[-1]):
                row = bisect_left(self.days, one.action.ex_date)
                if one.amount < one.outstanding and not self.redeemed_before[row, column]:
                    self._pay_instalment(row, column, one)

    def pay_coupons(self, due: Coupons, unpaid: Flags) -> None:
        context = self.context
        paid, linked = ~unpaid[due.rows, due.columns], context.terms.linked[self.rows].tolist()
        for row, column, date, amount in zip(*(part[paid].tolist() for part in due), strict=True):
            ratio = 1.0
            if linked[column]:
                with context.problems.gathering():
                    ratio = context.inflation.ratio(context.terms.rows[self.rows[column]], date, self.days[row])
            share = self.remaining.item(row, column)
            self.payments.append(Payment(row, column, "coupon", date, amount, 0.0, ratio, share))

    def pay_redemptions(self, redeemed: Flags, matured: Flags, bids: Floats) -> Flags:
        """Returns where the bid counts."""
        context, quoted = self.context, ~redeemed
        for row, column in np.argwhere(redeemed & ~self.redeemed_before).tolist() if redeemed[-1].any() else ():
            action, share = context.redemptions.by_bond.get(self.basket.bonds.item(column)), self._left(row, column)
            if action is not None and action.ex_date <= self.days[row]:
                self._repay(row, column, action.type, price_of(action), share, action)
            elif matured[row, column]:
                self._repay(row, column, "maturity", PAR, share, None)
            else:
                removal = _removals(context, self.basket, self.days)[column]
                quoted[row, column] = removal.price is None
                price = bids.item(row, column) if removal.price is None else float(removal.price)
                self._repay(row, column, "removal", price, share, removal)
        return quoted

    def cash(self) -> Floats:
        cash = np.repeat(self.basket.cash[None], len(self.days), axis=0)
        self.payments.sort(key=lambda payment: payment[:-1])
        for payment in self.payments:
            cash[payment.row :, payment.column] += payment.cash
        return cash

    def _left(self, row: int, column: int) -> float:
        return self.remaining.item(row + 1, column)

    def _pay_instalment(self, row: int, column: int, one: Instalment) -> None:
        held = self._left(row, column)
        self._repay(row, column, one.action.type, price_of(one.action), held * one.fraction, one.action)
        self.remaining[row + 1 :, column] = held * (1 - one.fraction)

    def _repay(
        self, row: int, column: int, type_: str, price: float, share: float, cause: Action | Decision | None
    ) -> None:
        """At `price` plus accrued. A bond that is written off at zero pays no interest either."""
        date = self.settles.item(row) if cause else self.context.terms.schedules.maturity.item(self.rows[column])
        accrued, ratio = self.accrued.item(row, column) if price else 0.0, self.ratios.item(row, column)
        self.payments.append(Payment(row, column, type_, date, price, accrued, ratio, share, cause))
        if self.context.settings.deflation_floor and type_ in FLOORED and ratio < 1:
            self.payments.append(Payment(row, column, FLOOR, date, deflation_floor(price, ratio), 0.0, 1.0, share))


def price_of(action: Action) -> float:
    """A sinking fund pays par unless it says otherwise."""
    return PAR if action.price is None else float(action.price)


def _removals(context: Context, basket: Basket, days: list[dt.date]) -> dict[int, Decision]:
    """Each column's first removal within the days."""
    decided = reversed(context.removals.between(basket.day + ONE_DAY, days[-1]))
    return {basket.names.index(one.instrument): one for one in decided if one.instrument in basket.names}
