"""`live` and `intraday`."""

import sys

from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.options import COMMON, READ, STANDARD_INPUT, Common, Date, Id, Read
from indexledger.adapters.cli.output import notice, say, say_json, show_rows
from indexledger.adapters.readers.streams import pieces
from indexledger.adapters.rendering.cells import cell_text
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted


def live(id: Id, file: str = STANDARD_INPUT, /, *, date: Date | None = None, common: Common = COMMON) -> None:
    """Read ticks, and print and record an indicative level at each interval. Run it again to resume.

    Args:
        file: time,instrument,price as CSV or JSON Lines. By default standard input.
        date: The day. By default that of the first tick after the last close.
    """
    header = ["time,level,unrounded"] if common.format == "csv" else []

    def show(levels: Table) -> None:
        if common.format != "json":
            lines = [
                ",".join(map(cell_text, row)) if common.format == "csv" else f"{row[0]}  {row[1]}"
                for row in levels.rows
            ]
            say(*header, *lines)
            header.clear()
            sys.stdout.flush()

    ticks = pieces(sys.stdin.buffer if file == STANDARD_INPUT else file)
    with common.open() as app:
        done = commands.record_ticks.stream_ticks(app, common.actor, id, ticks, date, show)
    if common.format == "json":
        say_json(asdict(done))
    say(*header)
    notice(
        f"{id} on {done.date}: {counted(len(done.levels.rows), 'level')} from {counted(done.ticks, 'tick')}.",
        *(f"Disregarded: {count:,} {reason}." for reason, count in done.disregarded.items()),
        *[f"Not needed: {done.not_needed:,} of other instruments."] * bool(done.not_needed),
        *[f"Skipped: {done.seen_before:,} that an earlier run had reached."] * bool(done.seen_before),
        f"The ledger is at position {done.position}.",
    )


def intraday(id: Id, date: Date | None = None, /, *, common: Read = READ) -> None:
    """The indicative levels that `live` recorded.

    Args:
        date: The day. By default the last that has any.
    """
    with common.snapshot(id) as snapshot:
        show_rows(common, "levels", commands.record_ticks.intraday_levels(snapshot, id, date), snapshot.position)
