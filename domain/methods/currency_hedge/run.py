"""The day-by-day run of a currency hedge."""

import datetime as dt
from collections.abc import Hashable, Mapping

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Run, Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying, Weights
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.currency_hedge.currency_weights import (
    hedged_weights,
    no_weights,
    selection_for,
    weights_on,
)
from indexledger.domain.methods.currency_hedge.day_details import HedgeDay
from indexledger.domain.methods.currency_hedge.disruptions import (
    extended,
    goes_on_from_last_quoted,
    limit_warnings,
    require_decision,
)
from indexledger.domain.methods.currency_hedge.fixings import Fixings, fallback_notes
from indexledger.domain.methods.currency_hedge.level import Close, Hedge, Leg, Quote, State, Valuation, valuation
from indexledger.domain.methods.currency_hedge.schedule import NextRoll, day_after_month, next_roll
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.currency_hedge.underlying import (
    carried_notes,
    closed_day_notes,
    last_quoted,
    on_present_underlying,
)
from indexledger.domain.methods.overlay import (
    held_in_turn,
    level_of,
    no_start_level,
    require_above_zero,
    underlying_breaches,
)

Found = Mapping[str, Quote | None]
"""The fixing of each currency that a day needs; None where there is none."""


def calculate(task: Task[HedgeSettings, State]) -> Run[State]:
    return _Calculation(task).run()


def days_of(task: Task[HedgeSettings, State]) -> list[HedgeDay]:
    """Each day of the run that has a level."""
    calculation = _Calculation(task)
    calculation.run()
    return calculation.days


class _Calculation:
    def __init__(self, task: Task[HedgeSettings, State]) -> None:
        self.task, self.settings = task, task.settings
        self.calendar = task.market.calendar(task.definition.calendar)
        self.fixings = Fixings(task.definition, task.settings, task.market)
        self.underlying = task.market.all(Underlying)
        self.declared = {decision.date for decision in task.market.decisions("disruption")}
        self.days: list[HedgeDay] = []
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []
        self.moves: list[tuple[dt.date, Hashable]] = []

    def run(self) -> Run[State]:
        task = self.task
        state = task.state or self._start(task.definition.start_date)
        # The next roll is never saved in the state: a holiday or a decision recorded later can change it.
        roll: NextRoll | None = None
        first = (task.after or task.definition.start_date) + ONE_DAY
        for day in self.calendar.between(first, task.through):
            roll = roll or next_roll(task.market, self.calendar, state.hedge.day, state.next_month)
            state = self._day(state, day, roll)
            if state.hedge.day == day:
                roll = None
        if self.settings.names_odd_days:
            self.notes += closed_day_notes(task, self.calendar, first)
        return Run(
            [each.state.close.day for each in self.days],
            [each.state.close.level for each in self.days],
            state,
            # The last day with a level may yet turn out to be a selection day.
            reads_from=state.close.day,
            last_day=self.days[-1] if self.days else None,
            notes=self.notes,
            breaches=self.breaches,
            moves=self.moves,
            held=lambda: held_in_turn((each.state.close.day, each.closing()) for each in self.days),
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
            problems.append(no_weights(day))
        if problems or fact is None or weights is None:
            raise stopped(day, problems)
        close = Close(day, self.task.definition.start_level, level_of(fact), self._use(day, day, found, {}))
        next_month = day_after_month(day) if day == self.calendar.last_of_month(day.year, day.month) else day
        hedge = self._roll(close, close.level, day, weights, close.quotes)
        return self._publish(State(close, hedge, next_month, source=self.settings.underlying), None)

    def _day(self, state: State, day: dt.date, roll: NextRoll) -> State:
        if day in self.declared:
            return self._disrupted(state, day, {"": "the committee declared a disruption"})
        fact, name = self.underlying.on(day), Underlying.kind
        if fact is None and self.settings.missing_underlying == "not_a_business_day":
            self.notes.append(Note(day, "skipped", name, "Not a business day: no underlying level", missing=True))
            return state
        carries = goes_on_from_last_quoted(self.task, state.disruption, day)
        if fact is None and not carries:
            return self._disrupted(state, day, {name: "disrupted, because the underlying has none"})
        fact = fact or last_quoted(self.task, self.calendar, state, day)
        selection = selection_for(self.task, state, day, fact.date) if day >= roll.due else None
        incoming = hedged_weights(self.task, selection.weights) if selection else {}
        found = {c: self.fixings.on(c, day) for c in sorted({*(leg.currency for leg in state.hedge.legs), *incoming})}
        absent = [currency for currency, quote in found.items() if quote is None and not self.fixings.falls_back]
        if absent and not carries:
            pairs = map(self.fixings.pair, absent)
            return self._disrupted(state, day, {p: f"disrupted, because {p} has no London fixing" for p in pairs})
        require_decision(self.task, state.disruption, day, disrupted=False)
        found |= {currency: self.fixings.latest(currency, day) for currency in absent}
        self.notes += carried_notes(fact, day)
        disruption = extended(state.disruption, day) if absent or fact.date != day else None

        state = on_present_underlying(self.task, state, day)
        before = state.close
        # A currency that enters was not looked up on the day before, when it could not disrupt.
        entering = [c for c in incoming if c not in before.quotes] if selection and selection.day != day else []
        late = {currency: self.fixings.of_day(currency, before.day, last_quoted=carries) for currency in entering}
        if problems := self._problems(day, found) + self._problems(before.day, late, spot_only=True):
            raise stopped(day, problems)
        earlier = before.quotes | self._use(day, before.day, late, {})
        close, valued = self._value(state, day, roll, fact, self._use(day, day, found, earlier))
        hedge, next_month = state.hedge, state.next_month
        if selection is not None:
            hedge = self._roll(close, before.level, *selection, close.quotes if selection.day == day else earlier)
            next_month = day_after_month(roll.scheduled)
            self.notes += self._moved_roll_notes(roll, day)
        return self._publish(State(close, hedge, next_month, disruption, self.settings.underlying), valued)

    def _value(
        self, state: State, day: dt.date, roll: NextRoll, fact: Underlying, quotes: dict[str, Quote]
    ) -> tuple[Close, Valuation]:
        settings, underlying = self.settings, level_of(fact)
        guards = self.task.definition.guards
        self.breaches += underlying_breaches(guards, settings, day, underlying, state.close.underlying)
        valued = valuation(state.hedge, underlying, quotes, roll.end(settings), roll.days_left(settings, day))
        require_above_zero(valued.level, day, self.breaches)
        return Close(day, valued.level, underlying, quotes, None if fact.date == day else fact.date), valued

    def _publish(self, state: State, valued: Valuation | None) -> State:
        self.days.append(HedgeDay(self.task, self.fixings, state, valued))
        return state

    def _moved_roll_notes(self, roll: NextRoll, day: dt.date) -> list[Note]:
        if day == roll.scheduled or not self.settings.names_odd_days:
            return []
        why = "the committee moved it" if day == roll.due else f"{roll.due} has no level"
        return [Note(day, "warning", "", f"The roll scheduled for {roll.scheduled} is on this day, because {why}")]

    def _roll(
        self, close: Close, level_before: float, selection_day: dt.date, weights: Weights, selected: Mapping[str, Quote]
    ) -> Hedge:
        legs = tuple(
            Leg(currency, weight, self.settings.ratio(currency), selected[currency], close.quotes[currency])
            for currency, weight in hedged_weights(self.task, weights).items()
        )
        forwards = tuple((leg.currency, leg.size, leg.rolled.forward) for leg in legs)
        self.moves.append((close.day, (close.underlying, forwards)))
        return Hedge(
            close.day, close.level, close.underlying, level_before, selection_day, weights, legs, close.quoted_on
        )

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
