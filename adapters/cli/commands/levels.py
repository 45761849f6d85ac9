"""Reading and comparing published levels: `levels`, `publications`, `reconcile` and `diff`."""

from msgspec.structs import asdict

from indexledger.adapters.application import queries
from indexledger.adapters.cli.options import (
    COMMON,
    FILE_FLAGS,
    READ,
    Common,
    FileFlags,
    From,
    Id,
    Read,
    To,
    View,
    source,
)
from indexledger.adapters.cli.output import notice, say, say_json, say_table, show_rows
from indexledger.projections.reports.wording import counted


def levels(id: Id, /, *, first: From = None, last: To = None, view: View = "published", common: Read = READ) -> None:
    """An index's levels.

    Args:
        view: The official record, which is the default, or the same days rebuilt from the facts now in force.
    """
    with common.snapshot(id) as snapshot:
        show_rows(common, "levels", queries.levels.levels(snapshot, id, first, last, view), snapshot.position)


def publications(*, since: int = 0, common: Read = READ) -> None:
    """The feed for vendors: every level of every index as it was published, revisions included.

    Args:
        since: Only what was published after this position.
    """
    with common.snapshot() as snapshot:
        show_rows(common, "publications", queries.levels.feed(snapshot, since), snapshot.position)


def reconcile(
    id: Id,
    file: str,
    /,
    *,
    tolerance_bp: float = 0,
    view: View = "published",
    flags: FileFlags = FILE_FLAGS,
    common: Read = READ,
) -> int:
    """Compare our levels with someone else's. Exits with 1 on a difference.

    Args:
        file: Their dates and levels. - is standard input.
        tolerance_bp: Differences up to this many basis points do not count.
        view: Which of our levels to compare.
    """
    from indexledger.adapters.readers.read_file import read_levels

    with common.snapshot(id) as snapshot:
        theirs = read_levels(source(file), flags.options)
        found = queries.levels.reconcile(snapshot, id, theirs, tolerance_bp, view)
    if common.format == "json":
        say_json({"position": snapshot.position, **asdict(found)})
    else:
        if found.differences.rows or common.format == "csv":
            say_table(found.differences, common)
        count = len(found.differences.rows)
        verdict = (
            f"{counted(found.compared, 'day')} compared: {counted(count, 'difference') if count else 'all agree'}."
        )
        (say if common.format == "table" else notice)(verdict)
        notice(f"As of position {snapshot.position}.")
    return 1 if found.differences.rows else 0


def diff(id: Id, /, *, between: tuple[str, str], common: Common = COMMON) -> None:
    """What changed between two moments, and which events changed it.

    Args:
        between: Two moments, the earlier first: each a position, a time with a zone, or a date.
    """
    with common.open() as app:
        found = queries.index_details.diff(app.snapshot(between[0], id), app.snapshot(between[1], id), id)
    if common.format == "json":
        say_json({"position": found.between[1], **asdict(found)})
        return
    say_table(found.levels, common)
    if common.format == "table":
        say("")
        say_table(found.events.without(("identity", "hash")), common)
    notice(f"Between positions {found.between[0]} and {found.between[1]}.")
