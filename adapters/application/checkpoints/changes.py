"""Recalculating only those published days that a change can affect."""

import datetime as dt
from functools import partial

from indexledger.adapters.application.checkpoints.resuming import Resumed, footing
from indexledger.adapters.application.checkpoints.saving import save_rungs
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import Calculation, calculate
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import NEVER
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.fact_history import Book


class Recalculation:
    """Make one before a change is appended to the index, and `run` it afterwards."""

    def __init__(self, command: Command, index: Index) -> None:
        self._command, self._index = command, index
        self._versions, self._known = list(index.versions), len(index.pending)
        self._after: tuple[Resumed, Calculation] | None = None

    @property
    def first(self) -> dt.date:
        """The first day that the events appended so far can affect."""
        return min((first_day_affected(event.data) for event in self._index.pending[self._known :]), default=NEVER)

    def run(self, *, to_save: bool = False) -> tuple[Calculation, Calculation]:
        """The published days from `first` on, without the change and with it."""
        index, first, last = self._index, self.first, self._index.last_published
        if last is None or first > last:
            return Calculation(), Calculation()
        found = footing(self._command, index, first, last, other_versions=self._versions)
        book = Book([*found.events, *index.pending[: self._known]], found.since)
        unchanged = found.market_of(book)
        for event in index.pending[self._known :]:
            book.apply(event)
        resumed = found.resumed(index, book, first, to_save=to_save)
        before = calculate(self._versions, unchanged, last, resumed.checkpoint)
        self._after = resumed, resumed.calculate(last, to_save=to_save)
        return before, self._after[1]

    def save(self) -> None:
        """After `run(to_save=True)`, and before any further fact is appended: store the rungs that it made anew."""
        if self._after is not None and self._after[1].checkpoints:
            resumed, calculation = self._after
            vouch = partial(self._index.vouch_for, self._command.by)
            save_rungs(self._command, resumed, resumed.market, calculation, vouch)
