"""An index's returns and risk, and its factsheet."""

import datetime as dt
from typing import TYPE_CHECKING

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.levels import levels
from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.rendering.level_chart import Beside
from indexledger.domain.errors import NotFoundError
from indexledger.domain.tables import Table
from indexledger.projections.reports.performance import Point, points_of, stats_table

if TYPE_CHECKING:
    from indexledger.projections.reports.composition import Composition


def points(snapshot: Snapshot, id: str, last: dt.date | None = None) -> list[Point]:
    """The published levels, after the inherited ones."""
    if not (found := points_of(levels(snapshot, id, None, last))):
        when = f"on or before {last}" if last else f"yet. `indexledger close {id}` publishes the first"
        raise NotFoundError(f"{id} has no level {when}.")
    return found


def stats(snapshot: Snapshot, id: str, last: dt.date | None = None) -> Table:
    return stats_table(points(snapshot, id, last))


def beside(snapshot: Snapshot, id: str | None) -> Beside | None:
    return None if id is None else Beside(id, snapshot.index(id).definition.currency, points(snapshot, id))


def restated_days(snapshot: Snapshot, id: str) -> set[dt.date]:
    """The days that a correction changed or added, inherited ones too."""
    inherited = levels(snapshot, id, None, snapshot.index(id).definition.start_date).records()
    revised = {
        row["date"] for row in inherited if row["revision"] not in (None, 1) and isinstance(row["date"], dt.date)
    }
    return revised | {revision.date for revision in snapshot.publications(id).current() if revision.proposal}


def factsheet(snapshot: Snapshot, id: str, last: dt.date | None = None, other: str | None = None) -> str:
    """As HTML. `other` is an index to draw beside it."""
    from indexledger.adapters.rendering.factsheet import Factsheet

    index, found = snapshot.index(id), points(snapshot, id, last)
    day = found[-1].date
    about, held = index.version_on(day).definition, _composition(snapshot, id, day)
    return Factsheet(
        about, found, restated_days(snapshot, id), index.terminated_on, held, beside(snapshot, other)
    ).html()


def write_factsheet(snapshot: Snapshot, id: str, out: PathLike, last: dt.date | None, other: str | None) -> None:
    with new_file(out) as draft:
        draft.write_bytes(factsheet(snapshot, id, last, other).encode())


def _composition(snapshot: Snapshot, id: str, day: dt.date) -> "Composition | None":
    """An index on one underlying is made of what that one holds. An inherited day has no holdings."""
    from indexledger.adapters.application.queries import index_details
    from indexledger.adapters.application.queries import inputs as recorded
    from indexledger.projections.reports.composition import composition, reference_on

    published = [date for date in snapshot.publications(id).levels() if date <= day]
    if not published:
        return None
    day = published[-1]
    if underlying := snapshot.index(id).version_on(day).definition.underlying:
        return _composition(snapshot, underlying, day)
    reference = reference_on(recorded.inputs(snapshot, id, "instruments"), day)
    return composition(id, day, index_details.holdings(snapshot, id, day), reference)
