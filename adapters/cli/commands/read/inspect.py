"""Looking inside an index: what it holds, what it was given, and what happened to it."""

import json
import sys
from typing import Annotated

from cyclopts import Parameter

from indexledger.adapters.application import queries
from indexledger.adapters.cli.options import COMMON, READ, Common, Date, From, Id, Read, Text, To, UsageError, View
from indexledger.adapters.cli.output import notice, say, say_json, show_rows
from indexledger.adapters.files import new_file
from indexledger.adapters.readers.definition_overrides import definition_toml
from indexledger.adapters.rendering.cells import printable
from indexledger.projections.reports.event_log import LogFilter

Stream = Annotated[str, Parameter(help="The index, or _feed for the feed.")]


def holdings(id: Id, date: Date, /, *, view: View = "published", coming: bool = False, common: Read = READ) -> None:
    """What an index holds after a day's close and rebalance.

    Args:
        date: The day.
        view: From the facts that published the day, which is the default, or from those now in force.
        coming: Show the next rebalance instead, pro forma.
    """
    with common.snapshot(id) as snapshot:
        table = queries.index_details.holdings(snapshot, id, date, view, coming=coming)
    show_rows(common, "holdings", table, snapshot.position)


def analytics(id: Id, date: Date, /, *, view: View = "published", common: Read = READ) -> None:
    """A day's figures for each member, such as a bond's accrued interest, yield and duration.

    Args:
        date: The day.
        view: From the facts that published the day, which is the default, or from those now in force.
    """
    with common.snapshot(id) as snapshot:
        show_rows(common, "analytics", queries.index_details.analytics(snapshot, id, date, view), snapshot.position)


def schedule(id: Id, /, *, first: From = None, last: To = None, common: Read = READ) -> None:
    """The selection and adjustment days, by default from the start to a year after the last close."""
    with common.snapshot(id) as snapshot:
        show_rows(common, "rebalances", queries.index_details.schedule(snapshot, id, first, last), snapshot.position)


def inputs(
    id: Stream,
    kind: str | None = None,
    /,
    *,
    first: From = None,
    last: To = None,
    instrument: Text | None = None,
    differences: bool = False,
    common: Read = READ,
) -> None:
    """The facts in force, in the kind's own columns, oldest first.

    Args:
        kind: A kind of input, or decisions.
        instrument: Only this instrument, pair or series.
        differences: List where the index differs from the feed instead, in this kind or in all.
    """
    from indexledger.adapters.application.queries import inputs as given

    if kind is None and not differences:
        raise UsageError("Give ID KIND, or ID --differences.")
    with common.snapshot(id) as snapshot:
        if differences or kind is None:
            name, table = "differences", given.feed_differences(snapshot, snapshot.index(id).id, kind)
        else:
            name, table = "inputs", given.inputs(snapshot, id, kind, first, last, instrument)
    is_trimmed = common.format == "table" and not differences
    show_rows(common, name, table.without_empty_columns() if is_trimmed else table, snapshot.position)


def definition(id: Id, /, *, number: int | None = None, common: Read = READ) -> None:
    """An index's definition as TOML, with every default written out.

    Args:
        number: Which version. By default the latest.
    """
    with common.snapshot(id) as snapshot:
        version = queries.index_details.definition(snapshot, id, number)
    if common.format == "json":
        say_json({"position": snapshot.position, "version": version})
    else:
        sys.stdout.write(printable(definition_toml(version.definition), keep="\n\t"))
        notice(f"Version {version.number}, effective {version.effective}, as of position {snapshot.position}.")


def log(
    id: Stream,
    /,
    *,
    kind: str | None = None,
    date: Date | None = None,
    first: From = None,
    last: To = None,
    instrument: Text | None = None,
    person: Text | None = None,
    since: int = 0,
    common: Read = READ,
) -> None:
    """An index's events, oldest first.

    Args:
        kind: A kind of input, a topic, or a topic's first word such as levels or change.
        date: Only events about this day.
        instrument: Only events about this instrument, pair or series.
        person: Only this person's events.
        since: Only events after this position.
    """
    from indexledger.adapters.application.queries import inputs as given

    wanted = LogFilter(kind, date or first, date or last, instrument, person)
    with common.snapshot(id) as snapshot:
        table = given.log(snapshot, id, wanted, since=since)
    show_rows(common, "events", table, snapshot.position, hidden=("identity", "hash"))


def event(id: Stream, number: int, /, *, common: Read = READ) -> None:
    """One event, as it is stored.

    Args:
        number: The event's number, as log and explain show it.
    """
    from indexledger.adapters.application.queries import inputs as given

    with common.snapshot(id) as snapshot:
        found, stored = given.event(snapshot, id, number)
    if common.format == "json":
        about = json.dumps({"position": snapshot.position, "topic": found.data.topic, "hash": found.hash})
        # The stored text goes out as it is, so that its numbers keep their digits.
        sys.stdout.write(f'{about[:-1]}, "event": {stored}}}\n')
    else:
        say(f"{id} event {number}: {found.data.topic}, SHA-256 {found.hash}", *stored.split("\n"))


def document(sha256: str, /, *, out: str, common: Common = COMMON) -> None:
    """Save an original input file, or another stored document.

    Args:
        sha256: The document's hash, as explain, event and records show it, or its first twelve digits.
        out: Where to save it.
    """
    with common.open() as app, new_file(out) as draft:
        draft.write_bytes(app.snapshot().document(sha256))
    notice(f"Saved {out}.")
