"""Storing new rungs with the command that made them, and thinning out the old ones."""

import datetime as dt
from collections.abc import Callable, Iterable
from functools import partial

from indexledger.adapters.application.checkpoints.resuming import Resumed
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import checkpoints
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import Calculation
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.rungs import Place, Rung, digest_of, rung_days


def save_rungs(
    command: Command,
    resumed: Resumed,
    market: Market,
    calculation: Calculation,
    vouch: Callable[[dict[dt.date, str]], None],
) -> None:
    """`vouch` appends the event that holds their hashes. `market` must be the facts in force at that event."""
    index, made = resumed.index, resumed.passed | calculation.checkpoints
    wanted = rung_days(index.definition.start_date, max(made))
    contents = {
        day: Rung.of(index, market, made[day], SOFTWARE).encode()
        for day in sorted(wanted.intersection(made))
        if made[day].reads_from >= resumed.book.since
    }
    vouch({day: digest_of(content) for day, content in contents.items()})
    new: dict[checkpoints.Place, bytes] = {Place(day, index.version): content for day, content in contents.items()}
    dropped = set(resumed.places) - worth_keeping([*resumed.places, *map(Place._make, new)], wanted)
    command.table_writes.append(partial(checkpoints.replace, index=index.id, new=new, dropped=dropped))


def worth_keeping(places: Iterable[Place], wanted: set[dt.date]) -> set[Place]:
    """For each wanted day the newest rung, and the oldest, which explains the days after it as first published."""
    ordered = sorted(place for place in places if place.day in wanted)
    newest, oldest = {place.day: place for place in ordered}, {place.day: place for place in reversed(ordered)}
    return {*newest.values(), *oldest.values()}
