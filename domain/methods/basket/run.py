"""The day-by-day run of a basket."""

import datetime as dt
from collections.abc import Hashable

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Run, Task
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Rate
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.basket.day_details import BasketDay, held_of
from indexledger.domain.methods.basket.level import Close, State, rebalanced_at, valued
from indexledger.domain.methods.basket.quotes import Quotes
from indexledger.domain.methods.basket.schedule import schedule
from indexledger.domain.methods.basket.settings import BasketSettings
from indexledger.domain.methods.interest import InterestRates
from indexledger.domain.methods.overlay import require_above_zero


def calculate(task: Task[BasketSettings, State]) -> Run[State]:
    return Calculation(task).run()


class Calculation:
    def __init__(self, task: Task[BasketSettings, State]) -> None:
        self.task, self.settings = task, task.settings
        self.calendar = task.market.calendar(task.definition.calendar)
        self.quotes = Quotes(task)
        self.days: list[BasketDay] = []
        self.moves: list[tuple[dt.date, Hashable]] = []

    def run(self) -> Run[State]:
        task, days = self.task, self.days
        state = task.state or self._start()
        first = (task.after or task.definition.start_date) + ONE_DAY
        due = {
            each.adjustment_day for each in schedule(task.definition, task.settings, task.market, first, task.through)
        }
        for day in self.calendar.between(first, task.through):
            before = self.with_present_weights(state, day)
            state = closing = self.value(before, day)
            if day in due:
                state = self._rebalance(closing.close, closing.rate, day)
            days.append(BasketDay(task, before, closing, state))
        return Run(
            [each.state.close.day for each in days],
            [each.state.close.level for each in days],
            state,
            # An amendment reads the last close's prices again, for the components that it brings.
            reads_from=state.close.day,
            last_day=days[-1] if days else None,
            notes=list(dict.fromkeys(self.quotes.notes)),
            breaches=list(dict.fromkeys(self.quotes.breaches)),
            moves=self.moves,
            held=lambda: held_of(task.definition, [each.closing for each in days]),
        )

    def with_present_weights(self, state: State, day: dt.date) -> State:
        """Amended weights are bought at the last close before `day`, so that they make its level with no jump."""
        if state.weights == self.settings.weights:
            return state
        close, again = state.close, Quotes(self.task)
        try:
            quotes = again.on(close.day)
        except StoppedError as error:
            cause = f"The amended weights are bought at the close of {close.day}."
            raise stopped(day, [cause, *(error.problems or [error.message])]) from None
        # What stays in the basket has had its notes on that day.
        new = {name for name in quotes if name not in close.quotes}
        bought = "For the amended weights: {}"
        self.quotes.notes += [replace(n, date=day, text=bought.format(n.text)) for n in again.notes if n.subject in new]
        return self._rebalance(Close(close.day, close.level, quotes), state.rate, day)

    def value(self, before: State, day: dt.date) -> State:
        state = valued(before, self.settings, day, self.quotes.on(day, before.close), self.rate(before, day))
        require_above_zero(state.close.level, day, self.quotes.breaches)
        return state

    def rate(self, before: State, day: dt.date) -> Rate | None:
        if (name := self.settings.rate) is None:
            return None
        task, found = self.task, self.quotes
        rates = InterestRates(task.market, name, task.definition.guards, self.calendar.age, found.notes, found.breaches)
        return rates.use(before.close.day, day, before.rate)

    def _start(self) -> State:
        definition = self.task.definition
        if not self.calendar.is_open(day := definition.start_date):
            following = self.calendar.on_or_after(day)
            raise stopped(day, [f"The start date is not a calculation day. The next one is {following}."])
        state = self._rebalance(Close(day, definition.start_level, self.quotes.on(day)), None, day)
        self.days.append(BasketDay(self.task, None, state, state))
        return state

    def _rebalance(self, close: Close, rate: Rate | None, day: dt.date) -> State:
        state = rebalanced_at(close, self.settings, rate)
        self.moves.append((day, tuple((name, w, close.quotes[name].value) for name, w in state.weights.items())))
        return state
