"""An index's inputs and events."""

import pandas as pd

from indexledger._conversions import Day, frame, optional_date, readings
from indexledger._index.handle import Handle
from indexledger.adapters.application.commands import import_facts
from indexledger.adapters.application.commands.import_facts import Imported, ImportOptions, OnConflict, Withdrawn
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read_levels
from indexledger.domain.moments import AsOf
from indexledger.projections.reports.event_log import LogFilter


class Inputs(Handle):
    def record(
        self,
        kind: str,
        *files: Source,
        options: ReadOptions | None = None,
        source: str | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        reinstate: bool = False,
        dry_run: bool = False,
    ) -> Imported:
        """Record the facts in files or pandas frames, as `indexledger import` does."""
        how = ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        return import_facts.import_readings(self._app, self._actor, [self.id], readings(kind, files, options), how)

    def withdraw(self, kind: str, *files: Source, reason: str, options: ReadOptions | None = None) -> Withdrawn:
        """Take back facts that no published level used."""
        rows = readings(kind, files, options, withdrawal=True)
        return import_facts.withdraw(self._app, self._actor, self.id, rows, reason)

    def inputs(
        self,
        kind: str,
        first: Day | None = None,
        last: Day | None = None,
        *,
        instrument: str | None = None,
        as_of: AsOf = None,
        exact: bool = False,
    ) -> pd.DataFrame:
        """The facts in force, in the kind's own columns, oldest first."""
        snapshot = self._app.snapshot(as_of, self.id)
        table = index_details.inputs(snapshot, self.id, kind, optional_date(first), optional_date(last), instrument)
        return frame(table, snapshot.position, exact=exact)

    def log(
        self,
        first: Day | None = None,
        last: Day | None = None,
        *,
        kind: str | None = None,
        instrument: str | None = None,
        person: str | None = None,
        since: int = 0,
        as_of: AsOf = None,
    ) -> pd.DataFrame:
        """The events after position `since`, indexed by their number."""
        snapshot = self._app.snapshot(as_of, self.id)
        wanted = LogFilter(kind, optional_date(first), optional_date(last), instrument, person)
        return frame(index_details.log(snapshot, self.id, wanted, since=since), snapshot.position, "event")

    def event(self, number: int, *, as_of: AsOf = None) -> str:
        """One event's stored JSON."""
        return index_details.event(self._app.snapshot(as_of, self.id), self.id, number)[1]

    def reconcile(
        self,
        theirs: Source,
        *,
        tolerance_bp: float = 0,
        view: str = "published",
        options: ReadOptions | None = None,
        as_of: AsOf = None,
    ) -> pd.DataFrame:
        """The days on which someone else's levels differ from ours. It is empty if all agree."""
        snapshot = self._app.snapshot(as_of, self.id)
        levels = read_levels(theirs, options or ReadOptions())
        found = published.reconcile(snapshot, self.id, levels, tolerance_bp, view)
        return frame(found.differences, snapshot.position, "date")
