"""What a start or a rebalance sets out to buy (guideline sections 1.5, 2.1 and 2.2)."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Literal

from indexledger.domain.facts.kinds import Action, Members
from indexledger.domain.methods.equity.actions.share_counts import count_on, may_have_changed
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.identity import readmitted_events, renames_since
from indexledger.domain.methods.equity.rebalancing.review import Review

Measure = Literal["weight", "shares", "market_value"]


@dataclass(frozen=True)
class Target:
    listed: Members | None
    review: Review | None
    """If rules chose the members."""
    fixed_on: dt.date
    """The day at whose prices the weights hold."""
    measure: Measure
    sizes: dict[str, float]
    """In that measure, and under each instrument's identifier on `fixed_on`."""
    left_out: dict[str, Action]
    renames: list[Action]
    readmitted: frozenset[Action]
    """The events that no longer keep an instrument out."""
    counted: list[Action]
    """The splits and rights issues that brought a list's shares up to date."""


def from_list(context: Context, listed: Members, fixed_on: dt.date, day: dt.date, *, opens: bool) -> Target:
    """The list, less any that an extraordinary event or insolvency has hit by `day`.

    A list of index shares that `opens` the index is a predecessor's basket, bought as it is under any weighting.
    """
    supplied = context.settings.weighting == "supplied"
    if listed.shares and (supplied or opens):
        counts = {name: float(count) for name, count in listed.shares.items() if count}
        return _Buyable(context, listed, None, max(fixed_on, min(listed.date, day)), day).target("shares", counts)
    if supplied and next(iter(listed.weights.values()), None) is not None:
        weights = {name: float(weight) for name, weight in listed.weights.items() if weight}
        return _Buyable(context, listed, None, fixed_on, day).target("weight", weights)
    return _Buyable(context, listed, None, fixed_on, day).target(
        "weight", dict.fromkeys(listed.weights, 1.0), equal=True
    )


def from_review(context: Context, review: Review, fixed_on: dt.date, day: dt.date) -> Target:
    """Those that were selected, less any that an event has hit since. Nobody takes such a one's place."""
    measure: Measure = "market_value" if context.settings.weighting == "market_cap" else "weight"
    return _Buyable(context, review.candidates.listed, review, fixed_on, day).target(measure, review.sizes())


@dataclass(frozen=True)
class _Buyable:
    context: Context
    listed: Members | None
    review: Review | None
    fixed_on: dt.date
    day: dt.date

    def target(self, measure: Measure, sizes: dict[str, float], *, equal: bool = False) -> Target:
        book, day = self.context.book, self.day
        left_out, renames, readmitted, counted = {}, [], set(), []
        eventful = {name: sizes.pop(name) for name in sorted(book.eventful.intersection(sizes))}
        for name, size in eventful.items():
            followed = self._renames(name)
            current = followed[-1].other or name if followed else name
            renames += followed
            forgiven = self._readmitted(current)
            if hit := next((event for event in book.hits(current, day) if event not in forgiven), None):
                left_out[name] = hit
                continue
            readmitted |= forgiven
            recent = [rename for rename in book.lineage(current, day) if rename.ex_date > self.fixed_on]
            former = recent[-1].instrument if recent else current
            sizes[former] = size if equal else math.fsum((sizes.get(former, 0), size))
        if measure == "shares" and self.listed:
            for name in sorted(may_have_changed(self.context, sizes)):
                sizes[name], actions = count_on(self.context, name, sizes[name], self.listed.date, self.fixed_on)
                counted += actions
        found = (sizes, left_out, renames, frozenset(readmitted), counted)
        return Target(self.listed, self.review, self.fixed_on, measure, *found)

    def _renames(self, name: str) -> list[Action]:
        if self.review:
            return self.context.book.renames_from(name, self.review.day, self.day)
        return renames_since(self.context, name, self.listed.date, self.day) if self.listed else []

    def _readmitted(self, name: str) -> set[Action]:
        if self.review:
            return {event for event in self.context.book.hits(name, self.day) if event.ex_date <= self.review.day}
        return readmitted_events(self.context, name, self.listed.date, self.day) if self.listed else set()
