"""Converting prices into the index currency, and the guards on FX rates."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.numerics import floats_of
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Fx, pair_name
from indexledger.domain.index.definition import Definition, Guards
from indexledger.domain.market.calendars import ONE_DAY, Calendar
from indexledger.domain.market.facts_in_force import Market, Series

MINOR_UNITS = {"GBX": ("GBP", 100.0), "ZAC": ("ZAR", 100.0), "ILA": ("ILS", 100.0)}
# A pair near parity moves far less than the guard's limit when it is entered upside down.
_SMALLEST_INVERSION = 0.03
# The arrays only pick out the moves that `fx_breach` then judges, so they err towards too many.
_MARGIN = 0.99


@dataclass(frozen=True)
class Conversion:
    """For each day: index currency for one unit of a price, and the fixing behind it, if one was needed."""

    factors: NDArray[np.float64]
    fixings: list[Fx | None]
    notes: list[Note]
    breaches: list[Breach]


@dataclass(frozen=True)
class _Spots:
    """A pair's fixings in arrays."""

    ordinals: NDArray[np.int32]
    rates: NDArray[np.float64]
    """Units of the pair's other currency for one unit of the one asked for."""
    moves: NDArray[np.float64]
    """From the fixing before, in whichever direction of the pair makes it larger."""

    @classmethod
    def of(cls, series: Series[Fx], per: str) -> "_Spots":
        spots = floats_of([fixing.spot for fixing in series.facts])
        rates = np.where([fixing.pair.startswith(per) for fixing in series.facts], spots, 1 / spots)
        ratios = rates / np.concatenate((rates[:1], rates[:-1]))
        ordinals = np.fromiter(map(dt.date.toordinal, series.days), np.int32, len(spots))
        return cls(ordinals, rates, np.maximum(ratios, 1 / ratios) - 1)


def major_unit(currency: str) -> tuple[str, float]:
    """The currency that is quoted in FX, and how many of these units make one of it."""
    return MINOR_UNITS.get(currency, (currency, 1.0))


def conversion(
    definition: Definition, market: Market, calendar: Calendar, currency: str, days: Sequence[dt.date]
) -> Conversion:
    """The latest London spot on each of `days`. It is never a later one, and never older than the guard allows."""
    (source, units), (target, index_units) = major_unit(currency), major_unit(definition.currency)
    if source == target:
        return Conversion(np.full(len(days), index_units / units), [None] * len(days), [], [])
    series = market.series(Fx, pair_name(source, target), "london")
    if not days:
        return Conversion(np.empty(0), [], [], [])
    spots = series.derived(source, lambda: _Spots.of(series, source))
    ordinals = np.fromiter(map(dt.date.toordinal, days), np.int32, len(days))
    rows = spots.ordinals.searchsorted(ordinals, side="right") - 1
    if rows[0] < 0:
        raise stopped(days[0], [f"No {target}{source} rate on or before {days[0]}. Import it as fx."])
    result = Conversion(spots.rates[rows] * index_units / units, [series.facts[row] for row in rows.tolist()], [], [])
    large = min(_SMALLEST_INVERSION, move_limit(definition.guards)) * _MARGIN
    for place in ((spots.ordinals[rows] != ordinals) | (spots.moves[rows] > large)).nonzero()[0].tolist():
        day, fixing = days[place], series.facts[rows[place]]
        if fixing.date != day:
            require_fresh(definition.guards, calendar, f"{fixing.pair} rate", fixing.date, day)
            text = f"No {fixing.pair} rate: {fixing.spot} of {fixing.date} is carried"
            result.notes.append(Note(day, "fallback", fixing.pair, text, missing=True))
        # A rate dated on a holiday is first used, and so is checked, on the next calculation day.
        first_use = fixing.date == day or calendar.age(fixing.date - ONE_DAY, day) == 1
        if first_use and (breach := fx_breach(definition.guards, series, fixing, day)):
            result.breaches.append(breach)
    return result


def factor(definition: Definition, currency: str, pair: str, spot: float) -> float:
    """Index currency for one unit of a price in `currency`, from a spot in either direction."""
    (source, units), index_units = major_unit(currency), major_unit(definition.currency)[1]
    return (spot if pair.startswith(source) else 1 / spot) * index_units / units


def quoted(fixing: Fx, rate: float, *, per: str) -> float:
    """`rate`, a spot or forward of `fixing`, as units of the pair's other currency for one unit of `per`."""
    return rate if fixing.pair.startswith(per) else 1 / rate


def require_fresh(guards: Guards, calendar: Calendar, what: str, since: dt.date, day: dt.date) -> None:
    """Stop rather than carry a value for longer than `guards.max_age_days`."""
    if (day - since).days > guards.max_age_days and (age := calendar.age(since, day)) > guards.max_age_days:
        limit = f"over the limit of {guards.max_age_days} (guards.max_age_days)"
        raise stopped(
            day, [f"The latest {what} is of {since}: {age} calculation days old, {limit}. Import a newer one."]
        )


def fx_breach(guards: Guards, series: Series[Fx], fixing: Fx, day: dt.date) -> Breach | None:
    """Compare a spot with the one before it in `series`, which a resumed run must therefore have in its market."""
    before = series.latest(fixing.date - ONE_DAY)
    if before is None:
        return None
    spot, previous = float(fixing.spot), quoted(before, float(before.spot), per=fixing.pair[:3])
    move = spot / previous - 1
    upside_down = abs(move) > _SMALLEST_INVERSION and abs(spot * previous - 1) < min(abs(move) / 4, 0.1)
    if not upside_down and not over_limit(guards, move):
        return None
    hint = f" It looks upside down: the inverse is {1 / spot:.6g}." if upside_down else ""
    return Breach(
        day, fixing.pair, spot, f"{fixing.pair} moved {move:+.1%}, from {previous:.6g} to {fixing.spot}.{hint}"
    )


def over_limit(guards: Guards, move: float) -> bool:
    return abs(move) > move_limit(guards)


def move_limit(guards: Guards) -> float:
    """The largest `abs(price / q - 1)` that passes. The margin keeps float noise from tripping an exact 40%."""
    return guards.max_move_percent / 100 + 1e-12
