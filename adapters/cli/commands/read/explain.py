"""`explain`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from indexledger.adapters.application import queries
from indexledger.adapters.cli.options import READ, Date, Id, Read, View
from indexledger.adapters.cli.output import layout, notice, say, say_json, show_rows
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import note_lines

if TYPE_CHECKING:
    from indexledger.projections.reports.explanation import Explanation

_ORIGIN = ("event", "file", "recorded_at", "by", "source", "correction", "sha256")


def explain(
    id: Id,
    date: Date,
    /,
    *,
    view: View = "published",
    revision: int | None = None,
    from_start: bool = False,
    common: Read = READ,
) -> None:
    """One day's level, with its arithmetic and where each input came from.

    Args:
        date: The day.
        view: From the facts that published the day, which is the default, or from those now in force.
        revision: An earlier revision of the day's level.
        from_start: Replay every day from the start date, instead of starting from the nearest checkpoint.
    """
    with common.snapshot(id) as snapshot:
        day = queries.index_details.explain(snapshot, id, date, view, revision, from_start=from_start)
    if common.format == "json":
        say_json({"position": snapshot.position, **asdict(day)})
    elif common.format == "csv":
        show_rows(common, "inputs", day.inputs, snapshot.position)
    else:
        say(*_page(day))
        notice(f"As of position {snapshot.position}.")
    if day.checkpoint is not None:
        notice(f"Replayed from the checkpoint of {day.checkpoint}. --from-start replays every day.")
    elif not day.is_inherited:
        notice("Replayed from the start date, with no checkpoint.")


def _page(day: "Explanation") -> Iterator[str]:
    yield day.headline
    yield day.name
    yield f"Method {day.method}, definition version {day.definition_version}, facts of position {day.facts_position}."
    for title, lines in (("Calculation", day.steps), ("Notes", note_lines(day.notes))):
        yield from ("", title, *(f"  {line}" for line in lines)) if lines else ()
    for table in (*day.tables, day.inputs.without(_ORIGIN[1:]), _origins(day.inputs), day.revisions):
        if table.rows:
            yield from ("", table.title, *(f"  {line}" for line in layout(table.without_empty_columns())))


def _origins(inputs: Table) -> Table:
    """Once for each event, since a day's thirty prices mostly share one."""
    rows = {row["event"]: tuple(row[name] for name in _ORIGIN) for row in inputs.records()}
    return Table(_ORIGIN, list(rows.values()), "Where the inputs came from")
