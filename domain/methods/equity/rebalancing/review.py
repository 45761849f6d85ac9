"""Choosing and weighing the members on a selection day (guideline section 2.2)."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Members
from indexledger.domain.methods.equity.basket import Floats
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.rebalancing.candidates import Candidates, candidates
from indexledger.domain.methods.equity.rebalancing.identity import last_traded
from indexledger.domain.selection.caps import Capped, capped
from indexledger.domain.selection.ranks import Ranking, ranked
from indexledger.domain.selection.table import Candidate, selection_table
from indexledger.domain.tables import Table

Flags = NDArray[np.bool_]
_REASONS_NAMED = 3


@dataclass(frozen=True)
class Interim:
    """A review between two full ones. Only a share that was first priced or spun off after `since` may enter."""

    since: dt.date
    is_new: Flags
    is_member: Flags

    def selected(self, ranking: Ranking) -> Flags:
        """New ones up to `enter_rank`; then, until there are `count`, the members; then new ones up to `stay_rank`."""
        ranks, never = ranking.ranks, 3
        turns = (
            self.is_new & (ranks <= ranking.enter_rank),
            self.is_member,
            self.is_new & (ranks <= ranking.stay_rank),
        )
        turn = np.select(turns, range(never), never)
        selected = np.zeros(len(ranks), np.bool_)
        selected[np.lexsort((ranks, turn))[: ranking.count]] = True
        selected[turn == never] = False
        return selected

    def reason(self, ranking: Ranking, column: int, *, selected: bool) -> str:
        rank = ranking.ranks.item(column)
        if self.is_member[column]:
            return f"rank {rank}: " + (
                "a member stays until the next full review" if selected else "a new share has its place"
            )
        if not self.is_new[column]:
            return f"rank {rank}: only shares that are new since {self.since} enter at this review"
        if rank <= ranking.enter_rank:
            return f"rank {rank}: it is new since {self.since}, and within the first {ranking.enter_rank}"
        return f"rank {rank}: it is new since {self.since}, " + ("and a place is free" if selected else "but too small")


@dataclass(frozen=True)
class Review:
    day: dt.date
    candidates: Candidates
    ranking: Ranking
    interim: Interim | None
    chosen: list[int]
    """Places among the candidates. The two below follow this order."""
    uncapped: Floats
    capped: Capped

    def sizes(self) -> dict[str, float]:
        """In proportion to the weights. Under no cap, they are the market values or the list's weights themselves."""
        names = map(self.candidates.priced.basket.names.__getitem__, self.chosen)
        return dict(zip(names, (self.uncapped * self.capped.factors).tolist(), strict=True))

    def table(self) -> Table:
        rows = [Candidate(name, None, False, why, None, None) for name, why in self.candidates.left_out.items()]
        places, ranking = {column: place for place, column in enumerate(self.chosen)}, self.ranking
        values, ranks = self.candidates.values.tolist(), ranking.ranks.tolist()
        for column, name in enumerate(self.candidates.priced.basket.names):
            place, weight = places.get(column), None
            selected = place is not None
            reason = self.interim.reason(ranking, column, selected=selected) if self.interim else ranking.reason(column)
            if place is not None:
                reason, weight = reason + self.capped.remark(place), self.capped.weights.item(place)
            rows.append(Candidate(name, ranks[column], selected, reason, values[column], weight))
        return selection_table(rows, f"Selection of {self.day}")


def review(
    context: Context,
    listed: Members | None,
    day: dt.date,
    held: Collection[str],
    new_since: dt.date | None,
    on: dt.date,
) -> Review:
    """`held` are the members of `day`. What is missing stops the calculation `on` the day that needs the result."""
    try:
        found = candidates(context, listed, day)
        context.problems.raise_first(day)
        names = found.priced.basket.names
        ranking = ranked(context.settings.selection, names, found.values, held)
        interim = _interim(context, names, held, new_since, day) if new_since else None
        chosen = np.flatnonzero(interim.selected(ranking) if interim else ranking.selected).tolist()
        uncapped = _uncapped(context, found, chosen)
        chosen, uncapped = np.compress(uncapped > 0, chosen).tolist(), uncapped[uncapped > 0]
        if not chosen:
            raise stopped(day, [_nobody(found, day)])
        rows = context.cap_rows(map(names.__getitem__, chosen), day)
        return Review(day, found, ranking, interim, chosen, uncapped, capped(context.settings.cap, rows, uncapped, day))
    except StoppedError as error:
        if error.day in (None, on):
            raise
        raise stopped(on, [f"For the selection of {day}: {problem}" for problem in error.problems]) from None


def _interim(context: Context, names: tuple[str, ...], held: Collection[str], since: dt.date, day: dt.date) -> Interim:
    book, known = context.book, context.market.prices.latest(since, names)

    def is_new(name: str) -> bool:
        if name not in book.arrivals:
            return name not in known
        first_name = [name, *(rename.instrument for rename in book.lineage(name, day) if rename.ex_date > since)][-1]
        spin_off = book.arrival(first_name, day, "spin_off")
        return spin_off.ex_date > since if spin_off else last_traded(context, first_name, since) is None

    new = np.array([is_new(name) for name in names], np.bool_)
    return Interim(since, new, np.array([name in held for name in names], np.bool_) & ~new)


def _uncapped(context: Context, found: Candidates, chosen: list[int]) -> Floats:
    weighting, listed, names = context.settings.weighting, found.listed, found.priced.basket.names
    if weighting == "market_cap":
        return found.values[chosen]
    if weighting == "supplied" and listed and any(listed.weights.values()):
        return np.array([float(listed.weights[found.listed_as.get(names[at], names[at])] or 0) for at in chosen])
    return np.ones(len(chosen))


def _nobody(found: Candidates, day: dt.date) -> str:
    if not found.left_out and not len(found.values):
        return f"No instrument has a shares row on or before {day}, so there is no candidate. Import them as shares."
    reasons = Counter(found.left_out.values())
    common = sorted(reasons, key=lambda reason: (-reasons[reason], reason))[:_REASONS_NAMED]
    why = "".join(f" {reasons[reason]:,} left out because {reason}." for reason in common)
    return f"No candidate is selected.{why} Import what is missing, or amend method.selection."
