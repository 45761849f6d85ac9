"""Whether incoming FX rates are the same way round, and for as many units, as those on record."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Fx
from indexledger.domain.facts.parsed_file import Reading

DIRECTION = "direction"
"""The entry of a reading's `how` that says so when a flag, and not the file, gave the direction."""

_LONGEST_GAP_DAYS = 400
# How far a rate may well have moved, as a logarithm: at once, and with the root of the years between.
_MOVE_AT_ONCE, _MOVE_IN_A_YEAR = 0.04, 0.3
_FAR_CLOSER = 4
_UNITS = (100, 1_000, 10_000)
# Orders of magnitude, which have held for decades. They only ever cause a warning.
_FOR_A_DOLLAR = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD"), 1),
    **dict.fromkeys(("DKK", "NOK", "SEK", "HKD", "CNY"), 7),
    **{"PLN": 4, "CZK": 25, "INR": 60, "JPY": 120, "ISK": 110, "HUF": 280, "KRW": 1_200},
}
_YEARS_OF_DRIFT = 30


def in_words(pair: str, rate: Decimal, units: int = 1) -> str:
    return f"{units:,} {pair[:3]} = {rate:f} {pair[3:]}"


def check_direction(reading: Reading, on_record: Callable[[], Sequence[Fx]]) -> list[str]:
    """Warnings about pairs that the file itself names. Where a flag gave the direction, a finding is a refusal.

    `on_record` gives the rates in force, oldest first. It is not called for another kind of input.
    """
    if reading.kind != Fx.kind:
        return []
    recorded, incoming = _by_pair(on_record()), _by_pair([fact for fact in reading.facts if isinstance(fact, Fx)])
    findings = [
        found for pair in sorted(incoming.keys() & recorded.keys()) if (found := _odd(incoming[pair], recorded[pair]))
    ]
    if findings and DIRECTION in reading.how:
        raise InvalidInputError(
            f"{reading.file} contradicts the rates on record. Nothing was recorded. If it is those that are wrong, "
            "withdraw or correct them first.",
            [f"{finding} {way_out}" for finding, way_out in findings],
        )
    return [finding for finding, _ in findings[:3]]


def size_warnings(rates: Sequence[Fx]) -> list[str]:
    """With nothing on record, the usual sizes of the main currencies still show a rate that is a hundred times off."""
    found = []
    for *_, latest in _by_pair(rates).values():
        base, quote = _FOR_A_DOLLAR.get(latest.pair[:3]), _FOR_A_DOLLAR.get(latest.pair[3:])
        if base and quote and (better := _better_reading(latest, math.log(quote / base), _YEARS_OF_DRIFT)):
            found.append(
                f"{in_words(latest.pair, latest.spot)} on {latest.date} looks {better[0]}. {better[1][:-1]} if it is."
            )
    return found[:3]


def _by_pair(rates: Sequence[Fx]) -> dict[str, list[Fx]]:
    found: dict[str, list[Fx]] = {}
    for rate in rates:
        found.setdefault(rate.key[1], []).append(rate)
    return found


def _odd(incoming: Sequence[Fx], recorded: Sequence[Fx]) -> tuple[str, str] | None:
    """Compares the two that are closest in time."""
    new, old = min(_neighbours(incoming, recorded), key=lambda both: abs(both[0].date - both[1].date))
    gap = abs(new.date - old.date).days
    theirs = math.log(old.spot) * (1 if old.pair == new.pair else -1)
    if gap > _LONGEST_GAP_DAYS or not (better := _better_reading(new, theirs, gap / 365)):
        return None
    said = f"{in_words(new.pair, new.spot)} on {new.date}, and the record {in_words(old.pair, old.spot)} on {old.date}"
    return f"It says {said}. That looks {better[0]}.", better[1]


def _better_reading(rate: Fx, expected: float, years: float) -> tuple[str, str] | None:
    """What would bring a rate far closer to the logarithm expected, and the way to read it so."""
    ours, likely_move = math.log(rate.spot), _MOVE_AT_ONCE + _MOVE_IN_A_YEAR * math.sqrt(years)
    inverse = rate.pair[3:] + rate.pair[:3]
    readings = {abs(ours + expected): ("upside down", f"Read it as {inverse}, by swapping --base and --quote.")}
    readings |= {abs(ours - math.log(n) - expected): (f"like {n:,} units", f"Give --per {n}.") for n in _UNITS}
    distance, best = abs(ours - expected), min(readings)
    is_better = distance > likely_move and best < min(distance / _FAR_CLOSER, max(likely_move, _MOVE_IN_A_YEAR))
    return readings[best] if is_better else None


def _neighbours(incoming: Sequence[Fx], recorded: Sequence[Fx]) -> Iterator[tuple[Fx, Fx]]:
    days = [rate.date for rate in recorded]
    for new in incoming:
        place = bisect_left(days, new.date)
        yield from ((new, old) for old in recorded[max(0, place - 1) : place + 1])
