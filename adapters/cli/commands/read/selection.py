"""`selection`."""

from indexledger.adapters.cli.options import READ, Date, Id, Read, View
from indexledger.adapters.cli.output import show_rows


def selection(id: Id, date: Date, /, *, view: View = "published", common: Read = READ) -> None:
    """Each candidate on a selection day: its rank, whether it is in or out, and why.

    Args:
        date: A selection day, the adjustment day that follows it, or the start date.
        view: From the facts that published the rebalance, which is the default, or from those now in force.
    """
    from indexledger.adapters.application.queries.selection import selection as candidates

    with common.snapshot(id) as snapshot:
        show_rows(common, "selection", candidates(snapshot, id, date, view), snapshot.position)
