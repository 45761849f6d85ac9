"""One run: the start, then stretches of days on unchanged terms, with a rebalance at each month's end."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import DayInputs, Held, Rebalance, Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.rebalance_periods import periods
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.bond.basket import Basket, BondState
from indexledger.domain.methods.bond.day_details import BondDay
from indexledger.domain.methods.bond.explain.inputs_used import add_selection, level_inputs
from indexledger.domain.methods.bond.pricing import guards
from indexledger.domain.methods.bond.pricing.action_checks import check_actions
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.lines import held_lines
from indexledger.domain.methods.bond.pricing.valuation import Valuation, value
from indexledger.domain.methods.bond.rebalance import Close, Purchase, purchase, reinvested
from indexledger.domain.methods.bond.schedule import first_day_needed, next_rebalance, rebalances
from indexledger.domain.methods.bond.selection.rules import Selector
from indexledger.domain.methods.bond.selection.sizes import Sizes, sizes
from indexledger.domain.methods.bond.settings import BondSettings

BondTask = Task[BondSettings, BondState]


def calculate(task: BondTask) -> Run[BondState]:
    fold, last_close = Fold(task), None
    for close in fold.closes():
        last_close = close
    context, basket, levels = fold.context, fold.basket, fold.levels
    index = (task.definition, task.settings, task.market)
    reads_from = first_day_needed(*index, basket.day)
    state = BondState(
        basket.day, basket.settlement, basket.selection_day, basket.base, basket.names, basket.currencies,
        basket.nominal.tolist(), basket.cash.tolist(), basket.remaining.tolist(), basket.redeemed.tolist(),
        basket.departed, reads_from, earlier_actions=context.actions.between(dt.date.min, reads_from - ONE_DAY),
        dead_end=fold.dead_end.problems if fold.dead_end else [],
    )  # fmt: skip
    last_day = (
        BondDay(context, last_close, None if fold.dead_end else next_rebalance(*index, basket.day))
        if last_close
        else None
    )
    notes, breaches = list(dict.fromkeys(fold.notes)), list(dict.fromkeys(fold.breaches))
    return Run(
        list(levels), list(levels.values()), state, reads_from, last_day, notes, breaches, fold.moves,
        held=lambda: _held(task), used=lambda: _used(task), dead_end=fold.dead_end if levels else None,
    )  # fmt: skip


def _held(task: BondTask) -> Iterator[Held]:
    """The days are calculated again, so that an ordinary run keeps no array for longer than a month."""
    for close in Fold(task).closes():
        if valued := close.valuation or (close.purchase and close.purchase.at_bid):
            base = (valued.opening if close.valuation else close.basket).base
            yield from held_lines(valued, task.definition.currency, base.level / base.value)


def _used(task: BondTask) -> Iterator[DayInputs]:
    fold, index = Fold(task), (task.definition, task.settings, task.market)
    for close in fold.closes():
        last, context = close.basket.day, fold.context
        if close.valuation:
            coming = next_rebalance(*index, close.valuation.opening.day)
            for inputs in level_inputs(context, close.valuation):
                uses = Uses()
                if inputs.day == coming.selection_day:
                    add_selection(uses, context, fold.selector.select(inputs.day, coming.adjustment_day), inputs.day)
                if inputs.day < last or not close.purchase:
                    yield replace(inputs, others=[*inputs.others, *uses.used()])
        if close.purchase:
            yield DayInputs(last, (), (), BondDay(context, close, next_rebalance(*index, last)).workings().inputs)


class Fold:
    basket: Basket

    def __init__(self, task: BondTask) -> None:
        self.task, self.context = task, Context(task)
        self.levels: dict[dt.date, float] = {}
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []
        self.dead_end = stopped(task.state.day, task.state.dead_end) if task.state and task.state.dead_end else None

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.context)

    def closes(self) -> Iterator[Close]:
        """The close of the start date, and of each stretch's last day."""
        task, context = self.task, self.context
        if task.state:
            self.basket = context.resumed_basket(task.state)
        else:
            yield self._start()
        first = (task.after or task.definition.start_date) + ONE_DAY
        scheduled = rebalances(task.definition, task.settings, task.market, first, task.through)
        for days, rebalance in periods(context.calendar.between(first, task.through), scheduled):
            for stretch in self._stretches(days):
                yield self._advance(stretch, rebalance if stretch[-1] == days[-1] else None)

    def _stretches(self, days: list[dt.date]) -> Iterator[list[dt.date]]:
        changes, direct = self.context.terms.changes, self.task.settings.reinvestment == "direct"
        while days:
            later = bisect_right(changes, days[0])
            count = 1 if direct else bisect_left(days, changes[later]) if later < len(changes) else len(days)
            yield days[:count]
            days = days[count:]

    def _advance(self, days: list[dt.date], rebalance: Rebalance | None) -> Close:
        """A rebalance is at the close of the last of the days."""
        if self.dead_end:
            raise self.dead_end
        valuation = value(self.context, self.basket, days)
        self._check(valuation)
        levels = valuation.levels()
        self.levels.update(zip(days, levels, strict=True))
        if bought := rebalance and self._rebalance(rebalance, levels[-1], valuation.closing()):
            self.basket = bought.basket
        elif self.task.settings.reinvestment == "direct":
            self.basket = reinvested(valuation, levels[-1])
        else:
            self.basket = valuation.closing()
        return Close(levels[-1], self.basket, valuation, bought or None)

    def _check(self, valuation: Valuation) -> None:
        context = self.context
        self.notes += guards.fallbacks(context, valuation)
        check_actions(context, valuation, self.breaches, self.notes)
        guards.check_currencies(context, valuation)
        context.problems.raise_first()
        guards.check_silence(context, valuation, self.breaches, self.notes)
        self.breaches += guards.breaches(context, valuation, self.basket.bids)
        self.moves += [
            (valuation.days[paid.row], (self.basket.names[paid.column], paid.share))
            for paid in valuation.payments
            if paid.cause
        ]

    def _start(self) -> Close:
        context = self.context
        day, level = context.definition.start_date, float(context.definition.start_level)
        if not context.calendar.is_open(day):
            following = context.calendar.on_or_after(day)
            raise stopped(day, [f"The start date is not a calculation day. The next one is {following}."])
        if not context.terms.rows:
            names = context.market.prices.instruments(dt.date.min, day)
            which = f" of {', '.join(names[:20])}{' and others' * (len(names) > 20)}" if names else ""
            raise stopped(day, [f"No terms{which} on the start date, {day}. Import the bonds as instruments."])
        bought = self._buy(self._sizes(Rebalance(day, day)), day, level, None)
        self.levels[day], self.basket = level, bought.basket
        return Close(level, bought.basket, None, bought)

    def _rebalance(self, rebalance: Rebalance, level: float, held: Basket) -> Purchase | None:
        """With nothing to buy, the day still has its level, which is enough if the index ends there."""
        try:
            to_buy = self._sizes(rebalance)
        except StoppedError as error:
            if error.day is None:
                raise
            self.dead_end = error
            return None
        return self._buy(to_buy, rebalance.adjustment_day, level, held)

    def _sizes(self, rebalance: Rebalance) -> Sizes:
        day = rebalance.adjustment_day
        return sizes(self.context, self.selector, self.selector.select(rebalance.selection_day, day), day)

    def _buy(self, to_buy: Sizes, day: dt.date, level: float, held: Basket | None) -> Purchase:
        bought = purchase(self.context, to_buy, day, level, held)
        self.notes += bought.notes
        self.breaches += bought.breaches
        self.moves.append((day, (bought.basket.names, bought.basket.nominal.tobytes(), bought.basket.base.value)))
        return bought
