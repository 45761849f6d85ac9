"""An index's inputs and events."""

import pandas as pd

from indexledger._conversions import Day, frame, optional_date, readings
from indexledger._index.handle import Handle
from indexledger.adapters.application.commands.inputs import import_facts
from indexledger.adapters.application.commands.inputs.import_facts import Imported, ImportOptions, OnConflict
from indexledger.adapters.application.commands.inputs.withdraw_facts import Withdrawn, withdraw
from indexledger.adapters.application.queries import inputs as given
from indexledger.adapters.application.queries.reconciling import reconcile_file
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.moments import AsOf
from indexledger.projections.reports.event_log import LogFilter


class Given(Handle):
    """What an index and the feed have in common."""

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
        return withdraw(self._app, self._actor, self.id, rows, reason)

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
        table = given.inputs(snapshot, self.id, kind, optional_date(first), optional_date(last), instrument)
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
        return frame(given.log(snapshot, self.id, wanted, since=since), snapshot.position, "event")

    def event(self, number: int, *, as_of: AsOf = None) -> str:
        """One event's stored JSON."""
        return given.event(self._app.snapshot(as_of, self.id), self.id, number)[1]


class Feed(Given):
    """The rows that were delivered to every index. Get it from `Ledger.feed`."""

    def __repr__(self) -> str:
        return "<Feed>"


class Inputs(Given):
    def feed_differences(self, kind: str | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The rows in which the index differs from the feed, in one kind of input or in all, with both values."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(given.feed_differences(snapshot, self.id, kind), snapshot.position)

    def reconcile(
        self,
        theirs: Source,
        *,
        tolerance_bp: float = 0,
        view: str = "published",
        options: ReadOptions | None = None,
        as_of: AsOf = None,
        first: Day | None = None,
        holdings: bool = False,
    ) -> pd.DataFrame:
        """Where someone else's levels or holdings differ from ours, from `first` on. It is empty if all agree."""
        snapshot, since = self._app.snapshot(as_of, self.id), optional_date(first)
        found = reconcile_file(
            snapshot, self.id, theirs, options or ReadOptions(),
            tolerance_bp=tolerance_bp, view=view, first=since, holdings=holdings,
        )  # fmt: skip
        return frame(found.differences, snapshot.position, "date")
