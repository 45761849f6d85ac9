"""One day's level, laid out so that someone with a calculator can redo it."""

import datetime as dt
from collections.abc import Iterator

from indexledger.domain.engine.method_contract import Workings
from indexledger.domain.engine.notes import Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.equity import level as formulas
from indexledger.domain.methods.equity.actions.events import Removal
from indexledger.domain.methods.equity.actions.steps import describe
from indexledger.domain.methods.equity.day_close import Close
from indexledger.domain.methods.equity.explain.action_text import event_line, step_lines
from indexledger.domain.methods.equity.explain.inputs_used import Sources, price_date
from indexledger.domain.methods.equity.pricing.inputs import Context, last_rates
from indexledger.domain.methods.equity.pricing.price_grid import Stretch
from indexledger.domain.methods.equity.pricing.valuation import Valuation
from indexledger.domain.methods.equity.rebalancing.composition import Composition, Priced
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
    page.steps += [f"Fallback: {note.text}." for note in notes if note.type == "fallback"]
    if close.removal:
        page.add_removal(close.removal)
    if close.composition:
        page.add_composition(close.composition)
    return Workings(page.steps, page.tables, page.sources.used())


class _Page:
    def __init__(self, context: Context, close: Close) -> None:
        self.context, self.close, self.day = context, close, close.basket.day
        self.steps: list[str] = []
        self.tables: list[Table] = []
        self.sources = Sources(context)

    def add_level(self, valuation: Valuation) -> None:
        stretch, settings = valuation.stretch, self.context.settings
        basket = stretch.closing()
        priced = Priced(basket, valuation.conversions, last_rates(valuation.conversions, basket.currencies))
        self.sources.add_basket(basket, valuation.conversions, "in the level")
        if settings.decrement_percent:
            before, basis = dt.date.fromordinal(stretch.ordinals.item(-2)), DAYS_A_YEAR[settings.decrement_day_count]
            self.steps += [
                f"Before any action, shares = previous_shares x decrement, for the calendar days since {before}:",
                f"  decrement = 1 - rate x days / {basis} = 1 - {figure(settings.decrement_percent / 100)} x "
                f"{(self.day - before).days} / {basis} = {figure(stretch.decrements[-1])}",
            ]
        self._add_actions(stretch, self.day, "applied to the shares")
        self._add_rates(priced)
        contributions = formulas.worth(basket.shares, basket.prices, priced.rates).tolist()
        columns = zip(basket.names, stretch.shares[-2].tolist(), basket.shares.tolist(), strict=True)
        rows = [(*own, *cells, part) for own, cells, part in zip(columns, _pricing(priced), contributions, strict=True)]
        header = ("instrument", "previous_shares", "shares", *_PRICING, "contribution")
        self.tables.append(Table(header, rows, "Members that made the level"))
        if len(rows) <= _MOST_TERMS:
            terms = zip(basket.shares, basket.prices, priced.rates, strict=True)
            total = " + ".join(" x ".join(map(figure, term)) for term in terms)
        else:
            total = f"the sum of the {len(rows)} contributions in the table"
        self.steps.append(f"level = sum of shares x price x fx = {total} = {figure(self.close.level)}")

    def add_removal(self, removal: Removal) -> None:
        self.steps.append(f"At the close, {', '.join(removal.leavers)} left the index at the price in the level.")
        for exchange in removal.exchanges:
            event = exchange.event
            self.steps.append(
                f"  {exchange.acquirer} gets shares of {event.instrument} x new / old = "
                f"{figure(exchange.shares)} x {event.new} / {event.old} = {figure(exchange.received)}"
            )
        self._add_scale("the remaining shares", removal.remaining_value, removal.scale)
        rows = list(zip(removal.basket.names, removal.basket.shares.tolist(), strict=True))
        self.tables.append(Table(("instrument", "new_shares"), rows, "Shares after the removal"))

    def add_composition(self, composition: Composition) -> None:
        selection, fixed, provisional = composition.selection, composition.fixed, composition.provisional
        fixed_on, level = fixed.basket.day, figure(self.close.level)
        self.steps.append(f"At the close, the members are set from the list of {selection.listed.date}.")
        self.sources.add(selection.listed, "gives the new members")
        for move in self.context.market.decisions("move_adjustment") if self.close.valuation else ():
            if move.to and move.to <= self.day and self.context.calendar.on_or_after(move.to) == self.day:
                self.steps.append(f"  The committee moved this adjustment from {move.date}.")
                self.sources.add(move, "moves the adjustment day")
        self.steps += [f"  {name} is left out, after the {describe(hit)}." for name, hit in selection.left_out.items()]
        self.sources.add_actions(selection.left_out.values(), "keeps a listed instrument out")
        self.sources.add_actions(selection.renames, "gives a listed instrument its identifier")
        columns = zip(composition.weights.tolist(), _pricing(fixed), fixed.basket.shares.tolist(), strict=True)
        rows = [(name, w, *cells, shares) for name, (w, cells, shares) in zip(fixed.basket.names, columns, strict=True)]
        self.sources.add_basket(provisional.basket, provisional.conversions, "in the new shares")
        self._add_rates(fixed)
        if fixed_on == self.day:
            self.steps.append(f"new_shares = weight x level / (price x fx), with level = {level}")
            self.tables.append(Table(("instrument", "weight", *_PRICING, "new_shares"), rows, "New members"))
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
        self.tables.append(Table(("instrument", "provisional_shares", *_PRICING, "new_shares"), rows, "New members"))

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
        for adjustment in stretch.adjustments:
            if adjustment.day >= first:
                name = opening.basket.names[adjustment.column]
                eve = min(action.ex_date for step in adjustment.steps for action in step.actions) - ONE_DAY
                self.sources.add_price(name, adjustment.q_priced_on, adjustment.day, eve, f"previous close of {name}")
                for step in adjustment.steps:
                    self.steps += step_lines(step)
                    self.sources.add_step(step, use)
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
