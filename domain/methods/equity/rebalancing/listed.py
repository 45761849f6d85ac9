"""From a members list to the instruments that are bought, and their weights (guideline sections 1.5, 2.1 and 2.2)."""

import datetime as dt
import math
from dataclasses import dataclass

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Action, Members
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.methods.equity.pricing.inputs import Context


@dataclass(frozen=True)
class Selection:
    listed: Members
    weights: dict[str, float]
    """Not yet scaled to 1, and under each instrument's identifier on the day that the weights are fixed."""
    left_out: dict[str, Action]
    renames: list[Action]


def select(context: Context, listed: Members, fixed_on: dt.date, day: dt.date) -> Selection:
    """The list, less any that an extraordinary event or insolvency has hit by `day`."""
    supplied = context.settings.weighting == "supplied" and next(iter(listed.weights.values()), None) is not None
    if supplied:
        weights = {name: float(weight) for name, weight in listed.weights.items() if weight}
    else:
        weights = dict.fromkeys(listed.weights, 1.0)
    left_out, renames = {}, []
    eventful = {name: weights.pop(name) for name in sorted(context.book.eventful.intersection(weights))}
    for name, weight in eventful.items():
        followed = _renames_since_listing(context, name, listed.date, day)
        current = followed[-1].other or name if followed else name
        renames += followed
        if hit := context.book.hit(current, day):
            left_out[name] = hit
            continue
        recent = [rename for rename in context.book.lineage(current, day) if rename.ex_date > fixed_on]
        former = recent[-1].instrument if recent else current
        weights[former] = math.fsum((weights.get(former, 0), weight)) if supplied else weight
    if not weights:
        raise stopped(day, [f"No instrument on the members list of {listed.date} can be held. Import a new list."])
    return Selection(listed, weights, left_out, renames)


def _renames_since_listing(context: Context, name: str, listed_on: dt.date, day: dt.date) -> list[Action]:
    """A list may still use an identifier that was given up before its date, unless that has been priced since."""
    since = dt.date.min
    while (earlier := context.book.rename_of(name, since, listed_on)) is not None:
        latest = context.market.prices.latest(day, [name])
        if name not in latest or latest[name][0] <= earlier.ex_date:
            break
        since = earlier.ex_date
    since = earlier.ex_date - ONE_DAY if earlier else listed_on
    renames = []
    while (rename := context.book.rename_of(name, since, day)) and rename.other:
        renames.append(rename)
        name, since = rename.other, rename.ex_date
    return renames
