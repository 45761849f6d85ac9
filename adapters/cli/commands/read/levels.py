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
    Ids,
    Read,
    To,
    View,
    source,
)
from indexledger.adapters.cli.output import notice, say, say_json, say_table, show_rows
from indexledger.projections.reports.wording import counted


def levels(id: Ids, /, *, first: From = None, last: To = None, view: View = "published", common: Read = READ) -> None:
    """An index's levels, with those that it inherited. For several indices, the last column names each.

    Args:
        view: The official record, which is the default, or the same days rebuilt from the facts now in force.
    """
    with common.snapshot(id) as snapshot:
        show_rows(common, "levels", queries.levels.levels_of(snapshot, id, first, last, view), snapshot.position)


def publications(*, since: int = 0, common: Read = READ) -> None:
    """For vendors: every level of every index as it was published, revisions included.

    Args:
        since: Only what was published after this position.
    """
    with common.snapshot() as snapshot:
        show_rows(common, "publications", queries.levels.feed(snapshot, since), snapshot.position)


def reconcile(
    id: Ids,
    file: str,
    /,
    *,
    first: From = None,
    holdings: bool = False,
    tolerance_bp: float = 0,
    view: View = "published",
    flags: FileFlags = FILE_FLAGS,
    common: Read = READ,
) -> int:
    """Compare our levels or holdings with someone else's. Exits with 1 on a difference.

    Args:
        file: Their dates and levels, or dates and instruments with weights or shares. - is standard input.
        holdings: Read the file as holdings, even if it only lists the members.
        tolerance_bp: Differences up to this many basis points do not count.
        view: Which of our levels to compare.
    """
    from indexledger.adapters.application.queries.reconciling import reconcile_file

    with common.snapshot(id) as snapshot:
        found = reconcile_file(
            snapshot,
            id,
            source(file),
            flags.options,
            tolerance_bp=tolerance_bp,
            view=view,
            first=first,
            holdings=holdings,
        )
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
