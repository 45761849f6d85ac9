"""One run: the start, then stretches of days, with removals and rebalances at their closes."""

import datetime as dt
from collections.abc import Hashable, Iterator
from functools import partial

from indexledger.domain.engine.method_contract import Held, Rebalance, Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.rebalance_periods import periods
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Members
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.events import remove_frozen
from indexledger.domain.methods.equity.basket import Basket, EquityState
from indexledger.domain.methods.equity.day_close import Close
from indexledger.domain.methods.equity.day_details import EquityLastDay
from indexledger.domain.methods.equity.pricing.inputs import Context, last_rates
from indexledger.domain.methods.equity.pricing.price_grid import next_stretch
from indexledger.domain.methods.equity.pricing.valuation import value
from indexledger.domain.methods.equity.rebalancing.checks import (
    composition_notes,
    count_warning,
    entrant_breaches,
)
from indexledger.domain.methods.equity.rebalancing.composition import Composition, compose
from indexledger.domain.methods.equity.schedule import first_day_needed, rebalances
from indexledger.domain.methods.equity.settings import EquitySettings


def calculate(task: Task[EquitySettings, EquityState]) -> Run[EquityState]:
    fold = _Fold(Context(task), task.state)
    for _ in fold.closes(task):
        pass
    return fold.result(task)


def _held(task: Task[EquitySettings, EquityState]) -> Iterator[Held]:
    """The run is made again, so that one which is never asked keeps no arrays."""
    for close in _Fold(Context(task), task.state).closes(task):
        yield close.held()


class _Fold:
    def __init__(self, context: Context, state: EquityState | None) -> None:
        self.context = context
        self.days: list[dt.date] = []
        self.levels: list[float] = []
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []
        self.close: Close | None = None
        self.listed_on: dt.date | None = state.listed_on if state else None
        self.basket = Basket.of(state.day, state.lines, state.status) if state else self._start()

    def closes(self, task: Task[EquitySettings, EquityState]) -> Iterator[Close]:
        """That of the start date, and that of each stretch's last day."""
        if self.close:
            yield self.close
        first = (task.after or task.definition.start_date) + ONE_DAY
        scheduled = rebalances(task.definition, task.settings, task.market, first, task.through)
        for days, rebalance in periods(self.context.calendar.between(first, task.through), scheduled):
            yield from self._advance(days, rebalance)

    def _advance(self, days: list[dt.date], rebalance: Rebalance | None) -> Iterator[Close]:
        """Calculate `days`. A rebalance is at the close of the last."""
        context, settings = self.context, self.context.settings
        removes = settings.extraordinary == "remove"
        while days:
            # Members that were frozen before an amendment to "remove" leave at its first close.
            ahead = days[:1] if removes and self.basket.frozen() else days
            stretch = next_stretch(context, self.basket, ahead, settings.decrement_percent)
            valuation = value(context, stretch)
            days, basket, level = days[len(stretch.days) :], stretch.closing(), valuation.levels[-1]
            self.days += stretch.days
            self.levels += valuation.levels
            self.notes += valuation.notes
            self.breaches += valuation.breaches
            self.moves += [(a.day, (basket.names[a.column], a.steps[-1].shares_after)) for a in stretch.adjustments]
            rates = last_rates(valuation.conversions, basket.currencies)
            removal = composition = None
            if rebalance and not days:
                fixed_on = rebalance.selection_day if settings.weight_fixing == "selection" else basket.day
                composition = self._compose(fixed_on, basket.day, level, basket)
                basket, rates = composition.basket, composition.provisional.rates
            elif removes and basket.frozen():
                removal = remove_frozen(basket, rates, level, stretch.opening)
                basket, rates = removal.basket, removal.rates
                self.notes += count_warning(context, basket)
            if removal or composition or basket.names != self.basket.names or stretch.opening.events:
                self.moves.append((basket.day, basket.token()))
            self.basket, self.close = basket, Close(level, basket, rates, valuation, removal, composition)
            yield self.close

    def result(self, task: Task[EquitySettings, EquityState]) -> Run[EquityState]:
        context, basket, before = self.context, self.basket, task.state
        if self.close:
            self.notes += count_warning(context, basket)
        notes, breaches = list(dict.fromkeys(self.notes)), list(dict.fromkeys(self.breaches))
        reads_from = first_day_needed(task.definition, task.settings, task.market, basket.day)
        if before and not task.amended and reads_from <= before.reads_from:
            reads_from, earlier = before.reads_from, before.earlier_actions
        else:
            earlier = context.book.still_needed(task.market.prices, reads_from, basket)
        listed_on = self.listed_on or basket.day
        children = dict(context.children)
        state = EquityState(basket.day, basket.lines(), basket.status, listed_on, children, reads_from, earlier)
        last_day = EquityLastDay(context, self.close, notes) if self.close else None
        return Run(
            self.days, self.levels, state, reads_from, last_day, notes, breaches, self.moves, partial(_held, task)
        )

    def _start(self) -> Basket:
        day, level = self.context.definition.start_date, float(self.context.definition.start_level)
        if not self.context.calendar.is_open(day):
            following = self.context.calendar.on_or_after(day)
            raise stopped(day, [f"The start date is not a calculation day. The next one is {following}."])
        composition = self._compose(day, day, level, None)
        basket = composition.basket
        self.days.append(day)
        self.levels.append(level)
        self.moves.append((day, basket.token()))
        self.close = Close(level, basket, composition.provisional.rates, None, None, composition)
        return basket

    def _compose(self, fixed_on: dt.date, day: dt.date, level: float, held: Basket | None) -> Composition:
        context = self.context
        listed = context.market.all(Members).latest(day)
        if listed is None:
            raise stopped(day, [f"No members list is dated on or before {day}. Import one as members."])
        if level <= 0:
            raise stopped(day, ["No member has a value, so there is nothing to rebalance. Check that day's prices."])
        composition = compose(context, listed, fixed_on, day, level, held)
        self.notes += composition_notes(context, composition, held, self.listed_on)
        self.notes += count_warning(context, composition.basket)
        self.breaches += entrant_breaches(context, composition, held)
        self.listed_on = listed.date
        return composition
