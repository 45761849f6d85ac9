"""Reading one index, as of any moment."""

from typing import Any

import msgspec
import pandas as pd

from indexledger._conversions import Day, frame, optional_date
from indexledger.adapters.application import all_indices
from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands import record_ticks, registers
from indexledger.adapters.application.evidence.export import Exported, export
from indexledger.adapters.application.evidence.seal import held_against_seal
from indexledger.adapters.application.queries import index_details, status
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries.index_details import Difference
from indexledger.adapters.application.queries.status import IndexStatus
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read_levels
from indexledger.domain.moments import AsOf, parse_date
from indexledger.projections.reports.event_log import LogFilter
from indexledger.projections.reports.explanation import Explanation
from indexledger.projections.verification.verdicts import Verification


class IndexReads:
    """`as_of` is a position, a time with a zone, or a date. `view` is "published" or "recalculated"."""

    def __init__(self, app: App, id: str) -> None:
        self._app = app
        self.id = id

    def levels(
        self,
        first: Day | None = None,
        last: Day | None = None,
        *,
        view: str = "published",
        as_of: AsOf = None,
        exact: bool = False,
    ) -> pd.DataFrame:
        """Indexed by date. With `exact`, `level` holds decimals with the definition's digits instead of floats."""
        snapshot = self._app.snapshot(as_of, self.id)
        table = published.levels(snapshot, self.id, optional_date(first), optional_date(last), view)
        return frame(table, snapshot.position, "date", exact=exact)

    def holdings(self, date: Day, *, view: str = "published", coming: bool = False, as_of: AsOf = None) -> pd.DataFrame:
        """After that day's close and rebalance, indexed by instrument. `coming`: the next rebalance, pro forma."""
        snapshot = self._app.snapshot(as_of, self.id)
        table = index_details.holdings(snapshot, self.id, parse_date(date), view, coming=coming)
        return frame(table, snapshot.position, "instrument")

    def analytics(self, date: Day, *, view: str = "published", as_of: AsOf = None) -> pd.DataFrame:
        """The day's figures, indexed by instrument."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(
            index_details.analytics(snapshot, self.id, parse_date(date), view), snapshot.position, "instrument"
        )

    def explain(
        self, date: Day, *, view: str = "published", revision: int | None = None, as_of: AsOf = None
    ) -> Explanation:
        """One day's level, with its arithmetic and where each input came from."""
        return index_details.explain(self._app.snapshot(as_of, self.id), self.id, parse_date(date), view, revision)

    def schedule(self, first: Day | None = None, last: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Selection and adjustment days, by default from the start to a year after the last close."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(
            index_details.schedule(snapshot, self.id, optional_date(first), optional_date(last)), snapshot.position
        )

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

    def definition(self, number: int | None = None, *, as_of: AsOf = None) -> dict[str, Any]:
        """A version of the definition, the latest by default, with every default written out."""
        version = index_details.definition(self._app.snapshot(as_of, self.id), self.id, number)
        table: dict[str, Any] = msgspec.to_builtins(version.definition)
        return table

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

    def records(self, register: str | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The entries in the registers, indexed by their id."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(registers.records(snapshot, self.id, register), snapshot.position, "id")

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

    def diff(self, earlier: AsOf, later: AsOf = None) -> Difference:
        """The levels that changed between two moments, and the events that changed them."""
        return index_details.diff(self._app.snapshot(earlier, self.id), self._app.snapshot(later, self.id), self.id)

    def status(self, *, as_of: AsOf = None) -> IndexStatus:
        """The last close, what is missing, and what waits for whom."""
        return status.status(self._app.snapshot(as_of, self.id), self.id)[0]

    def intraday(self, date: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The recorded indicative levels of a day, by default the last that has any, indexed by time."""
        snapshot = self._app.snapshot(as_of, self.id)
        levels = frame(record_ticks.intraday_levels(snapshot, self.id, optional_date(date)), snapshot.position, "time")
        levels.index = pd.to_datetime(levels.index, utc=True).tz_convert(snapshot.timezone(self.id))
        return levels

    def verify(
        self,
        *,
        as_of: AsOf = None,
        seal: PathLike | None = None,
        public_key: PathLike | None = None,
        check: bool = True,
    ) -> Verification:
        """Check the chain and the procedure, and rebuild every level. A failure raises, unless `check` is false."""
        found = held_against_seal(self._app, all_indices.verify(self._app, self.id, as_of), self.id, seal, public_key)
        return found.checked() if check else found

    def export(self, out: PathLike, *, key: PathLike | None = None, as_of: AsOf = None) -> Exported:
        """Write the Article 8 records as one zip, signed if a private `key` is given."""
        return export(self._app.snapshot(as_of, self.id), self.id, out, key)
