"""Taking the largest candidates, with a buffer that spares a member which has slipped a little."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from indexledger.domain.selection.screens import Screens

Rank = Annotated[int, Meta(ge=1, le=1_000_000)]


class RankedScreens(Screens, frozen=True, kw_only=True):
    count: Rank | None = None
    """How many to select. With none, all that pass the screens."""
    enter_rank: Rank | None = None
    """A candidate up to this rank is always selected. By default `count`."""
    stay_rank: Rank | None = None
    """A member up to this rank comes before other candidates. By default `count`."""


@dataclass(frozen=True)
class Ranking:
    """Each array follows the order in which the candidates were given."""

    ranks: NDArray[np.int64]
    """1 is the largest."""
    selected: NDArray[np.bool_]
    buffered: NDArray[np.bool_]
    """Members past `enter_rank`, and within `stay_rank`."""
    count: int
    enter_rank: int
    stay_rank: int

    def reason(self, candidate: int) -> str:
        rank = self.ranks.item(candidate)
        if rank <= self.enter_rank:
            return f"rank {rank} is within the first {self.enter_rank}"
        if not self.selected[candidate]:
            return f"rank {rank}: all {self.count} places are taken"
        if self.buffered[candidate]:
            return f"rank {rank}: a member stays up to rank {self.stay_rank}"
        return f"rank {rank} is among the best of the rest"


def ranked(rules: RankedScreens, names: Sequence[str], sizes: NDArray[np.float64], held: Collection[str]) -> Ranking:
    """All up to `enter_rank`; then, until there are `count`, members up to `stay_rank`; then the best of the rest.

    A tie goes to the smaller identifier.
    """
    count = rules.count or len(names)
    enter_rank, stay_rank = rules.enter_rank or count, rules.stay_rank or count
    by_name = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    ranks = np.empty(len(names), np.int64)
    ranks[by_name[np.argsort(-sizes[by_name], kind="stable")]] = np.arange(1, len(names) + 1)
    members = set(held)
    buffered = np.array([name in members for name in names], np.bool_) & (ranks > enter_rank) & (ranks <= stay_rank)
    turn = np.where(ranks <= enter_rank, 0, np.where(buffered, 1, 2))
    selected = np.zeros(len(names), np.bool_)
    selected[np.lexsort((ranks, turn))[:count]] = True
    return Ranking(ranks, selected, buffered, count, enter_rank, stay_rank)


def rank_problems(rules: RankedScreens, key: str) -> Iterator[str]:
    if rules.count is None:
        if rules.enter_rank or rules.stay_rank:
            yield f"{key}.count: this key is required with enter_rank or stay_rank."
        return
    if (rules.enter_rank or 0) > rules.count:
        yield f"{key}.enter_rank: {rules.enter_rank} must not be above the count, {rules.count}."
    if (rules.stay_rank or rules.count) < rules.count:
        yield f"{key}.stay_rank: {rules.stay_rank} must not be below the count, {rules.count}."
