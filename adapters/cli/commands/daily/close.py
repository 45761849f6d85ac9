"""`close`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters import application
from indexledger.adapters.application import commands, queries
from indexledger.adapters.cli.options import COMMON, Common, Date, Id, Text, UsageError
from indexledger.adapters.cli.output import layout, notice, progress, show_done
from indexledger.adapters.cli.worker_options import ONE_WORKER, WorkerFlags
from indexledger.adapters.rendering.cells import cell_text
from indexledger.projections.reports.wording import counted, note_lines

if TYPE_CHECKING:
    from indexledger.adapters.application.commands.close_index import Closed


def close(
    id: Id | None = None,
    /,
    *,
    every: Annotated[bool, Parameter(name="--all")] = False,
    through: Date | None = None,
    accept: Text | None = None,
    dry_run: bool = False,
    workers: WorkerFlags = ONE_WORKER,
    common: Common = COMMON,
) -> int:
    """Publish every calculation day after the last published one.

    Args:
        id: An index, several with commas between, or a family.
        every: Close every index, underlying ones first. One failure stops no other.
        through: Publish up to this day, with fallbacks for what is missing. By default, as far as all inputs go.
        accept: Why the suspect values that stop the close are right.
        dry_run: Show what would be published, and record nothing.
    """
    if (id is None) != every:
        raise UsageError("Name an index, several with commas between, or a family; or give --all.")
    options = commands.close_index.CloseOptions(through, accept, dry_run)
    with common.open() as app, progress("Closing") as advance:
        is_one = id is not None and app.snapshot().head(id) is not None
        if id is not None and is_one:
            one = commands.close_index.close_index(app, common.actor, id, options)
            done = application.all_indices.ClosedAll([one], [], one.position)
        else:
            done = application.all_indices.close_all(
                app, common.actor, options, only=id, workers=workers.chosen, progress=advance
            )
    notice(*(f"{closed.index}: {line}" for closed in done.closed for line in _remarks(closed)))
    lines = [_summary(closed, dry_run) for closed in done.closed]
    if dry_run and is_one and done.closed[0].levels.rows:
        lines[:0] = layout(done.closed[0].levels)
    ending = "Dry run: nothing was recorded." if dry_run else f"The ledger is at position {done.position}."
    show_done(common, {**asdict(done.closed[0] if is_one else done), "dry_run": dry_run}, *lines, ending)
    for failure in done.failed:
        notice(f"Error: {failure.index}: {failure.message}", *(f"  {problem}" for problem in failure.problems))
    if done.failed:
        notice(f"{len(done.failed):,} of {len(done.failed) + len(done.closed):,} indices failed.")
    return 1 if done.failed else 0


def _summary(closed: "Closed", dry_run: bool) -> str:
    if not (rows := closed.levels.rows):
        last = f"The last published day is {closed.last_published}." if closed.last_published else "It has no level."
        return f"{closed.index}: nothing to publish. {last}"
    span = f"for {rows[0][0]}" if len(rows) == 1 else f"from {rows[0][0]} to {rows[-1][0]}"
    verb = "would publish" if dry_run else "published"
    return f"{closed.index}: {verb} {counted(len(rows), 'level')} {span}. The last is {cell_text(rows[-1][1])}."


def _remarks(closed: "Closed") -> Iterator[str]:
    yield from note_lines(closed.notes)
    yield from (f"accepted on {breach.date}: {breach.text}" for breach in closed.accepted)
    if closed.waiting:
        yield from queries.governance.status.gaps(closed.waiting)
        yield "Import what is missing, or publish with the method's fallbacks by giving --through DATE."
