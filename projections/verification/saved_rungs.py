"""Whether the stored checkpoints are the ones that the stream vouches for, and follow from its facts."""

import datetime as dt
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from indexledger.domain.engine.calculate import Checkpoint, calculate
from indexledger.domain.errors import StoppedError
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.rungs import Place, Rung, amended_between, is_vouched_for
from indexledger.projections.verification.chain import event_name

_WAY_OUT = "`indexledger rebuild` makes the checkpoints again."
_A_LITTLE_FURTHER = dt.timedelta(days=7)


class SavedRungs(NamedTuple):
    software: str
    """Only the rungs of this release are ever used."""
    contents: Mapping[Place, bytes]


NO_RUNGS = SavedRungs("", {})


def vouched_rungs(events: Sequence[Event[Body]], saved: SavedRungs) -> tuple[dict[Place, Rung], list[str]]:
    """Those that a calculation could start from, and a line for each that was edited."""
    rungs, problems = {}, []
    for place, content in sorted(saved.contents.items()):
        if place.version > len(events):
            continue
        event = events[place.version - 1]
        if not is_vouched_for(event.data, place.day, content):
            problems.append(
                f"The saved checkpoint of {event.stream} for {place.day} was edited: {event_name(event)} does not "
                f"hold its hash. Nothing is calculated from it. {_WAY_OUT}"
            )
        elif (rung := Rung.decode(content, saved.software)) is not None:
            rungs[place] = rung
    return rungs, problems


def rung_problems(replay: Replay, events: Sequence[Event[Body]], place: Place, stored: Rung) -> Iterator[str]:
    """`replay` is at a version at which the rung holds."""
    own = replay.nearest(place.day)
    if own is None or own.day != place.day:
        own = replay.calculate(place.day, after=place.day).checkpoint
    if own is None or not _is_as_good(replay, events, stored, own):
        event = events[place.version - 1]
        yield (
            f"The saved checkpoint of {event.stream} for {place.day} is not what the facts of {event_name(event)} "
            f"give. {_WAY_OUT}"
        )


def _is_as_good(replay: Replay, events: Sequence[Event[Body]], stored: Rung, own: Checkpoint) -> bool:
    """States made before and after some future fact arrived can differ in their bytes, and yet give the same days."""
    index, market = replay.index, replay.book.market()
    if stored == Rung.of(index, market, own, stored.software):
        return True
    last = (index.last_published or own.day) + _A_LITTLE_FURTHER
    its_market = market
    if not amended_between(index.versions, own.day, last):
        its_market = stored.under(Book(events[: index.version], stored.checkpoint.reads_from).market())

    def outcome(market: Market, checkpoint: Checkpoint, through: dt.date) -> tuple[Hashable, ...]:
        try:
            calculation = calculate(index.versions, market, through, checkpoint)
        except StoppedError as error:
            return () if error.day is None else (error.day, *outcome(market, checkpoint, _eve(error.day, through)))
        return (*calculation.levels.items(), *calculation.moves)

    is_same_day = stored.checkpoint.day == own.day
    return is_same_day and outcome(its_market, stored.checkpoint, last) == outcome(market, own, last)


def _eve(stop: dt.date, through: dt.date) -> dt.date:
    return min(stop, through) - dt.timedelta(days=1)
