"""Sorting incoming facts: new, duplicate, already replaced, or in conflict with what is published."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Fact, Key, Price, day_of
from indexledger.domain.facts.parsed_file import PriceColumn, Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import first_day_changed
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import fact_label, fact_value

# Each trial is a replay of the whole index. Past the budget, a suspect group counts as a conflict whole.
_TRIAL_BUDGET = 60

Effect = Callable[[Sequence[Fact]], str | None]
"""What published thing would change if these facts were in force, or None."""


@dataclass
class Sorting:
    """One file's facts. `fresh` prices are after the last published day and replace nothing."""

    reading: Reading
    fresh: list[PriceColumn] = field(default_factory=list)
    new: list[Fact] = field(default_factory=list)
    superseding: int = 0
    duplicates: int = 0
    outdated: list[Fact] = field(default_factory=list)
    """Equal to a value that was superseded or withdrawn."""
    conflicts: list[tuple[Fact, str]] = field(default_factory=list)

    @property
    def recorded(self) -> int:
        return len(self.new) + sum(len(column.prices) for column in self.fresh)

    def place(self, fact: Fact) -> str:
        """The file and row that a fact came from."""
        line = self.reading.lines.get(fact.key)
        if isinstance(fact, Price):
            columns = self.reading.price_columns
            column = columns[bisect_left(columns, fact.date, key=lambda c: c.date)]
            line = column.lines[bisect_left(column.instruments, fact.instrument)] if len(column.lines) else None
        return f"{self.reading.file}, row {line}" if line else self.reading.file


def sort_against_record(index: Index, book: Book, readings: Sequence[Reading], *, reinstate: bool) -> list[Sorting]:
    """Finds the conflicts of value. Those of effect need `find_conflicts_of_effect`."""
    sortings = []
    earlier = _EarlierFiles() if len(readings) > 1 else None
    for reading in readings:
        sorting = Sorting(reading)
        for whole in reading.price_columns:
            column = earlier.unseen_prices(sorting, whole) if earlier else whole
            recorded = book.price_day(column.date)
            if recorded is not None and recorded.repeats(column.instruments, column.prices, column.asks):
                sorting.duplicates += len(column.prices)
            elif index.has_published(column.date) or not book.ever_priced(column.date).isdisjoint(column.instruments):
                for price in column.facts():
                    _sort_fact(index, book, sorting, price, reinstate)
            elif column.prices:
                sorting.fresh.append(column)
        for fact in reading.facts:
            if earlier is None or earlier.is_unseen(sorting, fact):
                _sort_fact(index, book, sorting, fact, reinstate)
        sortings.append(sorting)
    if earlier and earlier.clashes:
        raise InvalidInputError("The files disagree with each other. Nothing was recorded.", earlier.clashes)
    return sortings


def late_facts(index: Index, sortings: Sequence[Sorting]) -> list[Fact]:
    """The new facts that a published day could have read."""
    return [fact for s in sortings for fact in s.new if index.has_published(first_day_changed(fact.kind, fact.day))]


def find_conflicts_of_effect(index: Index, sortings: Sequence[Sorting], effect: Effect) -> None:
    """Move the late facts that would change something published from `new` to `conflicts`."""
    late = late_facts(index, sortings)
    guilty: dict[Key, str] = {}
    harmless: list[Fact] = []
    groups, trials = [sorted(late, key=lambda fact: (fact.key[1:], fact.key[0]))] if late else [], 0
    while groups:
        group = groups.pop()
        trials += 1
        if (change := effect([*harmless, *group])) is None:
            harmless += group
        elif len(group) == 1 or trials + len(groups) >= _TRIAL_BUDGET:
            shared = "" if len(group) == 1 else f", alone or with {len(group) - 1} other late rows,"
            guilty |= {fact.key: f"is late, and{shared} {change}" for fact in group}
        else:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
    for sorting in sortings:
        sorting.conflicts += [(fact, guilty[fact.key]) for fact in sorting.new if fact.key in guilty]
        sorting.new = [fact for fact in sorting.new if fact.key not in guilty]


def conflict_lines(sortings: Sequence[Sorting]) -> list[str]:
    return [
        f"{sorting.place(fact)}: {fact_label(fact.key)} = {fact_value(fact)} {why}"
        for sorting in sortings
        for fact, why in sorted(sorting.conflicts, key=lambda conflict: conflict[0].key)
    ]


def first_date(readings: Sequence[Reading]) -> dt.date:
    """The earliest date whose facts the readings have to be compared with."""
    days = [column.date for reading in readings for column in reading.price_columns[:1]]
    days += [min(fact.day for fact in reading.facts) for reading in readings if reading.facts]
    days += [day_of(min(reading.keys)) for reading in readings if reading.keys]
    return min(days, default=dt.date.max)


def _sort_fact(index: Index, book: Book, sorting: Sorting, fact: Fact, reinstate: bool) -> None:
    history = [entry.fact for entry in book.history(fact.kind, fact.key)]
    current = history[-1] if history else None
    if fact == current:
        sorting.duplicates += 1
    elif fact in history and not reinstate:
        sorting.outdated.append(fact)
    elif current is not None and fact.day > dt.date.min and index.has_published(fact.day):
        sorting.conflicts.append((fact, f"differs from the recorded {fact_value(current)}"))
    else:
        sorting.new.append(fact)
        sorting.superseding += current is not None


class _EarlierFiles:
    """The order of a command's files must not matter, so they may repeat each other but not disagree."""

    def __init__(self) -> None:
        self.clashes: list[str] = []
        self._facts: dict[Key, tuple[Fact, str]] = {}
        self._columns: dict[dt.date, list[tuple[PriceColumn, str]]] = defaultdict(list)
        self._names: dict[dt.date, set[str]] = defaultdict(set)

    def is_unseen(self, sorting: Sorting, fact: Fact) -> bool:
        if fact.key not in self._facts:
            self._facts[fact.key] = (fact, sorting.reading.file)
            return True
        self._compare(sorting, fact, *self._facts[fact.key])
        return False

    def unseen_prices(self, sorting: Sorting, column: PriceColumn) -> PriceColumn:
        names, earlier = self._names[column.date], self._columns[column.date]
        unseen = column
        if not names.isdisjoint(column.instruments):
            seen = {price.instrument: (price, file) for other, file in earlier for price in other.facts()}
            for price in column.facts():
                if price.instrument in seen:
                    self._compare(sorting, price, *seen[price.instrument])
            unseen = column.only(set(column.instruments) - names)
        names.update(column.instruments)
        earlier.append((unseen, sorting.reading.file))
        return unseen

    def _compare(self, sorting: Sorting, fact: Fact, other: Fact, file: str) -> None:
        sorting.duplicates += 1
        if fact != other:
            values = f"{fact_value(fact)}, but {fact_value(other)} in {file}"
            self.clashes.append(f"{sorting.place(fact)}: {fact_label(fact.key)} is {values}")
