"""The day-by-day run of a volatility target."""

import datetime as dt
from collections.abc import Hashable, Sequence
from itertools import pairwise

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.numerics import ln
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Rate
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.interest import InterestRates
from indexledger.domain.methods.overlay import held_in_turn, require_above_zero
from indexledger.domain.methods.volatility_target.basket import Basket, Navs, growths_of
from indexledger.domain.methods.volatility_target.day_details import VolatilityDay, lines_of
from indexledger.domain.methods.volatility_target.exposure import ExposureRule
from indexledger.domain.methods.volatility_target.level import Close, State, Step, step_from
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings


def calculate(task: Task[VolatilitySettings, State]) -> Run[State]:
    return _Calculation(task).run()


class _Calculation:
    def __init__(self, task: Task[VolatilitySettings, State]) -> None:
        self.task, self.settings = task, task.settings
        self.basket = Basket(task.definition, task.settings, task.market)
        self.rule = ExposureRule(task.settings)
        self.days: list[dt.date] = []
        self.returns: list[float] = []
        self.levels: dict[dt.date, float] = {}
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []
        self.closes: list[tuple[Close, Close]] = []
        """Each close after the one whose basket made its level. The start stands for both."""
        # The NAVs say which days are calculation days, so the calendar alone cannot tell a rate's age.
        self.rates = InterestRates(
            task.market, task.settings.rate, task.definition.guards, self.basket.age, self.notes, self.breaches
        )

    def run(self) -> Run[State]:
        task, basket = self.task, self.basket
        first = (task.after or task.definition.start_date) + ONE_DAY
        close = self._start() if task.state is None else self._resume(task.state, first)
        step: Step | None = None
        for day, navs in basket.open_days(first, task.through):
            if missing := basket.missing(navs):
                text = f"Not a calculation day: no NAV for {', '.join(missing)}"
                self.notes.append(Note(day, "skipped", missing[0] if len(missing) == 1 else "", text, missing=True))
                continue
            growths, ratio = self._observe(day, navs, close.navs, day)
            self.breaches += basket.breaches(day, navs, growths, day)
            rate = self.rates.use(self.days[-1 - self.settings.rate_lag], day, close.rate)
            step = step_from(close, self.settings, day, growths, ratio, rate)
            require_above_zero(step.level, day, self.breaches)
            close = self._close(day, step.level, navs, close, rate)
        # One return more than the next exposure needs, so that the workings can show the last one's window too.
        kept = self.settings.history_days + 1
        state = State(basket.funds, close, self.days[-kept - 1 :], self.returns[-kept:])
        return Run(
            list(self.levels),
            list(self.levels.values()),
            state,
            reads_from=self._reads_from(),
            last_day=VolatilityDay(task, basket, self.rule, state, step) if self.levels else None,
            notes=self.notes,
            breaches=self.breaches,
            moves=self.moves,
            held=lambda: held_in_turn(
                (now.day, lines_of(task, before, before.exposure.value, now.navs, now.level))
                for before, now in self.closes
            ),
        )

    def _start(self) -> Close:
        definition = self.task.definition
        day = definition.start_date
        navs = self._read_history(day, "The start date", stop_day=day, checked=())
        return self._close(day, definition.start_level, navs, None, None)

    def _resume(self, state: State, first: dt.date) -> Close:
        if not self.task.amended:
            self.days, self.returns = list(state.days), list(state.returns)
            return state.close
        # The level and the exposure stand. The window is read again, as if the new basket had always been held.
        close = state.close
        navs = self._read_history(close.day, "The last day before the amendment", stop_day=first, checked=state.funds)
        return replace(close, navs=navs, exposure=replace(close.exposure, estimates=()))

    def _read_history(self, day: dt.date, what: str, *, stop_day: dt.date, checked: Sequence[str]) -> Navs:
        """Fill the window up to `day`, and give that day's NAVs. The funds in `checked` have passed the guard."""
        basket, needed = self.basket, self.settings.history_days
        history = basket.days_before(day, needed)
        today = list(basket.open_days(day, day))
        problems = []
        if not today:
            problems.append(f"{what}, {day}, is not open on {' + '.join(basket.calendar.names)}. Choose an open day.")
        elif missing := basket.missing(today[0][1]):
            problems.append(f"{what}, {day}, has no NAV for {', '.join(missing)}. Import them as prices.")
        if (lacking := needed - len(history)) > 0:
            short = f" of {', '.join(funds)}" if (funds := basket.short_of(day, needed)) else ""
            problems.append(
                f"{what}, {day}, needs {needed} calculation days before it and has {len(history)}: "
                f"{lacking} {'is' if lacking == 1 else 'are'} missing. Import earlier NAVs{short} as prices."
            )
        if problems:
            raise stopped(stop_day, problems)
        basket.require_usable(*history[0], stop_day)
        self.days = [history[0][0]]
        for (_, before), (priced, navs) in pairwise(history + today):
            growths, _ = self._observe(priced, navs, before, stop_day)
            self.breaches += [b for b in basket.breaches(priced, navs, growths, stop_day) if b.subject not in checked]
        return today[0][1]

    def _observe(self, day: dt.date, navs: Navs, before: Navs, stop_day: dt.date) -> tuple[list[float], float]:
        self.basket.require_usable(day, navs, stop_day)
        growths = growths_of(navs, before)
        ratio = self.basket.ratio(growths)
        self.days.append(day)
        self.returns.append(ln(ratio))
        return growths, ratio

    def _reads_from(self) -> dt.date:
        """The date of the oldest rate that the next day may use. Its age is counted in the NAVs since."""
        lag = self.settings.rate_lag
        day = self.days[-lag] if lag else self.days[-1]
        return rate.date if (rate := self.rates.series.latest(day)) else day

    def _close(self, day: dt.date, level: float, navs: Navs, before: Close | None, rate: Rate | None) -> Close:
        previous_exposure = before.exposure.value if before else None
        exposure = self.rule.exposure(self.days, self.returns, self.settings.volatility_lag, previous_exposure)
        self.levels[day] = level
        self.moves.append((day, (exposure.value, self.basket.funds, self.basket.weights, navs)))
        close = Close(day, level, navs, exposure, rate)
        self.closes.append((before or close, close))
        return close
