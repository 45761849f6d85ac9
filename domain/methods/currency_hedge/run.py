"""The day-by-day run of a currency hedge."""

import datetime as dt
from collections.abc import Hashable, Mapping

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying, Weights
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.currency_hedge.currency_weights import hedged_weights, weights_on
from indexledger.domain.methods.currency_hedge.day_details import HedgeDay
from indexledger.domain.methods.currency_hedge.disruptions import extended, limit_warnings, require_decision
from indexledger.domain.methods.currency_hedge.fixings import Fixings, fallback_notes
from indexledger.domain.methods.currency_hedge.level import Close, Hedge, Leg, Quote, State, Valuation, valuation
from indexledger.domain.methods.currency_hedge.schedule import NextRoll, day_after_month, next_roll
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.overlay import level_of, no_start_level, underlying_breaches

Found = Mapping[str, Quote | None]
"""The fixing of each currency that a day needs; None where there is none."""


def calculate(task: Task[HedgeSettings, State]) -> Run[State]:
    return _Calculation(task).run()


class _Calculation:
    def __init__(self, task: Task[HedgeSettings, State]) -> None:
        self.task, self.settings = task, task.settings
        self.calendar = task.market.calendar(task.definition.calendar)
        self.fixings = Fixings(task.definition, task.settings, task.market)
        self.underlying = task.market.all(Underlying)
        self.declared = {decision.date for decision in task.market.decisions("disruption")}
        self.valuation: Valuation | None = None
        self.levels: dict[dt.date, float] = {}
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []

    def run(self) -> Run[State]:
        task = self.task
        state = task.state or self._start(task.definition.start_date)
        # The next roll is never saved in the state: a holiday or a decision recorded later can change it.
        roll: NextRoll | None = None
        for day in self.calendar.between((task.after or task.definition.start_date) + ONE_DAY, task.through):
            roll = roll or next_roll(task.market, self.calendar, state.hedge.day, state.next_month)
            state = self._day(state, day, roll)
            if state.hedge.day == day:
                roll = None
        return Run(
            list(self.levels),
            list(self.levels.values()),
            state,
            # The last day with a level may yet turn out to be a selection day.
            reads_from=state.close.day,
            last_day=HedgeDay(task, self.fixings, state, self.valuation) if self.levels else None,
            notes=self.notes,
            breaches=self.breaches,
            moves=self.moves,
        )

    def _start(self, day: dt.date) -> State:
        """The start date is the first roll and its own selection day."""
        if not self.calendar.is_open(day):
            names = " + ".join(self.calendar.names)
            raise stopped(day, [f"The start date, {day}, is not open on {names}. Choose an open day."])
        if day in self.declared:
            raise stopped(day, [f"A disruption is declared for the start date, {day}, which must have a level."])
        if (fact := self.underlying.on(day)) is None and self.task.weights_source is not None:
            raise stopped(day, [no_start_level(self.settings, day)])
        weights = weights_on(self.task, day, coming=False)
        found = {c: self.fixings.on(c, day) for c in (hedged_weights(self.task, weights) if weights else ())}
        problems = self._problems(day, found)
        if fact is None:
            problems.append(no_start_level(self.settings, day))
        if weights is None:
            problems.append(_no_weights(day))
        if problems or fact is None or weights is None:
            raise stopped(day, problems)
        close = Close(day, self.task.definition.start_level, level_of(fact), self._use(day, day, found, {}))
        self.levels[day] = close.level
        next_month = day_after_month(day) if day == self.calendar.last_of_month(day.year, day.month) else day
        return State(close, self._roll(close, close.level, day, weights, close.quotes), next_month)

    def _day(self, state: State, day: dt.date, roll: NextRoll) -> State:
        if day in self.declared:
            return self._disrupted(state, day, {"": "the committee declared a disruption"})
        if (fact := self.underlying.on(day)) is None:
            name = Underlying.kind
            if self.settings.missing_underlying == "disruption":
                return self._disrupted(state, day, {name: "disrupted, because the underlying has none"})
            self.notes.append(Note(day, "skipped", name, "Not a business day: no underlying level", missing=True))
            return state
        selection = self._selection(state, day) if day >= roll.due else None
        incoming = hedged_weights(self.task, selection[1]) if selection else {}
        found = {c: self.fixings.on(c, day) for c in sorted({*(leg.currency for leg in state.hedge.legs), *incoming})}
        absent = [self.fixings.pair(currency) for currency, quote in found.items() if quote is None]
        if absent and not self.fixings.falls_back:
            return self._disrupted(state, day, {p: f"disrupted, because {p} has no London fixing" for p in absent})
        require_decision(self.task, state.disruption, day, disrupted=False)

        before = state.close
        # A currency that enters was not looked up on the day before, when it could not disrupt.
        entering = [c for c in incoming if c not in before.quotes] if selection and selection[0] != day else []
        late = {currency: self.fixings.on(currency, before.day) for currency in entering}
        if problems := self._problems(day, found) + self._problems(before.day, late, spot_only=True):
            raise stopped(day, problems)
        earlier = before.quotes | self._use(day, before.day, late, {})
        quotes, underlying = self._use(day, day, found, earlier), level_of(fact)
        guards = self.task.definition.guards
        self.breaches += underlying_breaches(guards, self.settings, day, underlying, before.underlying)

        days_left = 0 if selection else max((roll.scheduled - day).days, 0)
        self.valuation = valuation(state.hedge, underlying, quotes, roll.scheduled, days_left)
        if self.valuation.level <= 0:
            # A rate such as the yen's does this when it is upside down, so say which values are suspect.
            suspects = [f"{breach.date}: {breach.text}" for breach in self.breaches]
            raise stopped(day, [f"The level would be {figure(self.valuation.level)}. Check the inputs.", *suspects])
        close = Close(day, self.valuation.level, underlying, quotes)
        self.levels[day] = close.level
        if selection is None:
            return State(close, state.hedge, state.next_month)
        hedge = self._roll(close, before.level, *selection, quotes if selection[0] == day else earlier)
        return State(close, hedge, day_after_month(roll.scheduled))

    def _selection(self, state: State, day: dt.date) -> tuple[dt.date, Weights]:
        """ST and its weights, for a roll on `day`."""
        selection_day = day if self.settings.selection == "roll_day" else state.close.day
        # A date has one set of weights on record, so a start on the day before a roll must not ask for a second.
        if selection_day == state.hedge.selection_day:
            return selection_day, state.hedge.weights
        if (weights := weights_on(self.task, selection_day, coming=selection_day != day)) is None:
            raise stopped(day, [_no_weights(selection_day)])
        return selection_day, weights

    def _roll(
        self, close: Close, level_before: float, selection_day: dt.date, weights: Weights, selected: Mapping[str, Quote]
    ) -> Hedge:
        legs = tuple(
            Leg(currency, weight, self.settings.ratio(currency), selected[currency], close.quotes[currency])
            for currency, weight in hedged_weights(self.task, weights).items()
        )
        forwards = tuple((leg.currency, leg.size, leg.rolled.forward) for leg in legs)
        self.moves.append((close.day, (close.underlying, forwards)))
        return Hedge(close.day, close.level, close.underlying, level_before, selection_day, weights, legs)

    def _disrupted(self, state: State, day: dt.date, causes: Mapping[str, str]) -> State:
        """`causes` has a reason for each subject."""
        require_decision(self.task, state.disruption, day, disrupted=True)
        disruption = extended(state.disruption, day)
        missing = day not in self.declared
        self.notes += [Note(day, "skipped", subject, f"No level: {why}", missing) for subject, why in causes.items()]
        self.notes += limit_warnings(self.settings, disruption, day)
        return replace(state, disruption=disruption)

    def _problems(self, day: dt.date, found: Found, *, spot_only: bool = False) -> list[str]:
        return [p for c, quote in found.items() for p in self.fixings.problems(c, day, quote, spot_only=spot_only)]

    def _use(self, day: dt.date, wanted_on: dt.date, found: Found, earlier: Mapping[str, Quote]) -> dict[str, Quote]:
        """Take the fixings of `wanted_on` into the calculation of `day`, with their fallbacks and breaches."""
        quotes = {currency: quote for currency, quote in found.items() if quote is not None}
        for currency, quote in quotes.items():
            self.notes += fallback_notes(day, wanted_on, quote)
            self.breaches += self.fixings.breaches(currency, day, quote, earlier.get(currency))
        return quotes


def _no_weights(day: dt.date) -> str:
    return f"No currency weights on or before {day}. Import them as weights."
