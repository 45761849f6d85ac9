"""`status`."""

from typing import TYPE_CHECKING

from indexledger.adapters.application import queries
from indexledger.adapters.cli.options import READ, Id, Read
from indexledger.adapters.cli.output import layout, notice, say, say_json, show_rows
from indexledger.domain.tables import Table

if TYPE_CHECKING:
    pass


def status(id: Id | None = None, /, *, common: Read = READ) -> None:
    """Each index's last close, what is missing, and what waits for whom."""
    with common.snapshot(id) as snapshot:
        found = queries.status.status(snapshot, id)
    table = queries.status.status_table(found)
    if common.format == "json":
        say_json({"position": snapshot.position, "indices": found})
        return
    if common.format == "csv":
        show_rows(common, "indices", table, snapshot.position)
        return
    rows = [(s.index, s.last_close, s.level, s.currency, s.change_percent, s.name) for s in found]
    say(*layout(Table(("index", "last_close", "level", "currency", "change_percent", "name"), rows)))
    for one in found:
        ends = [f"Terminated: its last day is {one.terminated_on}."] if one.terminated_on else []
        if lines := [*ends, *one.missing, *one.waiting]:
            say("", one.index, *(f"  {line}" for line in lines))
    notice(f"As of position {snapshot.position}.")
