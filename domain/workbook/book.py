"""The workbook that a method fills. Its `workbook` module has one function for that: `write(book)`.

`write` goes through `book.stages` in order, makes its sheets, and gives each day's level to `book.level`. The
calculation may tell it what happened (which days, fixings and members), but no number: those are all cells, from
`input`, `price`, `Stage.setting` and `opening`, or formulas over them.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic

import msgspec

from indexledger.domain.engine.method_contract import SettingsT, StateT, Task
from indexledger.domain.errors import RefusedError
from indexledger.domain.facts.kinds import Decision, Fact, Key, Price
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.workbook.formulas import Formula
from indexledger.domain.workbook.sheets import Cell, Column, Given, Row, Sheet

MAX_CELLS = 1_000_000
PROVENANCE = ("source", "position", "person")
_OPENING = (Column("name"), Column("instrument"), Column("date"), Column("value"), Column("unit"))
_DEFINITION = (Column("version"), Column("effective"), Column("setting"), Column("value"))
_SHOWN_SETTINGS = ("currency", "start_date", "start_level", "decimals", "calendar")


@dataclass(frozen=True)
class Stage(Generic[SettingsT, StateT]):
    """The part of the period under one version of the definition."""

    task: Task[SettingsT, StateT]
    """What the calculation is given for these days. Its `state` is None if they begin with the start date."""
    days: list[dt.date]
    """Those that have a level."""
    _settings: Mapping[tuple[str, ...], Cell]

    @property
    def first(self) -> dt.date:
        return self.task.after + ONE_DAY if self.task.after else self.task.definition.start_date

    def setting(self, *path: str) -> Cell:
        """`setting("start_level")`, or `setting("method", "weights", fund)`."""
        return self._settings[path]


class InputRow:
    """One row of an input. Its cells are named after the fact's fields."""

    def __init__(self, row: Row, values: Mapping[str, Given]) -> None:
        self._row, self._values = row, values

    def __getitem__(self, column: str) -> Cell:
        return self._row[column] if column in self._row.cells else self._row.give(column, self._values[column])


class Book(Generic[SettingsT, StateT]):
    def __init__(self, market: Market, max_cells: int = MAX_CELLS) -> None:
        self.market = market
        self.stages: list[Stage[SettingsT, StateT]] = []
        self.levels: dict[dt.date, Formula] = {}
        self.sheets: list[Sheet] = []
        self.inputs: dict[str, Sheet] = {}
        self.facts: dict[str, dict[Key, tuple[Fact, list[Row]]]] = {}
        """The inputs that a formula refers to, by kind."""
        self.selections: list[tuple[dt.date, str, str, dt.date | None]] = []
        self.opening_sheet = Sheet("opening", "What was carried into the period", _OPENING, "given", self.count)
        self.definition_sheet = Sheet("definition", "The settings of each version", _DEFINITION, "given")
        self._cells, self._max_cells = 0, max_cells
        self._decided = {(decision.date, decision.instrument): decision for decision in market.decisions("price")}
        self._prices_on = lru_cache(maxsize=32)(lambda day: market.prices.by_day[day].entries())

    def add_stage(self, version: DefinitionVersion, task: Task[SettingsT, StateT], days: list[dt.date]) -> None:
        table = {name: getattr(task.definition, name) for name in _SHOWN_SETTINGS}
        cells = {}
        for path, value in _flattened({**table, "method": msgspec.to_builtins(task.settings)}):
            row = self.definition_sheet.add(effective=version.effective, setting=".".join(path))
            row.give("version", version.number)
            cells[path] = row.give("value", value)
        self.stages.append(Stage(task, days, cells))

    def sheet(self, name: str, about: str, columns: Sequence[Column]) -> Sheet:
        """A new sheet of calculations. It is left out if it stays empty. Name it with letters and underscores."""
        self.sheets.append(sheet := Sheet(name, about, columns, "calculation", self.count))
        return sheet

    def input(self, fact: Fact, name: str | None = None) -> InputRow:
        """A fact's row on the sheet of its kind. `name` picks the row of a members list or a set of weights."""
        values = fact.rows()
        place = 0 if name is None else [row[1] for row in values].index(name)
        return InputRow(self.rows_of(fact)[place], dict(zip(fact.columns(), values[place], strict=True)))

    def has_price(self, day: dt.date, instrument: str) -> bool:
        return day in self.market.prices.by_day and instrument in self._prices_on(day)

    def price(self, day: dt.date, instrument: str, *, ask: bool = False) -> Cell:
        """The price or bid that is dated `day`, which may be the committee's; or the ask."""
        decision: Decision | None = self._decided.get((day, instrument))
        if decision is not None and decision.price and not ask:
            return self.input(decision)["price"]
        known = self.facts.get(Price.kind, {}).get((str(day), instrument))
        return self.input(known[0] if known else self._prices_on(day)[instrument][0])["ask" if ask else "price"]

    def opening(self, name: str, value: Given, unit: str, instrument: str = "", date: dt.date | None = None) -> Cell:
        """A number from the state of the first stage."""
        return self.opening_sheet.add(name=name, instrument=instrument, date=date, unit=unit).give("value", value)

    def selected(self, day: dt.date, instrument: str, to: dt.date | None = None, type_: str = "selected") -> None:
        """What the rules chose on a selection day, for the rebalance at the close of `to`."""
        self.selections.append((day, type_, instrument, to))

    def level(self, day: dt.date, formula: Formula) -> None:
        self.levels[day] = formula

    def rows_of(self, fact: Fact) -> list[Row]:
        known = self.facts.setdefault(fact.kind, {})
        if fact.key not in known:
            if fact.kind not in self.inputs:
                self.inputs[fact.kind] = Sheet(fact.kind, "", (), "given")
            known[fact.key] = (fact, [Row(self.inputs[fact.kind]) for _ in fact.rows()])
            self.count(sum(len(row) - row.count(None) + len(PROVENANCE) for row in fact.rows()))
        return known[fact.key][1]

    def count(self, cells: int = 1) -> None:
        self._cells += cells
        if self._cells > self._max_cells:
            raise TooLargeError(self._max_cells, list(self.levels))


class TooLargeError(RefusedError):
    def __init__(self, max_cells: int, days_done: Sequence[dt.date]) -> None:
        super().__init__(f"A workbook holds at most {max_cells:,} cells, and this period needs more.")
        self.days_done = days_done


def _flattened(table: Mapping[str, Any], prefix: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Given]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, (*prefix, key))
        elif isinstance(value, list | tuple):
            yield (*prefix, key), ", ".join(map(str, value))
        elif value is not None:
            yield (*prefix, key), str(value).lower() if isinstance(value, bool) else value
