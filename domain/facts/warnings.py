"""What is valid, but would make an operator look twice. A warning never stops an import."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.facts.currencies import is_currency
from indexledger.domain.facts.fx_direction import size_warnings
from indexledger.domain.facts.kinds import Action, Fact, Fx, History, Instrument, Members, Rate, Tax, Underlying
from indexledger.domain.facts.validation import unused_cells
from indexledger.domain.selection.ratings import notch

_LARGE_MOVE = 0.25
_UNCHANGED_DAYS = 10
_EXAMPLES = 3
_SATURDAY = 5
_BOND_TERMS = ("coupon", "frequency", "day_count", "issue_date", "maturity", "amount_outstanding")


class PriceTable(NamedTuple):
    """One entry in each array for each price, oldest first. `day` and `name` are places in `days` and `names`."""

    days: Sequence[dt.date]
    names: Sequence[str]
    day: NDArray[np.int64]
    name: NDArray[np.int64]
    price: NDArray[np.float64]
    ask: NDArray[np.float64] | None = None


def price_warnings(table: PriceTable) -> list[str]:
    order = np.argsort(table.name, kind="stable")
    day, name, price = table.day[order], table.name[order], table.price[order]

    def at(row: int) -> str:
        return f"{table.names[name[row]]} on {table.days[day[row]]}"

    def shown(first: int, last: int) -> str:
        return ", ".join(f"{value:.10g}" for value in price[first : last + 1])

    # Each price against the instrument's one before it. The last entry stands for the price after the last.
    ratio = np.append(np.where(np.diff(name, prepend=-1) == 0, price / np.roll(price, 1), np.nan), np.nan)
    large = np.abs(ratio - 1) > _LARGE_MOVE
    jumps = large | (ratio < 1 / (1 + _LARGE_MOVE))
    spikes = jumps[:-1] & jumps[1:] & (np.abs(ratio[:-1] * ratio[1:] - 1) < _LARGE_MOVE / 2)
    moves = large[:-1] & ~spikes & ~np.roll(spikes, 1)
    changes = np.flatnonzero(ratio != 1)
    flat = changes[:-1][np.diff(changes) >= _UNCHANGED_DAYS]
    weekend = np.array([date.weekday() >= _SATURDAY for date in table.days], np.bool_)[day]
    crossed = np.zeros(0, np.bool_) if table.ask is None else price > table.ask[order]
    return [
        *_said("A spike that reverses", np.flatnonzero(spikes), lambda row: f"{at(row)} ({shown(row - 1, row + 1)})"),
        *_said("A large move", np.flatnonzero(moves), lambda row: f"{at(row)} ({ratio[row] - 1:+.0%})"),
        *_said(f"Unchanged for {_UNCHANGED_DAYS} days or more", flat, lambda row: f"{at(row)} and after"),
        *_said("A weekend date", np.flatnonzero(weekend), at),
        *_said("A bid above its ask", np.flatnonzero(crossed), at),
        *_isin_warnings(table.names),
    ]


def fact_warnings(facts: Sequence[Fact]) -> list[str]:
    """For facts of one kind, oldest first."""
    series = [(f.date, f.pair, f.spot) for f in facts if isinstance(f, Fx) and f.fixing == "london"]
    series += [(fact.date, "the underlying", fact.level) for fact in facts if isinstance(fact, Underlying)]
    series += [(fact.date, "the history", fact.level) for fact in facts if isinstance(fact, History)]
    warnings = []
    if series:
        dates, labels, values = zip(*series, strict=True)
        (days, day), (names, name) = (
            np.unique(np.array(part, object), return_inverse=True) for part in (dates, labels)
        )
        warnings = price_warnings(PriceTable(days.tolist(), names.tolist(), day, name, np.array(values, np.float64)))
    named = {name for fact in facts if isinstance(fact, Members) for name in fact.weights}
    named |= {getattr(fact, "instrument", "") for fact in facts}
    weekend = [f"{f.name} on {f.date}" for f in facts if isinstance(f, Rate) and f.date.weekday() >= _SATURDAY]
    highest_tax = max((fact.rate for fact in facts if isinstance(fact, Tax)), default=0)
    highest_coupon = max((fact.coupon or 0 for fact in facts if isinstance(fact, Instrument)), default=0)
    if 0 < highest_tax < 1 or 0 < highest_coupon < 0.1:
        warnings.append("The rates look like fractions, but are read as percent: 4.25 is 4.25%.")
    warnings += _reference_warnings([fact for fact in facts if isinstance(fact, Instrument)])
    warnings += size_warnings([fact for fact in facts if isinstance(fact, Fx)])
    pairs = sorted({fact.pair for fact in facts if isinstance(fact, Fx)})
    unknown = [pair for pair in pairs if not (is_currency(pair[:3]) and is_currency(pair[3:]))]
    warnings += _said("A pair with a code that is no currency", range(len(unknown)), unknown.__getitem__)
    warnings += _unused_cell_warnings([fact for fact in facts if isinstance(fact, Action)])
    return [*warnings, *_said("A weekend date", range(len(weekend)), weekend.__getitem__), *_isin_warnings(named)]


def has_bad_check_digit(name: str) -> bool:
    """Whether it has the shape of an ISIN, and fails the Luhn check."""
    if not re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", name):
        return False
    digits = [int(digit) for digit in reversed("".join(str(int(character, 36)) for character in name))]
    return sum(sum(divmod(digit * (1 + place % 2), 10)) for place, digit in enumerate(digits)) % 10 != 0


def _reference_warnings(rows: Sequence[Instrument]) -> Iterator[str]:
    lacking: dict[tuple[str, ...], list[str]] = {}
    for row in rows:
        terms = _BOND_TERMS[2:] if row.coupon_type == "zero" else _BOND_TERMS
        if row.is_bond and (missing := tuple(term for term in terms if getattr(row, term) is None)):
            lacking.setdefault(missing, []).append(row.instrument)
    for missing, names in lacking.items():
        yield from _said(
            f"These terms of a bond are missing ({', '.join(missing)})", range(len(names)), names.__getitem__
        )
    odd = [f"{row.instrument} ({row.rating})" for row in rows if notch(row.rating) is None]
    yield from _said("A rating that is on no agency's scale", range(len(odd)), odd.__getitem__)


def _unused_cell_warnings(actions: Iterable[Action]) -> Iterator[str]:
    found: dict[str, list[str]] = {}
    for action in actions:
        for column in unused_cells(action):
            where = f"{action.instrument} on {action.ex_date} ({getattr(action, column)})"
            found.setdefault(f"The '{column}' of a {action.type} is not used", []).append(where)
    for finding, places in found.items():
        yield from _said(finding, range(len(places)), places.__getitem__)


def _isin_warnings(names: Iterable[str]) -> Iterator[str]:
    bad = sorted(filter(has_bad_check_digit, names))
    return _said("A wrong ISIN check digit", range(len(bad)), bad.__getitem__)


def _said(finding: str, places: NDArray[np.intp] | range, describe: Callable[[int], str]) -> Iterator[str]:
    if count := len(places):
        more = f"; and {count - _EXAMPLES:,} more" if count > _EXAMPLES else ""
        yield f"{finding}: {'; '.join(describe(int(place)) for place in places[:_EXAMPLES])}{more}."
