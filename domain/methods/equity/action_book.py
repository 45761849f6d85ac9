"""Looking up corporate actions, for members and for instruments that may become members."""

import datetime as dt
from collections import defaultdict
from functools import cached_property

from indexledger.domain.calendars import ONE_DAY
from indexledger.domain.facts import Action
from indexledger.domain.market import Series
from indexledger.domain.methods.equity.actions import EVENTS, EXITS
from indexledger.domain.prices import Prices


class ActionBook:
    """The actions that an index takes notice of, oldest first."""

    def __init__(self, actions: list[Action]) -> None:
        self.all = Series(actions)
        self.events = Series([action for action in actions if action.type in EVENTS])
        self._arrivals: dict[str, list[Action]] = defaultdict(list)
        self._renames: dict[str, list[Action]] = defaultdict(list)
        self._hits: dict[str, Action] = {}
        for event in self.events.facts:
            if event.type in EXITS or event.type == "insolvency":
                self._hits.setdefault(event.instrument, event)
            elif event.other:
                self._arrivals[event.other].append(event)
                if event.type == "rename":
                    self._renames[event.instrument].append(event)
        self.eventful = {*self._hits, *self._arrivals, *self._renames}
        """Instruments for which `arrival`, `rename_of` or `hit` may find something."""

    @cached_property
    def _by_instrument(self) -> dict[str, list[Action]]:
        groups = defaultdict(list)
        for action in self.all.facts:
            groups[action.instrument].append(action)
        return groups

    def of(self, name: str, after: dt.date, through: dt.date) -> list[Action]:
        return [action for action in self._by_instrument.get(name, ()) if after < action.ex_date <= through]

    def arrival(self, name: str, day: dt.date, type_: str) -> Action | None:
        """The latest `rename` or `spin_off` by `day` that gave this identifier."""
        arrivals = reversed(self._arrivals.get(name, ()))
        return next((action for action in arrivals if action.ex_date <= day and action.type == type_), None)

    def rename_of(self, name: str, after: dt.date, through: dt.date) -> Action | None:
        """The first rename away from this identifier."""
        return next((action for action in self._renames.get(name, ()) if after < action.ex_date <= through), None)

    def lineage(self, name: str, day: dt.date) -> list[Action]:
        """The renames that led to this identifier, newest first."""
        renames: list[Action] = []
        while (rename := self.arrival(name, day, "rename")) and rename not in renames:
            renames.append(rename)
            name, day = rename.instrument, rename.ex_date
        return renames

    def hit(self, name: str, day: dt.date) -> Action | None:
        """An extraordinary event or insolvency by `day`, under this identifier or a former one."""
        for known_as, until in [(name, day), *((r.instrument, r.ex_date) for r in self.lineage(name, day))]:
            if (event := self._hits.get(known_as)) and event.ex_date <= until:
                return event
        return None

    def still_needed(self, prices: Prices, before: dt.date) -> list[Action]:
        """Of the actions before a date: every event, and whatever still adjusts an instrument's latest price."""
        day = before - ONE_DAY
        actions = self.all.between(dt.date.min, day)
        names = {action.instrument for action in actions if action.type not in EVENTS}
        latest = prices.latest(day, names) if names else {}
        priced_on = dict.fromkeys(self._arrivals, dt.date.min) | {name: date for name, (date, _) in latest.items()}
        return [a for a in actions if a.type in EVENTS or a.ex_date > priced_on.get(a.instrument, dt.date.max)]
