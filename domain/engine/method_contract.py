"""What a method is given, and what it gives back.

A method is pure, and keeps three promises:

1. It reads no fact dated after the day it calculates, apart from calendars and bond terms.
2. Stopping at any date and resuming from that state gives the same bits, notes, breaches and moves as one run,
   and the same state.
3. What it cannot calculate without guessing raises `errors.stopped`, with everything that is missing on that day.
"""

import datetime as dt
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Action, Key, Weights
from indexledger.domain.index.definition import Definition, MethodSettings
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.tables import Table

SettingsT = TypeVar("SettingsT", bound=MethodSettings)
StateT = TypeVar("StateT", bound=Struct)

WeightsSource = Callable[[dt.date, bool], Weights]
"""The underlying index's currency weights on a day: of its coming selection if the flag is set."""


@dataclass(frozen=True)
class Task(Generic[SettingsT, StateT]):
    """Calculate the days after `after`, or from the start date, up to `through`, which may be any date.

    On resuming, `market` holds at least: every standing fact; every fact dated from the `reads_from` of the run that
    gave `state`; and the latest earlier fact of each name (price, ask, FX pair and fixing, rate, underlying level,
    members list and weight set, but no action). It may hold more, and the result must not depend on that.

    If `amended`, the state was made under an earlier version of the definition and `market` holds everything.
    """

    definition: Definition
    settings: SettingsT
    market: Market
    through: dt.date
    state: StateT | None = None
    after: dt.date | None = None
    amended: bool = False
    weights_source: WeightsSource | None = None
    """Given while copying from `method.underlying`. Each answer is recorded, so a replay finds it in `market`."""


class Holding(Struct, frozen=True):
    """`price` is in `currency`, and `weight` is a fraction of the index."""

    instrument: str
    shares: float
    price: float
    weight: float
    currency: str
    index_shares: float | None = None
    """With `divisor`, where a method keeps one: `shares` is the one over the other."""
    divisor: float | None = None


@dataclass(frozen=True)
class Held:
    """The baskets that made the levels of some days in a row. Each array has a row a day and a column a name.

    `shares x prices x fx` is a line's worth in index points, and a row's lines, cash included, sum to the level.
    """

    days: Sequence[dt.date]
    names: Sequence[str]
    currencies: Sequence[str]
    shares: NDArray[np.float64]
    prices: NDArray[np.float64]
    fx: NDArray[np.float64]
    """Index currency for one unit of the line's."""


class Coming(Struct, frozen=True):
    """The next rebalance, pro forma: what is known of its members, valued on the day asked about."""

    selection_day: dt.date
    adjustment_day: dt.date
    holdings: list[Holding]


class Used(Struct, frozen=True):
    """A fact that a day's level rests on. The ledger adds its value, event, file, time and person."""

    kind: str
    key: Key
    use: str


@dataclass(frozen=True)
class DayInputs:
    """The facts that one level rests on: what `workings().inputs` lists, in bulk."""

    day: dt.date
    priced: Sequence[str]
    """The instruments whose price of `day` itself is used. The same object while they stay the same."""
    standing: Sequence[Used]
    """Those that seldom change, such as reference data. The same object while they stay the same."""
    others: Sequence[Used]


class Workings(Struct, frozen=True):
    """Enough to redo a level with a calculator, from the calculation's own intermediate values."""

    steps: list[str]
    """Each formula, then the same with the day's numbers."""
    tables: list[Table]
    inputs: list[Used]


class LastDay(Protocol):
    """A run's last day with a level, after its close and any rebalance. Nothing is worked out until asked for."""

    def holdings(self) -> list[Holding]: ...

    def coming(self) -> Coming | None:
        """None if the method has no rebalance to come."""

    def workings(self) -> Workings: ...

    def analytics(self) -> Table | None:
        """None if the method has no daily figures."""


@dataclass(frozen=True)
class Run(Generic[StateT]):
    days: list[dt.date]
    levels: list[float]
    """Unrounded, one for each of `days`. A day with no level is in neither list, and has a `skipped` note."""
    state: StateT
    """At the end of `through`. It must survive msgspec's MessagePack encoding."""
    reads_from: dt.date
    """The first date whose facts a run that resumes from `state` needs in full."""
    last_day: LastDay | None
    """None if `days` is empty."""
    notes: list[Note] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    moves: list[tuple[dt.date, Hashable]] = field(default_factory=list)
    """A token for each change of the holdings. Runs with equal levels and moves held the same things throughout."""
    held: Callable[[], Iterator[Held]] = lambda: iter(())
    """The closing baskets of `days`, oldest first. Nothing is worked out until asked for."""
    used: Callable[[], Iterator[DayInputs]] | None = None
    """For each of `days`. A method with large baskets gives it, so that an export need not work out each day."""
    standing: list[Note] = field(default_factory=list)
    """Warnings that hold at the end of the last day. Of several runs in a row, only the last one's are kept."""
    dead_end: StoppedError | None = None
    """Why the last day's rebalance left nothing to hold. A close raises it, unless the index ends with that day."""


@dataclass(frozen=True)
class Pricer:
    """A day's level before its close, from the latest ticks."""

    references: dict[str, float | None]
    """What may tick, each with the value that the guard on a move holds it against, if any."""
    level: Callable[[Mapping[str, float]], float]
    """Takes the latest tick of each name, in the order of their times."""


class Rebalance(Struct, frozen=True):
    selection_day: dt.date
    adjustment_day: dt.date


@dataclass(frozen=True)
class Method(Generic[SettingsT, StateT]):
    """A module offers one of these as `METHOD`, and `registry.py` lists it."""

    settings: type[SettingsT]
    state: type[StateT]
    inputs: tuple[str, ...]
    """The kinds that it reads besides holidays and decisions. The first one's dates say how far a close can go."""
    calculate: Callable[[Task[SettingsT, StateT]], Run[StateT]]
    schedule: Callable[[Definition, SettingsT, Market, dt.date, dt.date], Sequence[Rebalance]]
    """The rebalances whose adjustment day is from the first date to the second."""
    check: Callable[[Definition, SettingsT], list[str]]
    """What is wrong with a new definition, beyond the types of its settings."""
    calendars: Callable[[SettingsT], Sequence[str]] = lambda _: ()
    """Those that it needs beside the definition's own."""
    named: Callable[[SettingsT], Sequence[str]] = lambda _: ()
    """The instruments and series that the settings themselves name."""
    price_columns: tuple[str, ...] = ("price",)
    """What its users call a price: `("bid", "ask")` for bonds."""
    has_currency_weights: bool = False
    """Whether its holdings can give a hedge its weights."""
    intraday: Callable[[Task[SettingsT, StateT], StateT], Pricer] | None = None
    """For the day `through`, from the state at the end of the day before. The market has no quote of that day."""
    opening: Callable[[Task[SettingsT, StateT], StateT], Held] | None = None
    """Given the same as `intraday`: the basket that will make that day's level, at the adjusted prices before it."""
    due: Callable[[Task[SettingsT, StateT], StateT], Sequence[Action]] = lambda *_: ()
    """Given the same again: what the members' own terms will soon pay, such as coupons, in the form of actions."""
    selection: Callable[[Task[SettingsT, StateT]], Table] | None = None
    """Each candidate on the selection day `through`: instrument, rank, selected, reason, market_cap and weight."""
    universe: Callable[[SettingsT], str | None] = lambda _: None
    """A kind of input. Every instrument that has a row of it on the feed is a candidate, and the index needs it."""
    admitting_inputs: tuple[str, ...] = ()
    """If any: an instrument bears on no level until a fact of these kinds, or an action with `other`, names it."""
    formula: Callable[[Definition, SettingsT], Sequence[str]] = lambda *_: ()
    """The level's formula and its symbols, in lines for a reader."""
    news: Sequence[str] = ()
    """What this version calculates differently from the one before, a sentence each."""
