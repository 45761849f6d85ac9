"""One day's level, laid out so that someone with a calculator can redo it."""

import datetime as dt
from collections.abc import Iterator
from typing import cast

from indexledger.domain.engine.method_contract import Workings
from indexledger.domain.engine.notes import Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.events import Removal
from indexledger.domain.methods.equity.day_close import Close, index_shares
from indexledger.domain.methods.equity.explain.action_text import event_line, reinvestment_lines, step_lines
from indexledger.domain.methods.equity.explain.inputs_used import Sources, price_date
from indexledger.domain.methods.equity.explain.target_text import (
    add_target_sources,
    review_tables,
    source_line,
    weight_lines,
)
from indexledger.domain.methods.equity.pricing.inputs import Context, Priced
from indexledger.domain.methods.equity.pricing.stretch import Stretch, adjustments
from indexledger.domain.methods.equity.pricing.valuation import Valuation
from indexledger.domain.methods.equity.rebalancing.composition import Composition
from indexledger.domain.tables import Table

_PRICING = ("price", "price_date", "currency", "fx")
# A longer sum is read from the table.
_MOST_TERMS = 6


def workings(context: Context, close: Close, notes: list[Note]) -> Workings:
    page = _Page(context, close)
    if close.valuation:
        page.add_level(close.valuation)
    else:
        page.steps.append(f"On the start date, level = start_level = {figure(close.level)}")
    page.steps += [f"Fallback: {note.sentence}" for note in notes if note.type == "fallback"]
    if close.removal:
        page.add_removal(close.removal)
    if close.composition:
        page.add_composition(close.composition)
    if close.divisor and close.basket.names and (close.removal or close.composition):
        page.add_divisor(close.divisor)
    return Workings(page.steps, page.tables, page.sources.used())


class _Page:
    def __init__(self, context: Context, close: Close) -> None:
        self.context, self.close, self.day = context, close, close.basket.day
        self.steps: list[str] = []
        self.tables: list[Table] = []
        self.sources = Sources(context)

    def add_level(self, valuation: Valuation) -> None:
        stretch, settings = valuation.stretch, self.context.settings
        priced = stretch.priced()
        basket = priced.basket
        self.sources.add_basket(basket, stretch.conversions, "in the level")
        if settings.decrement_percent:
            before, basis = dt.date.fromordinal(stretch.ordinals.item(-2)), DAYS_A_YEAR[settings.decrement_day_count]
            self.steps += [
                f"Before any action, shares = previous_shares x decrement, for the calendar days since {before}:",
                f"  decrement = 1 - rate x days / {basis} = 1 - {figure(settings.decrement_percent / 100)} x "
                f"{(self.day - before).days} / {basis} = {figure(stretch.decrements[-1])}",
            ]
        self._add_actions(stretch, self.day, "applied to the shares")
        if cash := stretch.reinvestments.get(len(stretch.days)):
            self.steps += reinvestment_lines(cash)
            self.sources.add_previous_rates(stretch, len(stretch.days))
        self._add_rates(priced)
        contributions = formulas.worth(basket.shares, basket.prices, priced.rates).tolist()
        columns = zip(basket.names, stretch.shares[-2].tolist(), basket.shares.tolist(), strict=True)
        rows = [(*own, *cells, part) for own, cells, part in zip(columns, _pricing(priced), contributions, strict=True)]
        header = ("instrument", "previous_shares", "shares", *_PRICING, "contribution")
        self._add_table(Table(header, rows, "Members that made the level"), "shares", 1)
        if len(rows) <= _MOST_TERMS:
            terms = zip(basket.shares, basket.prices, priced.rates, strict=True)
            total = " + ".join(" x ".join(map(figure, term)) for term in terms)
        else:
            total = f"the sum of the {len(rows)} contributions in the table"
        self.steps.append(f"level = sum of shares x price x fx = {total} = {figure(self.close.level)}")
        if self.close.divisors:
            previous, divisor = map(figure, self.close.divisors[:2])
            factors = [figure(stretch.decrements[-1])] * bool(settings.decrement_percent) + (
                [figure(cash.factor)] if cash else []
            )
            change = (
                f"the previous divisor over the day's factors = {' / '.join([previous, *factors])} = "
                if factors
                else ""
            )
            self.steps += ["shares = index_shares / divisor, where", f"  divisor = {change}{divisor}"]

    def add_divisor(self, divisor: float) -> None:
        """After a close that changed the members."""
        value = float(formulas.level(self.close.basket.shares * divisor, self.close.basket.prices, self.close.rates))
        arithmetic = f"{figure(value)} / {figure(self.close.level)} = {figure(divisor)}"
        self.steps.append(f"The new divisor = the new index shares' value / level = {arithmetic}")

    def add_removal(self, removal: Removal) -> None:
        self.steps.append(f"At the close, {', '.join(removal.leavers)} left the index at the price in the level.")
        for exchange in removal.exchanges:
            event = exchange.event
            self.steps.append(
                f"  {exchange.acquirer} gets shares of {event.instrument} x new / old = "
                f"{figure(exchange.shares)} x {event.new} / {event.old} = {figure(exchange.received)}"
            )
        if not removal.basket.names:
            self.steps.append("No member is left, so the index can have no later level.")
            return
        self._add_scale("the remaining shares", removal.remaining_value, removal.scale)
        rows = list(zip(removal.basket.names, removal.basket.shares.tolist(), strict=True))
        self._add_table(Table(("instrument", "new_shares"), rows, "Shares after the removal"), "new_shares", 2)

    def add_composition(self, composition: Composition) -> None:
        target, fixed, provisional = composition.target, composition.fixed, composition.provisional
        fixed_on, level = fixed.basket.day, figure(self.close.level)
        self.steps.append(source_line(target))
        add_target_sources(self.context, self.sources, target)
        self.tables += review_tables(target.review) if target.review else []
        for decision in self.context.market.decisions("rebalance") if self.close.valuation else ():
            if (
                self.context.definition.start_date
                < decision.date
                <= self.day
                == self.context.calendar.on_or_after(decision.date)
            ):
                self.steps.append("  The committee decided on this rebalance.")
                self.sources.add(decision, "sets an extraordinary rebalance")
        for move in self.context.market.decisions("move_adjustment") if self.close.valuation else ():
            if move.to and move.to <= self.day and self.context.calendar.on_or_after(move.to) == self.day:
                self.steps.append(f"  The committee moved this adjustment from {move.date}.")
                self.sources.add(move, "moves the adjustment day")
        self.steps += weight_lines(self.context, composition)
        columns = zip(composition.weights.tolist(), _pricing(fixed), fixed.basket.shares.tolist(), strict=True)
        rows = [(name, w, *cells, shares) for name, (w, cells, shares) in zip(fixed.basket.names, columns, strict=True)]
        self.sources.add_basket(provisional.basket, provisional.conversions, "in the new shares")
        self._add_rates(fixed)
        if fixed_on == self.day:
            self.steps.append(f"new_shares = weight x level / (price x fx), with level = {level}")
            self._add_table(
                Table(("instrument", "weight", *_PRICING, "new_shares"), rows, "New members"), "new_shares", 2
            )
            return
        self.sources.add_basket(fixed.basket, fixed.conversions, "on the selection day")
        self.steps.append(f"provisional_shares = weight x {level} / (price x fx), on the selection day {fixed_on}")
        header = ("instrument", "weight", *_PRICING, "provisional_shares")
        self.tables.append(Table(header, rows, f"Weights fixed on {fixed_on}"))
        if composition.followed:
            self.steps.append("The provisional shares follow the actions since the selection day.")
        for stretch in composition.followed:
            self._add_actions(stretch, fixed_on, "applied to the provisional shares")
        self._add_rates(provisional)
        self._add_scale("the provisional shares", composition.value, composition.scale)
        before, after = provisional.basket.shares.tolist(), composition.basket.shares.tolist()
        members = zip(provisional.basket.names, before, _pricing(provisional), after, strict=True)
        rows = [(name, shares, *cells, new_shares) for name, shares, cells, new_shares in members]
        header = ("instrument", "provisional_shares", *_PRICING, "new_shares")
        self._add_table(Table(header, rows, "New members"), "new_shares", 2)

    def _add_table(self, table: Table, shares: str, moment: int) -> None:
        """With the index shares too, under the divisor of that `moment` of the day, if the index has one."""
        if self.close.divisors:
            place, divisor = table.columns.index(shares), self.close.divisors[moment]
            rows = [(*row, index_shares(cast(float, row[place]), divisor)) for row in table.rows]
            table = Table((*table.columns, shares.replace("shares", "index_shares")), rows, table.title)
        self.tables.append(table)

    def _add_scale(self, what: str, value: float, scale: float) -> None:
        self.steps += [
            f"new_shares = {what} x scale, so that the level does not move:",
            f"  scale = level / their value = {figure(self.close.level)} / {figure(value)} = {figure(scale)}",
        ]

    def _add_actions(self, stretch: Stretch, first: dt.date, use: str) -> None:
        """Those from the day `first`. A stretch with events has one day."""
        opening = stretch.opening
        for name, line in opening.restated.items():
            now = opening.basket.lines()[name]
            self.steps.append(
                f"{name} is quoted in {now.currency}: at the day's rates, its carried price of "
                f"{figure(line.price)} {line.currency} becomes {figure(now.price)}."
            )
        for adjustment in adjustments(self.context, stretch, first):
            self.sources.add_adjustment(opening.basket.names[adjustment.column], adjustment, use)
            for step in adjustment.steps:
                self.steps += step_lines(step, in_index=self.context.settings.reinvests_in_index)
        self.steps += [event_line(event) for event in opening.events if event.type != "spin_off"]
        self.sources.add_actions(opening.events, use)

    def _add_rates(self, priced: Priced) -> None:
        for currency, found in priced.conversions.items():
            fixing = found.fixings[-1]
            source = f", from {fixing.pair} {fixing.spot} of {fixing.date}" if fixing else ""
            rate = f"{figure(found.factors[-1])} {self.context.definition.currency}"
            if (line := f"fx on {priced.basket.day}: one {currency} is {rate}{source}") not in self.steps:
                self.steps.append(line)


def _pricing(priced: Priced) -> Iterator[tuple[Cell, ...]]:
    basket = priced.basket
    for (name, line), rate in zip(basket.lines().items(), priced.rates.tolist(), strict=True):
        yield line.price, price_date(basket, name), line.currency, rate
