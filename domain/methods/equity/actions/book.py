"""Looking up corporate actions, for members and for instruments that may become members."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from indexledger.domain.engine.moved_actions import MOVED_WITHIN, earlier_twin
from indexledger.domain.engine.numerics import floats_of
from indexledger.domain.facts.kinds import Action
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.actions.types import EVENTS, HITS
from indexledger.domain.methods.equity.basket import Floats, Ordinals

_ORDINARY = "dividend"
_EX_DATE = attrgetter("ex_date")
# An ordinal of any date up to the year 9999 has this many bits.
_DATE_BITS = 22


class ActionBook:
    """The actions that an index takes notice of, oldest first. Most are dividends, which stay in columns."""

    def __init__(self, actions: list[Action], removals: Sequence[Action], readmitted: Mapping[str, dt.date]) -> None:
        self.actions, self.removals, self._readmitted = actions, removals, readmitted
        self.names: list[str] = list(map(attrgetter("instrument"), actions))
        self.ex_dates: Ordinals = np.fromiter(map(dt.date.toordinal, map(_EX_DATE, actions)), np.int32, len(actions))
        self.rare = [action for action in actions if action.type != _ORDINARY]
        """All but ordinary dividends."""
        events = [action for action in self.rare if action.type in EVENTS]
        self.events = sorted([*events, *removals], key=_EX_DATE) if removals else events
        self.arrivals: dict[str, list[Action]] = defaultdict(list)
        self.renames: dict[str, list[Action]] = defaultdict(list)
        self._hits: dict[str, list[Action]] = defaultdict(list)
        for event in self.events:
            if event.type in HITS:
                self._hits[event.instrument].append(event)
            elif event.other:
                self.arrivals[event.other].append(event)
                if event.type == "rename":
                    self.renames[event.instrument].append(event)
        self.eventful = {*self._hits, *self.arrivals, *self.renames}
        """Instruments for which `arrival`, `rename_of` or `hits` may find something."""

    def without(self, events: frozenset[Action]) -> "ActionBook":
        kept = ([action for action in actions if action not in events] for actions in (self.actions, self.removals))
        return ActionBook(next(kept), next(kept), self._readmitted)

    def span(self, after: dt.date, through: dt.date) -> slice:
        """Where the actions of these days stand, in `actions` and in each column."""
        return slice(*self.ex_dates.searchsorted((after.toordinal(), through.toordinal()), "right").tolist())

    def events_in(self, after: dt.date, through: dt.date) -> list[Action]:
        return [event for event in self.events if after < event.ex_date <= through]

    @cached_property
    def amounts(self) -> Floats:
        """Of each ordinary dividend. NaN for the other actions."""
        return floats_of([action.amount if action.type == _ORDINARY else None for action in self.actions])

    @cached_property
    def names_currencies(self) -> bool:
        return any(map(attrgetter("currency"), self.actions))

    @cached_property
    def _by_instrument(self) -> dict[str, list[Action]]:
        groups = defaultdict(list)
        for action in self.actions:
            groups[action.instrument].append(action)
        return groups

    def of(self, name: str, after: dt.date, through: dt.date) -> list[Action]:
        return [action for action in self._by_instrument.get(name, ()) if after < action.ex_date <= through]

    def history(self, name: str, after: dt.date, through: dt.date) -> list[Action]:
        """As `of`, under whichever identifier the instrument had on each ex-date."""
        found: list[Action] = []
        for rename in self.lineage(name, through):
            found[:0] = self.of(name, max(after, rename.ex_date - ONE_DAY), through)
            name, through = rename.instrument, rename.ex_date
        return self.of(name, after, through) + found

    def arrival(self, name: str, day: dt.date, type_: str) -> Action | None:
        """The latest `rename` or `spin_off` by `day` that gave this identifier."""
        arrivals = reversed(self.arrivals.get(name, ()))
        return next((action for action in arrivals if action.ex_date <= day and action.type == type_), None)

    def rename_of(self, name: str, after: dt.date, through: dt.date) -> Action | None:
        """The first rename away from this identifier."""
        return next((action for action in self.renames.get(name, ()) if after < action.ex_date <= through), None)

    def renames_from(self, name: str, after: dt.date, through: dt.date) -> list[Action]:
        """The renames that lead on from this identifier, oldest first."""
        renames = []
        while (rename := self.rename_of(name, after, through)) and rename.other:
            renames.append(rename)
            name, after = rename.other, rename.ex_date
        return renames

    def lineage(self, name: str, day: dt.date) -> list[Action]:
        """The renames that led to this identifier, newest first."""
        renames: list[Action] = []
        while (rename := self.arrival(name, day, "rename")) and rename not in renames:
            renames.append(rename)
            name, day = rename.instrument, rename.ex_date
        return renames

    def hits(self, name: str, day: dt.date) -> Iterator[Action]:
        """Each extraordinary event, insolvency or removal by `day`, under the identifier that it had then."""
        readmitted = self._readmitted.get(name, dt.date.max)
        forgiven_before = readmitted if readmitted <= day else dt.date.min
        for rename in [*self.lineage(name, day), None]:
            first = max(forgiven_before, rename.ex_date if rename else dt.date.min)
            yield from (event for event in self._hits.get(name, ()) if first <= event.ex_date <= day)
            if rename:
                name, day = rename.instrument, rename.ex_date

    @cached_property
    def twins(self) -> list[tuple[Action, Action]]:
        """Each pair of an action and an earlier one that looks like the same, moved."""
        # Sorted by instrument and then by date. Two instruments that share a hash only cost a closer look.
        keys = np.fromiter(map(hash, self.names), np.int64, len(self.names)) << _DATE_BITS | self.ex_dates
        if not (np.diff(np.sort(keys)) <= MOVED_WITHIN.days).any():
            return []
        order = np.argsort(keys, kind="stable")
        is_close = np.diff(keys[order]) <= MOVED_WITHIN.days
        later = [self.actions[place] for place in sorted(order[1:][is_close].tolist())]
        pairs = ((earlier_twin(action, self._by_instrument[action.instrument]), action) for action in later)
        return [(earlier, action) for earlier, action in pairs if earlier]

    @cached_property
    def under_former_names(self) -> list[tuple[Action, Action]]:
        """Each pair of a rename and a later action under the identifier that it gave up."""
        pairs = []
        for name, renames in sorted(self.renames.items()):
            for action in self.of(name, renames[0].ex_date, dt.date.max):
                rename = next(rename for rename in reversed(renames) if rename.ex_date < action.ex_date)
                if not any(rename.ex_date <= taken.ex_date <= action.ex_date for taken in self.arrivals.get(name, ())):
                    pairs.append((rename, action))
        return pairs
