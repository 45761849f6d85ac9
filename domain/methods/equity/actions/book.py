"""Looking up corporate actions, for members and for instruments that may become members."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Series
from indexledger.domain.market.prices import Prices
from indexledger.domain.methods.equity.actions.steps import EVENTS, EXITS
from indexledger.domain.methods.equity.basket import Basket


class ActionBook:
    """The actions that an index takes notice of, oldest first."""

    def __init__(self, actions: list[Action], readmitted: Mapping[str, dt.date]) -> None:
        self._readmitted = readmitted
        self.all = Series(actions)
        self.events = Series([action for action in actions if action.type in EVENTS])
        self._arrivals: dict[str, list[Action]] = defaultdict(list)
        self._renames: dict[str, list[Action]] = defaultdict(list)
        self._hits: dict[str, list[Action]] = defaultdict(list)
        for event in self.events.facts:
            if event.type in EXITS or event.type == "insolvency":
                self._hits[event.instrument].append(event)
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
        """An extraordinary event or insolvency by `day`, under the identifier that the instrument had then."""
        readmitted = self._readmitted.get(name, dt.date.max)
        forgiven_before = readmitted if readmitted <= day else dt.date.min
        for rename in [*self.lineage(name, day), None]:
            first = max(forgiven_before, rename.ex_date if rename else dt.date.min)
            if event := next((event for event in self._hits.get(name, ()) if first <= event.ex_date <= day), None):
                return event
            if rename:
                name, day = rename.instrument, rename.ex_date
        return None

    def still_needed(self, prices: Prices, before: dt.date, held: Basket) -> list[Action]:
        """Of the actions before a date: every event, and whatever still adjusts a latest or a frozen price."""
        day = before - ONE_DAY
        actions = self.all.between(dt.date.min, day)
        names = {action.instrument for action in actions if action.type not in EVENTS}
        latest = prices.latest(day, names) if names else {}
        priced_on = dict.fromkeys(self._arrivals, dt.date.min) | {name: date for name, (date, _) in latest.items()}
        for name in held.frozen():
            priced_on[name] = dt.date.fromordinal(min(held.priced_on.item(held.columns[name]), day.toordinal()))
        return [a for a in actions if a.type in EVENTS or a.ex_date > priced_on.get(a.instrument, dt.date.max)]
