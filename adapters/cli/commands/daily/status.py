"""`status`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters.application import queries
from indexledger.adapters.cli.options import READ, Ids, Read
from indexledger.adapters.cli.output import layout, notice, say, say_json, show_rows
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.governance.status import Check, IndexStatus

_SUMMARY = ("index", "last_close", "level", "currency", "change_percent", "next_selection", "next_rebalance", "name")


def status(
    id: Ids | None = None,
    /,
    *,
    every: Annotated[bool, Parameter(name="--all")] = False,
    check: bool = False,
    common: Read = READ,
) -> int:
    """Each index's last close, what is missing, what waits for whom, and what is coming.

    Args:
        every: Every index, which is also the default.
        check: For a scheduler: exit with 1 if a level that is due has not been published, or something is overdue.
    """
    with common.snapshot(id) as snapshot:
        found = queries.governance.status.status(snapshot, None if every else id)
    verdict, table = queries.governance.status.check(found), queries.governance.status.status_table(found)
    if common.format == "json":
        say_json({"position": snapshot.position, "indices": found, **asdict(verdict)})
    elif common.format == "csv":
        show_rows(common, "indices", table, snapshot.position)
    else:
        say(*(_findings(verdict) if check else _page(table, found)))
        notice(f"As of position {snapshot.position}.")
    return 1 if check and not verdict.ok else 0


def _page(table: Table, found: "list[IndexStatus]") -> Iterator[str]:
    yield from layout(table.only(_SUMMARY))
    for one in found:
        ends = [f"Terminated: its last day is {one.terminated_on}."] if one.terminated_on else []
        late = [f"Late: {counted(one.days_late, 'level')} due, from {one.late_since}."] if one.late_since else []
        coming = [f"Coming on {line}" if line[0].isdigit() else line for line in one.coming]
        if lines := [*ends, *late, *one.missing, *one.waiting, *coming, *one.remarks]:
            yield from ("", one.index, *(f"  {line}" for line in lines))


def _findings(verdict: "Check") -> Iterator[str]:
    if verdict.ok:
        yield "Every level that is due has been published, and nothing is overdue."
    for late in verdict.late:
        yield f"{late.index} is late: {counted(late.days, 'level')} due, from {late.since}."
        overdue = {one.what for one in verdict.overdue if one.index == late.index}
        yield from (f"  {line}" for line in late.why if line not in overdue)
    yield from (f"{one.index}: {one.what}" for one in verdict.overdue)
