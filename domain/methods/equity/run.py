"""One run: the start, then stretches of days, with removals and rebalances at their closes."""

import datetime as dt
from collections.abc import Hashable, Iterator
from functools import partial

from indexledger.domain.engine.method_contract import DayInputs, Held, Rebalance, Run
from indexledger.domain.engine.moved_actions import MOVED_WITHIN
from indexledger.domain.engine.rebalance_periods import periods
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.checks import Findings, before_the_start, never_applied
from indexledger.domain.methods.equity.actions.contradictions import contradictions
from indexledger.domain.methods.equity.actions.events import leaving, remove
from indexledger.domain.methods.equity.actions.memory import remember
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.day_close import Close
from indexledger.domain.methods.equity.day_details import EquityLastDay
from indexledger.domain.methods.equity.explain.daily_inputs import daily_inputs
from indexledger.domain.methods.equity.pricing.guards import is_exempt
from indexledger.domain.methods.equity.pricing.inputs import Context, EquityTask, Priced
from indexledger.domain.methods.equity.pricing.stretch import Stretch, next_stretch
from indexledger.domain.methods.equity.pricing.valuation import Valuation, share_moves, value
from indexledger.domain.methods.equity.rebalancing.checks import composition_notes, count_warning, entrant_findings
from indexledger.domain.methods.equity.rebalancing.composition import Composition, compose
from indexledger.domain.methods.equity.rebalancing.plan import target_of
from indexledger.domain.methods.equity.schedule import first_day_needed, rebalances
from indexledger.domain.methods.equity.state import EquityState, PackedBasket, Turnover


def calculate(task: EquityTask) -> Run[EquityState]:
    fold = Fold(task)
    for _ in fold.closes():
        pass
    return fold.result()


def nothing_left(day: dt.date) -> StoppedError:
    return stopped(
        day, ["No member with a value is left after this close. End the index on this day, or rebalance it."]
    )


# A run is made again for these two, so that one which is never asked keeps no arrays.


def _held(task: EquityTask) -> Iterator[Held]:
    return (close.held() for close in Fold(task).closes())


def _used(task: EquityTask) -> Iterator[DayInputs]:
    fold = Fold(task)
    return daily_inputs(fold.context, fold.closes())


class Fold:
    def __init__(self, task: EquityTask) -> None:
        self.task, self.context, state = task, Context(task), task.state
        self.days: list[dt.date] = []
        self.levels: list[float] = []
        self.found = Findings()
        self.moves: list[tuple[dt.date, Hashable]] = []
        self.close: Close | None = None
        self.dead_end: StoppedError | None = None
        self.listed_on = state.listed_on if state else None
        self.unconfirmed = dict(state.unconfirmed) if state else {}
        self.turnover = list(state.turnover) if state else []
        self.divisor = (state and state.divisor) or (1.0 if task.settings.reinvests_in_index else None)
        self.basket = state.basket.unpacked() if state else self._start()

    def closes(self) -> Iterator[Close]:
        """That of the start date, and that of each stretch's last day."""
        task = self.task
        if self.close:
            yield self.close
        first = (task.after or task.definition.start_date) + ONE_DAY
        scheduled = rebalances(task.definition, task.settings, task.market, first, task.through)
        for days, rebalance in periods(self.context.calendar.between(first, task.through), scheduled):
            while days:
                valuation = self._value(days)
                days = days[len(valuation.levels) :]
                self.close = self._close(valuation, None if days else rebalance)
                yield self.close

    def result(self) -> Run[EquityState]:
        task, context, basket, before = self.task, self.context, self.basket, self.task.state
        notes, breaches = list(dict.fromkeys(self.found.notes)), list(dict.fromkeys(self.found.breaches))
        reads_from = first_day_needed(task.definition, task.settings, task.market, basket.day)
        if before and not task.amended:
            reads_from = max(reads_from, before.reads_from)
        state = EquityState(
            PackedBasket.of(basket),
            self.divisor,
            self.listed_on,
            dict(sorted(context.children.items())),
            dict(sorted(self.unconfirmed.items())),
            [change for change in self.turnover if change.day >= min(reads_from, basket.day - MOVED_WITHIN)],
            reads_from,
            remember(context, reads_from, basket),
        )
        last_day = EquityLastDay(context, self.close, notes, self.turnover) if self.close else None
        details = (partial(_held, task), partial(_used, task), count_warning(context, basket), self.dead_end)
        return Run(self.days, self.levels, state, reads_from, last_day, notes, breaches, self.moves, *details)

    def _start(self) -> Basket:
        day, level = self.context.definition.start_date, float(self.context.definition.start_level)
        if not self.context.calendar.is_open(day):
            following = self.context.calendar.on_or_after(day)
            raise stopped(day, [f"The start date is not a calculation day. The next one is {following}."])
        composition = self._compose(Rebalance(day, day), level, None)
        basket, divisors = composition.basket, (self.divisor, self.divisor, self.divisor) if self.divisor else None
        self.days.append(day)
        self.levels.append(level)
        self.moves.append((day, basket.token()))
        self.found.notes += before_the_start(self.context, basket)
        self.close = Close(level, basket, composition.provisional.rates, None, None, composition, divisors)
        return basket

    def _value(self, days: list[dt.date]) -> Valuation:
        """The levels of as many of `days` as make one stretch, with all that is to be said of them."""
        context, found, before = self.context, self.found, self.basket
        if not before.names:
            raise self.dead_end or nothing_left(before.day)
        # Members that were frozen before an amendment to "remove" leave at its first close.
        stretch = next_stretch(context, before, days[:1] if leaving(context, before) else days)
        valuation = value(context, stretch)
        self.days += stretch.days
        self.levels += valuation.levels
        self.moves += share_moves(stretch)
        found.notes += [*valuation.notes, *never_applied(context, stretch)]
        found.breaches += valuation.breaches
        contradicted, self.unconfirmed = contradictions(stretch, self.unconfirmed)
        found.add_contradictions(context, contradicted)
        found.add_conversions(stretch)
        members = {*before.names, *stretch.opening.basket.names} if stretch.opening.events else before.columns
        found.add_misplaced(context, members, (before.day, stretch.days[-1]), self.turnover)
        return valuation

    def _close(self, valuation: Valuation, rebalance: Rebalance | None) -> Close:
        stretch, level, before = valuation.stretch, valuation.levels[-1], self.basket
        closing, removal, composition = stretch.priced(), None, None
        basket, rates = closing.basket, closing.rates
        divisors = self._carry_divisor(stretch)
        self._turn_over(before, basket)
        held, leavers = basket, leaving(self.context, basket)
        if rebalance:
            try:
                composition = self._compose(rebalance, level, closing)
                basket, rates = composition.basket, composition.provisional.rates
            except StoppedError as error:
                if error.day is None or not all(is_exempt(basket.status.get(name)) for name in basket.names):
                    raise
                self.dead_end, leavers = error, basket.status
        if leavers and not composition:
            removal = remove(basket, leavers, rates, level, stretch.opening)
            basket, rates, self.divisor = removal.basket, removal.rates, self.divisor and self.divisor / removal.scale
            self.found.notes += count_warning(self.context, basket)
            self.dead_end = None if basket.names else self.dead_end or nothing_left(basket.day)
        if removal or composition or basket.names != before.names or stretch.opening.events:
            self.moves.append((basket.day, basket.token()))
        self._turn_over(held, basket)
        self.unconfirmed = {name: actions for name, actions in self.unconfirmed.items() if name in basket.columns}
        self.basket = basket
        all_divisors = (*(divisors or (1.0, 1.0)), self.divisor) if self.divisor else None
        return Close(level, basket, rates, valuation, removal, composition, all_divisors)

    def _carry_divisor(self, stretch: Stretch) -> tuple[float, float] | None:
        """What multiplies all shares alike divides the divisor. Gives it before the last day, and on it."""
        if not (divisor := self.divisor):
            return None
        for row, decrement in enumerate(stretch.decrements.tolist(), 1):
            before, divisor = divisor, divisor / decrement
            if row in stretch.reinvestments:
                divisor /= stretch.reinvestments[row].factor
        self.divisor = divisor
        return before, divisor

    def _turn_over(self, before: Basket, after: Basket) -> None:
        if before.names != after.names:
            old, new = set(before.names), set(after.names)
            self.turnover.append(Turnover(after.day, tuple(sorted(new - old)), tuple(sorted(old - new))))

    def _compose(self, rebalance: Rebalance, level: float, closing: Priced | None) -> Composition:
        context, day, held = self.context, rebalance.adjustment_day, closing.basket if closing else None
        target = target_of(context, rebalance, day, held, self.turnover)
        if level <= 0:
            raise stopped(day, ["No member has a value, so there is nothing to rebalance. Check that day's prices."])
        composition = compose(context, target, day, level, held, closing)
        notes = composition_notes(context, composition, held, rebalance.selection_day, self.listed_on)
        entrants, waiting = entrant_findings(context, composition, held)
        self.found.notes += [*notes, *count_warning(context, composition.basket), *entrants.notes]
        self.found.breaches += entrants.breaches
        self.unconfirmed |= waiting
        self.listed_on = target.listed.date if target.listed else self.listed_on
        self.divisor = composition.divisor(level, self.divisor)
        return composition
