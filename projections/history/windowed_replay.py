"""Calculating an index from the facts known at any version of its stream, with only some months of them in memory."""

import datetime as dt
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.facts.kinds import KINDS, Price
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import NEVER, STANDING, Body, Event
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.rungs import Rung, amended_between

_STEP = dt.timedelta(days=183)
_DATED_KINDS = [name for name, kind in KINDS.items() if not kind.standing and kind is not Price]


class _Window(NamedTuple):
    rung: Rung | None
    since: dt.date
    last: dt.date
    market: Market


class WindowedReplay:
    """As `Replay`, but it climbs a ladder of its own, and reads the events again that the days after a rung need.

    A method is promised every fact when its definition changes, so the window of an amendment starts at the beginning.
    """

    _ladder: list[Rung]
    _window: _Window | None

    def __init__(self, events: Sequence[Event[Body]]) -> None:
        self._events = events
        self._rewind()

    def at(self, version: int) -> "WindowedReplay":
        if version < self.index.version:
            self._rewind()
        for event in map(self._events.__getitem__, range(self.index.version, version)):
            body, self._window = event.data, None
            self.index.apply(event)
            if (last := body.needed_until) == STANDING:
                self._standing.apply(event)
            elif last is not None and body.changes_from != NEVER:
                self._dated.extend((event.version, body.changes_from.toordinal(), last.toordinal()))
            while self._ladder and first_day_affected(body) <= self._ladder[-1].checkpoint.day:
                self._ladder.pop()
        self.index.version = version
        return self

    def nearest(self, day: dt.date) -> Checkpoint | None:
        """The last of its checkpoints that is on or before `day`."""
        return _checkpoint(self._rung(day))

    def calculate(self, through: dt.date, after: dt.date = dt.date.min) -> Calculation:
        """Only the levels, of the days after `after` at least."""
        rung, result = self._rung(min(after, through)), Calculation()
        while self._day_of(rung) < through:
            end = min(self._day_of(rung) + _STEP, through)
            calculation = calculate(self.index.versions, self._market(rung, end), end, _checkpoint(rung))
            result.levels |= calculation.levels
            rung = self.keep(calculation)
        return result

    def before(self, first: dt.date, last: dt.date) -> tuple[Market, Checkpoint | None]:
        """The facts that the days from `first` to `last` need, and the state on their eve."""
        eve = first - ONE_DAY
        if self._day_of(self._rung(eve)) < eve - _STEP:
            self.calculate(eve, after=eve)
        rung = self._rung(eve)
        market = self._market(rung, last)
        return market, calculate(self.index.versions, market, eve, _checkpoint(rung)).checkpoint

    def keep(self, calculation: Calculation) -> Rung | None:
        """Make a rung of the end of a calculation from the facts that were handed out last."""
        if (checkpoint := calculation.checkpoint) is None or (window := self._window) is None:
            return None
        market = window.market if window.since <= checkpoint.reads_from else self._market(None, checkpoint.day)
        rung, ladder = Rung.of(self.index, market, checkpoint, ""), self._ladder
        if not ladder or ladder[-1].checkpoint.day < checkpoint.day:
            if len(ladder) > 2 and ladder[-1].checkpoint.day - ladder[-3].checkpoint.day <= _STEP:
                del ladder[-2]
            ladder.append(rung)
        return rung

    def _rung(self, day: dt.date) -> Rung | None:
        return next((rung for rung in reversed(self._ladder) if rung.checkpoint.day <= day), None)

    def _day_of(self, rung: Rung | None) -> dt.date:
        return rung.checkpoint.day if rung else self.index.versions[0].effective - ONE_DAY

    def _market(self, rung: Rung | None, last: dt.date) -> Market:
        if self._window is not None and self._window.rung is rung and last <= self._window.last:
            return self._window.market
        carried = rung if rung and not amended_between(self.index.versions, rung.checkpoint.day, last) else None
        since = carried.checkpoint.reads_from if carried else dt.date.min
        market = self._read(since, last)
        self._window = _Window(rung, since, last, carried.under(market) if carried else market)
        return self._window.market

    def _read(self, since: dt.date, last: dt.date) -> Market:
        versions, firsts, lasts = np.array(self._dated).reshape(-1, 3).T
        wanted = versions[(firsts <= last.toordinal()) & (lasts >= since.toordinal())].tolist()
        book = Book((self._events[version - 1] for version in wanted), since)
        market = self._standing.market().with_earlier_prices(book.market().delivered_prices.by_day.values())
        return market.with_facts(fact for kind in _DATED_KINDS for fact, _ in book.entries(kind))

    def _rewind(self) -> None:
        self.index = Index(self._events[0].stream)
        self._standing = Book()
        self._dated = array("i")
        """The version, first day and last day of each event of facts that are not standing."""
        self._ladder, self._window = [], None


def _checkpoint(rung: Rung | None) -> Checkpoint | None:
    return rung.checkpoint if rung else None
