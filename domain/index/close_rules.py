"""The rules of a close: how far it goes, and when it must stop."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from indexledger.domain.engine.calculate import Calculation, method_of
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import RefusedError, StoppedError
from indexledger.domain.facts.kinds import KINDS, Fx, Price, Rate, Underlying
from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market

_MEND_OR_ACCEPT = (
    "Replace or withdraw what is wrong, import what is missing, such as a corporate action, "
    "or give --accept with the reason why what is listed stands."
)

Calculate = Callable[[dt.date], Calculation]
"""Calculates the days after the last published one, up to a date."""


@dataclass
class ClosePlan:
    calculation: Calculation = field(default_factory=Calculation)
    """Ends on a day that has a level, or holds no day at all."""
    waiting: list[Note] = field(default_factory=list)
    """Why the days after it stay open."""


def plan_close(
    index: Index, market: Market, calculate: Calculate, today: dt.date, through: dt.date | None
) -> ClosePlan:
    """Without `through`, end on the last day for which all inputs have arrived."""
    start = index.definition.start_date
    if through is not None and through > today:
        raise RefusedError(f"{through} is in the future: it is {today} in {index.definition.timezone}.")
    if through is not None and through < start:
        raise RefusedError(f"{index.id} starts on {start}, after {through}.")
    horizon = min(through or max(_last_input(index, market), start), today, index.terminated_on or today)
    if horizon < start or index.has_published(horizon):
        return ClosePlan()
    calculation = calculate(horizon) if through else _as_far_as_inputs_go(index, market, calculate, horizon)
    last = max(calculation.levels if through else _complete_days(calculation), default=None)
    waiting = [note for note in calculation.notes if (last is None or note.date > last) and _is_gap(note)]
    if last is None:
        return ClosePlan(waiting=waiting)
    ends_there = calculation.checkpoint is not None and calculation.checkpoint.day == last
    calculation = calculation if ends_there else calculate(last)
    if calculation.dead_end is not None and not _ends_with(index, market, last):
        raise calculation.dead_end
    return ClosePlan(calculation, waiting)


def stopped_at(id: str, breaches: Sequence[Breach], advice: str = _MEND_OR_ACCEPT) -> StoppedError:
    return StoppedError(
        f"The close of {id} stops at {breaches[0].date}, and nothing is published. {advice}",
        [f"{breach.date}: {breach.text}" for breach in breaches],
        day=breaches[0].date,
    )


def _ends_with(index: Index, market: Market, day: dt.date) -> bool:
    """Whether `day` is the last calculation day of an index that is terminated."""
    end = index.terminated_on
    return end is not None and not market.calendar(index.version_on(end).definition.calendar).between(
        day + ONE_DAY, end
    )


def _last_input(index: Index, market: Market) -> dt.date:
    kind = method_of(index.definition)[0].inputs[0]
    days = market.prices.days if kind == Price.kind else market.all(KINDS[kind]).days
    return days[-1] if days else dt.date.min


def _as_far_as_inputs_go(index: Index, market: Market, calculate: Calculate, horizon: dt.date) -> Calculation:
    """An input that ends early is only late. One that goes on after a gap that stops the index is an error."""
    try:
        return calculate(horizon)
    except StoppedError as error:
        if error.day is None:
            raise
        before = calculate(error.day - ONE_DAY)
        complete = max(_complete_days(before), default=index.last_published)
        gaps = [note for note in before.notes if complete and note.date > complete and _is_gap(note)]
        if not gaps or _goes_on(market, {note.subject for note in gaps if note.date == gaps[-1].date}, error.day):
            raise
        return before


def _goes_on(market: Market, subjects: set[str], day: dt.date) -> bool:
    """Whether every one of the missing inputs has a value from `day` on."""
    names = {
        *market.prices.instruments(day, dt.date.max),
        *(rate.name for rate in market.all(Rate).between(day, dt.date.max)),
    }
    pairs = {fx.pair for fx in market.all(Fx).between(day, dt.date.max)}
    names |= pairs | {pair[3:] + pair[:3] for pair in pairs}
    if market.all(Underlying).between(day, dt.date.max):
        names.add(Underlying.kind)
    return all(subject in names if subject else bool(pairs) for subject in subjects)


def _complete_days(calculation: Calculation) -> list[dt.date]:
    incomplete = {note.date for note in calculation.notes if note.missing}
    return [day for day in calculation.levels if day not in incomplete]


def _is_gap(note: Note) -> bool:
    return note.missing or note.type == "skipped"
