"""Each candidate of each selection that a published level rests on: its rank, whether it got in, and why."""

from indexledger.domain.engine.calculate import method_of, schedule, task_for
from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.errors import InvalidInputError, StoppedError
from indexledger.projections.article8.calculated.stretches import Stretch
from indexledger.projections.article8.csv_bytes import Rows
from indexledger.projections.article8.items import Item

_CANDIDATE = ("instrument", "rank", "selected", "reason", "market_cap", "weight")
SELECTIONS = Item(
    "selections",
    ("adjustment_day", "revision", "selection_day", *_CANDIDATE),
    "1(a)",
    "Each selection's candidates, with rank and reason",
    "18",
    bulk=True,
    optional=True,
)


def selections(stretch: Stretch) -> Rows:
    index = stretch.replay.index
    if not any(method_of(version.definition)[0].selection for version in index.versions):
        return
    start = index.versions[0].effective
    scheduled = schedule(index.versions, stretch.market, min(stretch.days), max(stretch.days))
    for rebalance in [Rebalance(start, start), *(one for one in scheduled if one.adjustment_day != start)]:
        if (published := stretch.days.get(rebalance.adjustment_day)) is None:
            continue
        about = (rebalance.adjustment_day, published.revision, rebalance.selection_day)
        day = max(rebalance.selection_day, start)
        market, before = stretch.replay.before(day, rebalance.adjustment_day)
        method, task = task_for(index.version_on(rebalance.adjustment_day), market, day, before)
        try:
            candidates = method.selection(task).only(_CANDIDATE).rows if method.selection else ()
        except (StoppedError, InvalidInputError) as error:
            candidates = [(None, None, None, f"The candidates cannot be listed as of that day. {error}", None, None)]
        yield from ((*about, *candidate) for candidate in candidates)
