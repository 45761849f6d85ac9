"""One day's level, laid out so that someone with a calculator can redo it."""

import datetime as dt

import numpy as np

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import Workings
from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.facts.kinds import Cell, Price
from indexledger.domain.methods.bond.day_close import Close
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.rebalance import Purchase
from indexledger.domain.methods.bond.selection import Selection
from indexledger.domain.methods.bond.valuation import Valuation
from indexledger.domain.tables import Table

_HELD = ("instrument", "nominal", "bid", "bid_date", "accrued", "ratio", "cash", "currency", "fx", "value")
_BOUGHT = ("instrument", "nominal", "enters_at", "price", "price_date", "accrued", "ratio", "fx", "value")
_ACCRUAL = ("instrument", "coupon", "frequency", "day_count", "accrues_from", "next_coupon", "accrued", "remark")


def workings(context: Context, close: Close, selected: Selection | None, next_rebalance: dt.date) -> Workings:
    page = _Page(context, close.basket.day)
    if close.valuation:
        page.add_level(close.valuation, close.level)
    else:
        page.steps.append(f"On the start date, level = start_level = {figure(close.level)}")
    if close.purchase:
        page.add_purchase(close.purchase)
    elif (base := close.basket.base).day == page.day:
        page.steps.append(f"At the close the cash is reinvested: the new base is the bonds' {figure(base.value)}.")
    if selected:
        page.steps.append(f"This is the selection day for the rebalance of {next_rebalance}.")
        page.steps += [f"The rebalance would stop: {problem}" for problem in selected.problems]
        page.add_selection(selected, f"Selection for {next_rebalance}")
    return Workings(page.steps, page.tables, page.uses.used())


class _Page:
    def __init__(self, context: Context, day: dt.date) -> None:
        self.context, self.day = context, day
        self.steps: list[str] = []
        self.tables: list[Table] = []
        self.uses = Uses()

    def add_level(self, valued: Valuation, level: float) -> None:
        basket, base, total = valued.opening, valued.opening.base, figure(valued.totals.item(-1))
        self.steps.append(f"Interest accrues to the settlement date, {valued.settlements[-1]}.")
        self._add_sources(valued, "in the level")
        self._add_payments(valued)
        rows: list[tuple[Cell, ...]] = []
        for column, name in enumerate(basket.names):
            quote: tuple[Cell, ...] = (None, None, None, None)
            if not valued.redeemed[-1, column]:
                priced_on = self._add_price(name, valued.priced_on.item(-1, column), "bid in the level")
                quote = (valued.bids.item(-1, column), priced_on, *self._accrued_and_ratio(valued, column))
            money = (valued.cash.item(-1, column), basket.currencies[column], valued.rates.item(-1, column))
            rows.append((name, basket.nominal.item(column), *quote, *money, valued.values.item(-1, column)))
            selected = self.context.terms.in_force(basket.bonds[column : column + 1], basket.selection_day).item()
            self.uses.add(self.context.terms.rows[selected], "nominal")
        self.tables += [Table(_HELD, rows, "Bonds that made the level"), self._accruals(valued, "Accrued interest")]
        self.steps += [
            "value = nominal x ((bid + accrued) x ratio + cash) / 100 x fx, for each bond in the table",
            f"The values sum to {total}. Cash is what each bond has paid per 100 since n, which is {base.day}.",
            f"level = level(n) x sum / base(n) = {figure(base.level)} x {total} / {figure(base.value)}"
            f" = {figure(level)}",
        ]

    def add_purchase(self, bought: Purchase) -> None:
        valued, basket = bought.at_bid, bought.basket
        self.steps.append(f"At the close, the bonds selected on {bought.selection.day} become the basket.")
        self._add_sources(valued, "in the new base")
        rows: list[tuple[Cell, ...]] = []
        for column, name in enumerate(basket.names):
            side = "ask" if bought.at_ask[column] else "bid"
            priced_on = self._add_price(name, bought.priced_on.item(column), f"{side} in the new base")
            quote = (side, bought.prices.item(column), priced_on, *self._accrued_and_ratio(valued, column))
            rows.append(
                (name, basket.nominal.item(column), *quote, valued.rates.item(-1, column), bought.values.item(column))
            )
        self.tables += [Table(_BOUGHT, rows, "The new basket"), self._accruals(valued, "Its accrued interest")]
        self.steps.append(
            f"new base = sum of nominal x (price + accrued) x ratio / 100 x fx = {figure(basket.base.value)}"
        )
        self.add_selection(bought.selection, f"Selection of {bought.selection.day}")

    def add_selection(self, selection: Selection, title: str) -> None:
        context, rows = self.context, []
        for bond, name in enumerate(context.terms.names):
            rows.append((name, "in" if selection.chosen[bond] else "out", selection.reason(bond)))
            if selection.rows[bond] >= 0:
                self.uses.add(context.terms.rows[selection.rows[bond]], "selection")
            for actions, by in ((context.distress, selection.day), (context.redemptions, self.day)):
                if actions.dates[bond] <= by.toordinal():
                    self.uses.add(actions.by_bond[bond], "selection")
        self.tables.append(Table(("instrument", "selected", "reason"), rows, title))

    def _add_price(self, name: str, ordinal: int, use: str) -> dt.date:
        priced_on = dt.date.fromordinal(ordinal)
        self.uses.add_key(Price.kind, (str(priced_on), name), use)
        return priced_on

    def _accrued_and_ratio(self, valued: Valuation, column: int) -> tuple[float, float]:
        return valued.accrued.item(-1, column), valued.ratios.item(-1, column)

    def _add_sources(self, valued: Valuation, purpose: str) -> None:
        context = self.context
        for currency, found in valued.conversions.items():
            if fixing := found.fixings[-1]:
                self.uses.add(fixing, f"converts {currency} {purpose}")
                rate = f"{figure(found.factors[-1])} {context.definition.currency}"
                self._say(f"fx: one {currency} is {rate}, from {fixing.pair} {fixing.spot} of {fixing.date}")
        for column, bond in enumerate(valued.opening.bonds.tolist()):
            terms = context.terms.rows[valued.rows[column]]
            self.uses.add(terms, "accrual")
            for actions, use in ((context.distress, "ends accrual and coupons"), (context.redemptions, "redemption")):
                if actions.dates[bond] <= self.day.toordinal():
                    self.uses.add(actions.by_bond[bond], use)
            if terms.coupon_type == "inflation" and not valued.redeemed[-1, column]:
                date = min(valued.settlements[-1].toordinal(), valued.schedules.maturity.item(column))
                self._add_ratio(valued, column, date, valued.ratios.item(-1, column))

    def _add_ratio(self, valued: Valuation, column: int, date: int, ratio: float) -> None:
        terms, inflation = self.context.terms.rows[valued.rows[column]], self.context.inflation
        months, on = inflation.months(terms, date, self.day), dt.date.fromordinal(date)
        for fact in months:
            self.uses.add(fact, "inflation reference")
        reference = figure(inflation.reference(terms, date, self.day))
        values = " and ".join(f"{fact.value} of {fact.month:%Y-%m}" for fact in months)
        self._say(f"The {terms.cpi_name} reference for {on}, from {values}, is {reference}.")
        self._say(f"ratio of {terms.instrument} on {on}: {reference} / {terms.base_cpi}, rounded, is {figure(ratio)}")

    def _add_payments(self, valued: Valuation) -> None:
        for paid in sorted(valued.payments):
            if paid.row == len(valued.days) - 1:
                name, date = valued.opening.names[paid.column], dt.date.fromordinal(paid.date)
                if self.context.terms.linked[valued.rows[paid.column]]:
                    self._add_ratio(valued, paid.column, paid.date, paid.ratio)
                amount = (
                    f"({figure(paid.amount)} + {term(paid.accrued)} accrued)" if paid.accrued else figure(paid.amount)
                )
                ratio = f" x {figure(paid.ratio)}" if paid.ratio != 1 else ""
                self.steps.append(f"The {paid.type} of {name} on {date} becomes cash: {amount}{ratio} per 100.")

    def _accruals(self, valued: Valuation, title: str) -> Table:
        bonds, rows = valued.schedules, []
        periods = bonds.period(np.array([valued.settlements[-1].toordinal()]))
        starts = np.where(periods > bonds.first_coupon, bonds.issue, bonds.date(periods)).tolist()
        ends = bonds.date(np.minimum(periods - 1, bonds.first_coupon)).tolist()
        for column in np.flatnonzero(~valued.redeemed[-1]).tolist():
            terms, accrued = self.context.terms.rows[valued.rows[column]], valued.accrued.item(-1, column)
            is_flat = self.context.distress.dates[valued.opening.bonds[column]] <= self.day.toordinal()
            is_first = periods[column] > bonds.first_coupon[column]
            remark = "flat" if is_flat else "ex-dividend" if accrued < 0 else "first coupon" if is_first else None
            dates = map(dt.date.fromordinal, (starts[column], ends[column]))
            rows.append((terms.instrument, terms.coupon, terms.frequency, terms.day_count, *dates, accrued, remark))
        return Table(_ACCRUAL, rows, title)

    def _say(self, line: str) -> None:
        if line not in self.steps:
            self.steps.append(line)
