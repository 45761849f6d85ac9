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
        id: An index, several with commas between, or a family. An underlying's levels feed those built on it.
        file: time,instrument,price as CSV or JSON Lines. By default standard input.
        date: The day. By default that of the first tick after the last close.
    """
    ticks = pieces(sys.stdin.buffer if file == STANDARD_INPUT else file)
    with common.open() as app:
        is_one = app.snapshot().head(id) is not None
        header = [f"{'' if is_one else 'index,'}time,level,unrounded"] if common.format == "csv" else []

        def show(index: str, levels: Table) -> None:
            if common.format != "json":
                rows = [[*([] if is_one else [index]), *map(cell_text, row)] for row in levels.rows]
                say(*header, *(",".join(row) if common.format == "csv" else "  ".join(row[:-1]) for row in rows))
                header.clear()
                sys.stdout.flush()

        results = commands.record_ticks.stream_ticks_to_all(app, common.actor, id, ticks, date, show)
    position = max(done.position for done in results)
    if common.format == "json":
        say_json(asdict(results[0]) if is_one else {"indices": results, "position": position})
    say(*header)
    for done in results:
        levels_made = counted(len(done.levels.rows), "level")
        notice(
            f"{done.index} on {done.date}: {levels_made} from {counted(done.ticks, 'tick')}.",
            *(f"Disregarded: {count:,} {reason}." for reason, count in done.disregarded.items()),
            *[f"Not needed: {done.not_needed:,} of other instruments."] * bool(done.not_needed),
            *[f"Skipped: {done.seen_before:,} that an earlier run had reached."] * bool(done.seen_before),
        )
    notice(f"The ledger is at position {position}.")


def intraday(id: Id, date: Date | None = None, /, *, common: Read = READ) -> None:
    """The indicative levels that `live` recorded.

    Args:
        date: The day. By default the last that has any.
    """
    with common.snapshot(id) as snapshot:
        show_rows(common, "levels", commands.record_ticks.intraday_levels(snapshot, id, date), snapshot.position)
