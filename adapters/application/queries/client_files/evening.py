"""What the ledger knows of one evening: the basket that closed, the one that opens, and what is to come."""

import datetime as dt
from dataclasses import replace
from functools import cache

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.levels import levels
from indexledger.adapters.application.queries.resumed import resumed_for
from indexledger.domain.engine.method_contract import Coming, Held
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import conversion
from indexledger.domain.tables import Table
from indexledger.projections.history.replayed_day import ReplayedDay
from indexledger.projections.reports import client_files as tables

_LONGEST_CLOSURE = dt.timedelta(days=31)


class Evening:
    """The closing file rests on the facts that published the day.

    The files that look ahead rest on those that published the next day, or on the latest until that has happened.
    """

    def __init__(self, snapshot: Snapshot, replayed: ReplayedDay) -> None:
        id, day = self.id, self.day = replayed.index.id, replayed.day
        self.notes: list[str] = []
        definition = snapshot.index(id).version_on(day).definition
        *_, closing = replayed.calculation.held()
        self.tables = {
            "levels": tables.levels_file(definition, levels(snapshot, id, None, day)),
            "closing": tables.basket_file(id, replayed.market, closing),
        }
        later = [one for one in snapshot.publications(id).current() if one.date >= day][:2]
        following = later[1] if len(later) > 1 else None
        ahead = snapshot.at(max(one.event.position for one in later)) if following else snapshot
        self._resumed = resumed_for(ahead, id, day, following.date if following else day + _LONGEST_CLOSURE)
        self.next_day = following.date if following else self._next_calculation_day()
        self._look_ahead(closing)

    def _look_ahead(self, closing: Held) -> None:
        id, day, market = self.id, self.day, self._resumed.market
        opening, due = self._opening(self.next_day) if self.next_day else (None, [])
        coming = self._coming() if self.next_day else None
        if self.next_day is None:
            self.notes.append("The index has ended, so the opening, pro forma and actions files are empty.")
        members = {*closing.names, *opening.names} if opening else set()
        members |= {one.instrument for one in coming.holdings} if coming else set()
        self.tables |= {
            "opening": tables.basket_file(id, market, opening),
            "proforma": self._proforma(coming),
            "actions": tables.actions_file(id, market, day, members, due),
        }

    def _next_calculation_day(self) -> dt.date | None:
        index = self._resumed.index
        names = index.version_on(self.day + ONE_DAY).definition.calendar
        following = self._resumed.market.calendar(names).shift(self.day, 1)
        return following if following <= (index.terminated_on or following) else None

    def _opening(self, day: dt.date) -> tuple[Held | None, list[Action]]:
        try:
            method, task = self._resumed.task(day)
            if method.opening is None:
                self.notes.append("The method has no opening basket, so that file is empty.")
                return None, []
            task = replace(task, market=task.market.quoted_before(day))
            return method.opening(task, task.state), list(method.due(task, task.state))
        except StoppedError as error:
            what = f"The basket with which {self.id} opens on {day} is not known, so no files are made."
            raise StoppedError(what, error.problems or [error.message], day=error.day) from None

    def _coming(self) -> Coming | None:
        try:
            last_day = self._resumed.calculate(self.day).last_day
            coming = last_day.coming() if last_day else None
        except StoppedError as error:
            self.notes.append(f"The pro forma file is empty. {' '.join(error.problems or [error.message])}")
            return None
        if coming is None or coming.adjustment_day > (self._resumed.index.terminated_on or dt.date.max):
            self.notes.append("The pro forma file is empty, since no rebalance is known to come.")
            return None
        return coming

    def _proforma(self, coming: Coming | None) -> Table:
        market, definition = self._resumed.market, self._resumed.index.version_on(self.day).definition

        @cache
        def fx(currency: str) -> float:
            calendar = market.calendar(definition.calendar)
            return float(conversion(definition, market, calendar, currency, [self.day]).factors[0])

        return tables.proforma_file(self.id, market, self.day, coming, fx)
