"""Sorting incoming facts: new, duplicate, already replaced, or in conflict with what is published."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Fact, Key, Price, day_of
from indexledger.domain.facts.parsed_file import PriceColumn, Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.projections.history.affected_days import first_day_reached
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
    overridden: list[Fact] = field(default_factory=list)
    """New on the feed, where the index keeps a value that it was given by name."""

    @property
    def recorded(self) -> int:
        return len(self.new) + sum(len(column.prices) for column in self.fresh)

    @property
    def is_empty(self) -> bool:
        return not (self.reading.facts or self.reading.price_columns)

    @property
    def conflicting(self) -> list[Fact]:
        return sorted((fact for fact, _ in self.conflicts), key=lambda fact: fact.key)

    @property
    def changed(self) -> list[Fact]:
        """All that differs from the record, whether or not it touches a published day."""
        fresh = (price for column in self.fresh for price in column.facts())
        return sorted([*fresh, *self.new, *self.conflicting], key=lambda fact: fact.key)

    def remove(self, facts: Sequence[Fact]) -> list[Fact]:
        """Take these out of the new and the conflicting facts. Returns those that were new."""
        keys = {fact.key for fact in facts}
        if not keys:
            return []
        were_new = [fact for fact in self.new if fact.key in keys]
        self.new = [fact for fact in self.new if fact.key not in keys]
        self.conflicts = [conflict for conflict in self.conflicts if conflict[0].key not in keys]
        return were_new

    def hold_back(self, keys: Collection[Key], why: str) -> None:
        """Count the new facts under these keys as conflicts. Each would have replaced a value."""
        days = {day_of(key) for key in keys}
        fresh = [price for column in self.fresh if column.date in days for price in column.facts() if price.key in keys]
        held = self.remove([fact for fact in self.new if fact.key in keys])
        self.fresh = _columns_without(self.fresh, keys)
        self.conflicts += [(fact, why) for fact in (*fresh, *held)]
        self.superseding = max(self.superseding - len(held), 0)

    def place(self, fact: Fact) -> str:
        """The file and row that a fact came from."""
        line = self.reading.lines.get(fact.key)
        if isinstance(fact, Price):
            columns = self.reading.price_columns
            column = columns[bisect_left(columns, fact.date, key=lambda c: c.date)]
            line = column.lines[bisect_left(column.instruments, fact.instrument)] if len(column.lines) else None
        return f"{self.reading.file}, row {line}" if line else self.reading.file


def sort_against_record(index: Recording, book: Book, readings: Sequence[Reading], *, reinstate: bool) -> list[Sorting]:
    """Finds the conflicts of value. Those of effect need `find_conflicts_of_effect`."""
    sortings = []
    earlier = _EarlierFiles() if len(readings) > 1 else None
    for reading in readings:
        sorting = Sorting(reading)
        for whole in reading.price_columns:
            column = earlier.unseen_prices(sorting, whole) if earlier else whole
            recorded = book.price_day(column.date)
            if recorded is not None and recorded.repeats(
                column.instruments, column.prices, column.asks, column.currencies
            ):
                sorting.duplicates += len(column.prices)
            elif not book.ever_priced(column.date).isdisjoint(column.instruments):
                for price in column.facts():
                    _sort_fact(index, book, sorting, price, reinstate)
            elif index.has_published(column.date):
                sorting.new += column.facts()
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
    return [fact for s in sortings for fact in s.new if index.has_published(first_day_reached(fact.kind, fact.day))]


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


def span(readings: Sequence[Reading]) -> tuple[dt.date, dt.date]:
    """The first and the last date whose facts the readings have to be compared with."""
    days = [column.date for reading in readings for column in reading.price_columns]
    days += [fact.day for reading in readings for fact in reading.facts]
    days += [day_of(key) for reading in readings for key in reading.keys]
    return min(days, default=dt.date.max), max(days, default=dt.date.max)


def without(reading: Reading, keys: Collection[Key]) -> Reading:
    if not keys:
        return reading
    return replace(
        reading,
        price_columns=_columns_without(reading.price_columns, keys),
        facts=[fact for fact in reading.facts if fact.key not in keys],
        keys=[key for key in reading.keys if key not in keys],
    )


def parts_with(readings: Sequence[Reading], keys: Collection[Key]) -> list[Reading]:
    """The files' prices of the instruments that these keys name."""
    names = {key[1] for key in keys}
    return [replace(one, price_columns=[column.only(names) for column in one.price_columns]) for one in readings]


def _columns_without(columns: Sequence[PriceColumn], keys: Collection[Key]) -> list[PriceColumn]:
    names: dict[str, set[str]] = defaultdict(set)
    for key in keys:
        names[key[0]].update(key[1:2])
    rest = (c.only(set(c.instruments) - names[str(c.date)]) if str(c.date) in names else c for c in columns)
    return [column for column in rest if column.prices]


def _sort_fact(index: Recording, book: Book, sorting: Sorting, fact: Fact, reinstate: bool) -> None:
    history = [entry.fact for entry in book.history(fact.kind, fact.key)]
    current = history[-1] if history else None
    if fact == current:
        # A currency that is stated only now must still be seen by the close.
        is_more = isinstance(fact, Price) and fact.currency and not getattr(current, "currency", None)
        if is_more and not index.has_published(fact.day):
            sorting.new.append(fact)
        else:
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
