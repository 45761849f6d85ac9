"""The underlying's levels where they are not simply the day's own: carried, unused, or of another index."""

import datetime as dt

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.market.calendars import Calendar
from indexledger.domain.market.fx import require_fresh
from indexledger.domain.methods.currency_hedge.level import Replacement, State
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.overlay import successor


def last_quoted(task: Task[HedgeSettings, State], calendar: Calendar, state: State, day: dt.date) -> Underlying:
    """What the committee's decision lets the index go on from (green bond guideline, section 3.3)."""
    fact = task.market.all(Underlying).latest(day)
    if fact is None or state.source not in (None, task.settings.underlying):
        raise stopped(day, [f"{task.settings.underlying_name} has no level on {day}, and none to go on from."])
    require_fresh(task.definition.guards, calendar, "underlying level", fact.date, day)
    return fact


def carried_notes(fact: Underlying, day: dt.date) -> list[Note]:
    text = f"No underlying level: by the committee's decision, {fact.level} of {fact.date} is used"
    return [] if fact.date == day else [Note(day, "fallback", Underlying.kind, text, missing=True)]


def closed_day_notes(task: Task[HedgeSettings, State], calendar: Calendar, first: dt.date) -> list[Note]:
    text = f"The underlying has a level, which is not used because {' + '.join(calendar.names)} is closed"
    levels = task.market.all(Underlying).between(first, task.through)
    return [Note(fact.date, "warning", Underlying.kind, text) for fact in levels if not calendar.is_open(fact.date)]


def on_present_underlying(task: Task[HedgeSettings, State], state: State, day: dt.date) -> State:
    """After an amendment that replaces the underlying, UI(RT) is scaled to the new one. The forwards stand."""
    close, hedge = state.close, state.hedge
    if (price := successor(task.market, task.settings, state.source, close.day, day)) is None:
        return state
    change = Replacement(price.instrument, close.day, close.underlying, float(price.price))
    scaled = hedge.underlying * change.new / change.old
    return replace(
        state,
        close=replace(close, underlying=change.new),
        hedge=replace(hedge, underlying=scaled, replacements=(*hedge.replacements, change)),
        source=change.index,
    )
