"""One day's level, laid out so that someone with a calculator can redo it."""

import datetime as dt

import numpy as np

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import Rebalance, Workings
from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.facts.kinds import Cell, Price
from indexledger.domain.methods.bond.explain.inputs_used import add_events, add_selection
from indexledger.domain.methods.bond.instrument.coupons import span_so_far, span_to_come
from indexledger.domain.methods.bond.level import index_level
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.payments import FLOOR
from indexledger.domain.methods.bond.pricing.valuation import Valuation
from indexledger.domain.methods.bond.rebalance import Close, Purchase
from indexledger.domain.methods.bond.selection.rules import Selection
from indexledger.domain.methods.bond.selection.sizes import Sizes, Weighing
from indexledger.domain.tables import Table

_HELD = ("instrument", "nominal", "bid", "bid_date", "accrued", "ratio", "cash", "currency", "fx", "value")
_BOUGHT = ("instrument", "nominal", "enters_at", "price", "price_date", "accrued", "ratio", "fx", "value")
_ACCRUAL = (
    "instrument",
    "coupon",
    "frequency",
    "day_count",
    "accrues_from",
    "next_coupon",
    "accrued",
    "remark",
    "days",
    "out_of",
    "earlier_periods",
)
_CAPS = (
    "instrument",
    "outstanding",
    "bid",
    "accrued",
    "ratio",
    "fx",
    "market_value",
    "group",
    "cap",
    "weight",
    "factor",
)


def workings(
    context: Context, close: Close, selected: tuple[Selection, list[str], Rebalance] | None = None
) -> Workings:
    """On a selection day, `selected` is the selection, what would stop it, and the rebalance that it is for."""
    page = _Page(context, close.basket.day)
    if close.valuation:
        page.add_level(close.valuation)
    else:
        page.steps.append(f"On the start date, level = start_level = {figure(close.level)}")
    if close.purchase:
        page.add_purchase(close.purchase)
    elif (base := close.basket.base).day == page.day:
        page.steps.append(f"At the close the cash is reinvested: the new base is the bonds' {figure(base.value)}.")
    if selected:
        selection, obstacles, rebalance = selected
        page.steps.append(f"This is the selection day for the rebalance of {rebalance.adjustment_day}.")
        page.steps += [f"The rebalance would stop: {problem}" for problem in obstacles]
        page.add_selection(selection, f"Selection for {rebalance.adjustment_day}")
    return Workings(page.steps, page.tables, page.uses.used())


class _Page:
    def __init__(self, context: Context, day: dt.date) -> None:
        self.context, self.day = context, day
        self.steps: list[str] = []
        self.tables: list[Table] = []
        self.uses = Uses()

    def add_level(self, valued: Valuation) -> None:
        basket, base, total = valued.opening, valued.opening.base, figure(valued.totals.item(-1))
        level = index_level(base.level, valued.totals.item(-1), base.value)
        self.steps.append(f"Interest accrues to the settlement date, {valued.settlements[-1]}.")
        self._add_sources(valued, "in the level")
        self._add_payments(valued)
        rows: list[tuple[Cell, ...]] = []
        for column, name in enumerate(basket.names):
            quote: tuple[Cell, ...] = (None, None, None, None)
            if valued.quoted[-1, column]:
                priced_on = self._add_price(name, valued.priced_on.item(-1, column), "bid in the level")
            if not valued.redeemed[-1, column]:
                quote = (valued.bids.item(-1, column), priced_on, *self._accrued_and_ratio(valued, column))
            money = (valued.cash.item(-1, column), basket.currencies[column], valued.rates.item(-1, column))
            worth = (valued.values.item(-1, column), valued.remaining.item(-1, column))
            rows.append((name, basket.nominal.item(column), *quote, *money, *worth))
            selected = self.context.terms.in_force(basket.bonds[column : column + 1], basket.selection_day).item()
            self.uses.add(self.context.terms.rows[selected], "nominal")
        table, in_part = (
            Table((*_HELD, "remaining"), rows, "Bonds that made the level"),
            (valued.remaining[-1] < 1).any(),
        )
        self.tables += [table if in_part else table.only(_HELD), self._accruals(valued, "Accrued interest")]
        remaining = " x remaining" if in_part else ""
        self.steps += [
            f"value = nominal x ((bid + accrued) x ratio{remaining} + cash) / 100 x fx, for each bond in the table",
            f"The values sum to {total}. Cash is what each bond has paid per 100 since n, which is {base.day}.",
            f"level = level(n) x sum / base(n) = {figure(base.level)} x {total} / {figure(base.value)}"
            f" = {figure(level)}",
        ]

    def add_purchase(self, bought: Purchase) -> None:
        valued, basket = bought.at_bid, bought.basket
        selection = bought.sizes.selection
        self.steps.append(f"At the close, the bonds selected on {selection.day} become the basket.")
        for decision in self.context.market.decisions("rebalance"):
            if selection.day == self.day and decision.date <= self.day == self.context.calendar.on_or_after(
                decision.date
            ):
                self.uses.add(decision, "extraordinary rebalance")
                self._say("The committee decided on this rebalance.")
        self._add_sizes(bought.sizes)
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
        self.add_selection(selection, f"Selection of {selection.day}")

    def add_selection(self, selection: Selection, title: str) -> None:
        add_selection(self.uses, self.context, selection, self.day)
        names = enumerate(self.context.terms.names)
        rows = [(name, "in" if selection.chosen[bond] else "out", selection.reason(bond)) for bond, name in names]
        self.tables.append(Table(("instrument", "selected", "reason"), rows, title))

    def _add_sizes(self, sizes: Sizes) -> None:
        context, selection = self.context, sizes.selection
        for bond in sizes.bonds.tolist():
            for one in context.instalments.between(bond, context.terms.rows[selection.rows[bond]].day, self.day):
                self.uses.add(one.action, "nominal")
                repaid = f"{one.amount:,f} of {one.outstanding:,f} was repaid on {one.action.ex_date}"
                self.steps.append(f"The nominal of {one.action.instrument} is less in proportion, since {repaid}.")
        if sizes.weighing:
            self._add_caps(sizes.weighing)

    def _add_caps(self, weighing: Weighing) -> None:
        valued, capped = weighing.valued, weighing.capped
        rows: list[tuple[Cell, ...]] = []
        self._add_sources(valued, "for the caps")
        for column, name in enumerate(valued.opening.names):
            self._add_price(name, valued.priced_on.item(column), "bid for the caps")
            worth = (valued.opening.nominal, valued.bids, valued.accrued, valued.ratios, valued.rates, valued.values)
            limited = (capped.percents, capped.weights, capped.factors)
            rows.append(
                (name, *(x.item(column) for x in worth), capped.groups[column], *(x.item(column) for x in limited))
            )
        self.tables.append(Table(_CAPS, rows, f"Caps, on the market values of {valued.days[0]}"))
        self.steps.append("nominal = outstanding x factor, which brings each group that is over its cap down to it")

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
        add_events(self.uses, context, valued, valued.days[-1])
        for column, row in enumerate(context.terms.in_force(valued.opening.bonds, valued.days[-1]).tolist()):
            terms = context.terms.rows[row]
            self.uses.add(terms, "accrual")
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
        for paid in valued.payments:
            if paid.row == len(valued.days) - 1:
                name, date = valued.opening.names[paid.column], dt.date.fromordinal(paid.date)
                if self.context.terms.linked[valued.rows[paid.column]] and paid.type != FLOOR:
                    self._add_ratio(valued, paid.column, paid.date, paid.ratio)
                amount = (
                    f"({figure(paid.amount)} + {term(paid.accrued)} accrued)" if paid.accrued else figure(paid.amount)
                )
                ratio = f" x {figure(paid.ratio)}" if paid.ratio != 1 else ""
                share = f", on {figure(paid.share)} of the nominal" if paid.share != 1 else ""
                self.steps.append(f"The {paid.type} of {name} on {date} becomes cash: {amount}{ratio} per 100{share}.")

    def _accruals(self, valued: Valuation, title: str) -> Table:
        bonds, rows = valued.schedules, []
        settles = np.array([valued.settlements[-1].toordinal()])
        periods = bonds.period(settles)
        starts, ends = (dates.tolist() for dates in bonds.accrual_dates(periods))
        so_far, to_come = span_so_far(bonds, periods, settles), span_to_come(bonds, periods, settles)
        for column in np.flatnonzero(~valued.redeemed[-1]).tolist():
            terms, accrued = self.context.terms.rows[valued.rows[column]], valued.accrued.item(-1, column)
            is_flat = self.context.distress.dates[valued.opening.bonds[column]] <= self.day.toordinal()
            period, days_a_year = periods.item(column), bonds.days_a_year.item(column)
            odd = "first coupon" if period > bonds.first_coupon[column] else "last coupon" if period <= 0 else None
            remark = "flat" if is_flat else "ex-dividend" if accrued < 0 else odd
            days = -to_come.days.item(column) if accrued < 0 else so_far.days.item(column)
            earlier = so_far.earlier.item(column) if accrued > 0 and not days_a_year else 0
            span = (days, days_a_year or so_far.period_days.item(column), earlier or None)
            dates = map(dt.date.fromordinal, (starts[column], ends[column]))
            rows.append(
                (terms.instrument, terms.coupon, terms.frequency, terms.day_count, *dates, accrued, remark, *span)
            )
        if (bonds.days_a_year == 0).any():
            self._say("Under ACT/ACT, accrued = coupon / frequency x (earlier_periods + days / out_of)")
        if bonds.days_a_year.any():
            self._say("With a fixed number of days a year, accrued = coupon x days / out_of")
        return Table(_ACCRUAL, rows, title)

    def _say(self, line: str) -> None:
        if line not in self.steps:
            self.steps.append(line)
