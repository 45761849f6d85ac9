"""A basket's holdings and workings on one day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import Coming, Held, Holding, Task, Used, Workings
from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.facts.kinds import Cell, Instrument, Price
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.basket.level import Close, State, contributions, rebalanced_at
from indexledger.domain.methods.basket.schedule import schedule
from indexledger.domain.methods.basket.settings import CASH, BasketSettings
from indexledger.domain.methods.overlay import held_in_turn
from indexledger.domain.tables import Table

_COLUMNS = ("instrument", "weight", "price", "price_date", "currency", "fx", "value", "value_at_rebalance")
_OVER_A_QUARTER = dt.timedelta(days=100)


def lines_of(definition: Definition, state: State) -> list[Holding]:
    """The units bought at the last rebalance, then the cash, which is negative where the basket borrows."""
    close, bought, lines = state.close, state.rebalanced, []
    for name, weight in state.weights.items():
        quote, units = close.quotes[name], bought.level * weight / bought.quotes[name].value
        lines.append(Holding(name, units, quote.price, units * quote.value / close.level, quote.currency))
    cash = bought.level * state.cash_weight * state.cash
    return [*lines, Holding(CASH, cash, 1.0, cash / close.level, definition.currency)]


def held_of(definition: Definition, states: Sequence[State]) -> Iterator[Held]:
    by_day = {state.close.day: state.close.quotes for state in states}
    for held in held_in_turn((state.close.day, lines_of(definition, state)) for state in states):
        fx = np.array([[*(by_day[day][name].fx for name in held.names[:-1]), 1.0] for day in held.days])
        yield Held(held.days, held.names, held.currencies, held.shares, held.prices, fx)


@dataclass(frozen=True)
class BasketDay:
    task: Task[BasketSettings, State]
    before: State | None
    """None on the start date."""
    closing: State
    """What made the day's level."""
    state: State
    """After the day's rebalance, if it had one."""

    def holdings(self) -> list[Holding]:
        return lines_of(self.task.definition, self.state)

    def coming(self) -> Coming | None:
        task, close = self.task, self.state.close
        last = min(close.day + _OVER_A_QUARTER, task.market.calendar(task.definition.calendar).last)
        if not (ahead := schedule(task.definition, task.settings, task.market, close.day + ONE_DAY, last)):
            return None
        lines = lines_of(task.definition, rebalanced_at(close, task.settings, None))
        return Coming(ahead[0].selection_day, ahead[0].adjustment_day, lines)

    def analytics(self) -> None:
        return None

    def workings(self) -> Workings:
        state, close = self.closing, self.closing.close
        steps = (
            list(self._steps(self.before)) if self.before else [f"level(t) = {figure(close.level)}, the start level"]
        )
        if self.state.rebalanced.day == close.day:
            steps.append(f"The weights are set at the close, so {close.day} is the next day's R.")
        rows: list[tuple[Cell, ...]] = [
            (
                name,
                state.weights[name],
                q.price,
                q.priced_on,
                q.currency,
                q.fx,
                q.value,
                state.rebalanced.quotes[name].value,
            )
            for name, q in close.quotes.items()
        ]
        return Workings(steps, [Table(_COLUMNS, rows, "Components")], self._inputs())

    def _steps(self, before: State) -> Iterator[str]:
        state, settings = self.closing, self.task.settings
        close, then = state.close, state.rebalanced
        *parts, cash_part = contributions(state, close.quotes, state.cash)
        yield f"R is {then.day}. C is a price times its FX rate, in {self.task.definition.currency}."
        yield "contribution = w x (C(t) / C(R) - 1)"
        for (name, weight), part in zip(state.weights.items(), parts, strict=True):
            ratio = f"{figure(close.quotes[name].value)} / {figure(then.quotes[name].value)}"
            yield f"{name} contribution = {term(weight)} x ({ratio} - 1) = {figure(part)}"
        if state.rate is not None:
            days, basis = (close.day - before.close.day).days, DAYS_A_YEAR[settings.rate_day_count]
            rate = f"({term(float(state.rate.rate))} + {term(settings.rate_spread_percent)}) / 100"
            yield f"cash(t) = cash(t-1) x (1 + ({settings.rate}(t-1) + spread) / 100 x days / {basis}), from 1 on R"
            yield f"cash(t) = {figure(before.cash)} x (1 + {rate} x {days} / {basis}) = {figure(state.cash)}"
        yield "cash contribution = (1 - sum of w) x (cash(t) / cash(R) - 1)"
        yield f"cash contribution = {term(state.cash_weight)} x ({figure(state.cash)} - 1) = {figure(cash_part)}"
        yield "level(t) = level(R) x (1 + sum of the contributions)"
        added = " + ".join(map(term, [*parts, cash_part]))
        yield f"level(t) = {figure(then.level)} x (1 + {added}) = {figure(close.level)}"

    def _inputs(self) -> list[Used]:
        uses = Uses()
        self._add_quotes(uses, self.closing.close, "C(t)")
        if self.before is not None:
            self._add_quotes(uses, self.closing.rebalanced, "C(R)")
        uses.add(self.closing.rate, "cash")
        return uses.used()

    def _add_quotes(self, uses: Uses, close: Close, use: str) -> None:
        for name, quote in close.quotes.items():
            uses.add_key(Price.kind, (str(quote.priced_on), name), use)
            uses.add(quote.fixing, use)
            uses.add(self.task.market.series(Instrument, name).latest(quote.priced_on), "currency")
