"""A parallel run: our levels or holdings against those in someone else's file."""

import datetime as dt
from decimal import Decimal
from typing import cast

from indexledger.adapters.application.commands.inputs.index_histories import read_history
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries import index_details, levels
from indexledger.adapters.application.queries.levels import Reconciliation
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read, read_levels
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Cell, History, Members
from indexledger.domain.tables import Table
from indexledger.projections.reports.comparisons import HOLDING_DIFFERENCE_COLUMNS, holding_differences


def reconcile_file(
    snapshot: Snapshot,
    ids: str,
    file: Source,
    options: ReadOptions,
    *,
    tolerance_bp: float = 0,
    view: str = "published",
    first: dt.date | None = None,
    holdings: bool = False,
) -> Reconciliation:
    """A file with an instrument and a weight or shares on each row is taken as holdings without being told.

    For several indices, `index` is the last column.
    """
    if not tolerance_bp >= 0:
        raise InvalidInputError(f"The tolerance must be zero or more basis points, not {tolerance_bp}.")
    indices = snapshot.resolve(ids)
    if lists := _lists_in(file, options, required=holdings):
        found = {id: _holdings(snapshot, id, lists, tolerance_bp, view, first) for id in indices}
    else:
        try:
            theirs = _levels_in(file, options, indices)
        except InvalidInputError as error:
            hint = "It was read as levels. If it lists holdings, give --holdings."
            raise InvalidInputError(error.message, [*error.problems, hint]) from None
        found = {id: levels.reconcile(snapshot, id, theirs[id], tolerance_bp, view, first) for id in indices}
    if len(found) == 1:
        return found[indices[0]]
    rows = [(*row, id) for id, one in found.items() for row in one.differences.rows]
    columns = (*found[indices[0]].differences.columns, "index")
    return Reconciliation(Table(columns, rows), sum(one.compared for one in found.values()))


def _lists_in(file: Source, options: ReadOptions, *, required: bool) -> list[Members]:
    try:
        lists = [cast(Members, fact) for reading in read(file, Members.kind, options) for fact in reading.facts]
    except InvalidInputError:
        if required:
            raise
        return []
    has_amounts = any(one.shares or any(one.weights.values()) for one in lists)
    return lists if required or has_amounts else []


def _levels_in(file: Source, options: ReadOptions, ids: list[str]) -> dict[str, list[tuple[dt.date, Decimal]]]:
    if len(ids) == 1:
        try:
            return {ids[0]: read_levels(file, options)}
        except InvalidInputError:
            if not any(reading.how.get("index") == ids[0] for reading in read_history(file, options)):
                raise
    by_index = {
        reading.how.get("index"): [(fact.date, fact.level) for fact in cast(list[History], reading.facts)]
        for reading in read_history(file, options)
    }
    if missing := [id for id in ids if id not in by_index]:
        raise InvalidInputError(f"The file has no levels for {', '.join(missing)}. Give each index a column.")
    return {id: by_index[id] for id in ids}


def _holdings(
    snapshot: Snapshot, id: str, lists: list[Members], tolerance_bp: float, view: str, first: dt.date | None
) -> Reconciliation:
    if not (wanted := [one for one in lists if one.date >= (first or dt.date.min)]):
        raise InvalidInputError(f"Their file has no holdings from {first} on, so there is nothing to compare.")
    published = snapshot.publications(id).levels()
    rows: list[tuple[Cell, ...]] = []
    for theirs in wanted:
        if theirs.date not in published:
            rows.append((theirs.date, None, None, None, None, "we have no level"))
            continue
        held = index_details.holdings(snapshot, id, theirs.date, view).records()
        ours = {str(row["instrument"]): (cast(float, row["shares"]), cast(float, row["weight"])) for row in held}
        rows += holding_differences(ours, theirs, tolerance_bp)
    return Reconciliation(Table(HOLDING_DIFFERENCE_COLUMNS, rows), len(wanted))
