"""Each candidate of each selection that a published level rests on: its rank, whether it got in, and why."""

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
    return iter(())
