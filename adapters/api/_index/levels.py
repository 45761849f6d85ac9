"""Publishing an index's levels, and reading them."""

from collections.abc import Callable
from typing import BinaryIO

import pandas as pd

from indexledger._conversions import Day, frame, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.commands.close_index import Closed, CloseOptions, close_index
from indexledger.adapters.application.commands.record_ticks import Streamed, stream_ticks
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries.index_details import Difference
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.streams import pieces
from indexledger.domain.moments import AsOf, parse_date
from indexledger.domain.tables import Table
from indexledger.projections.reports.explanation import Explanation


class Levels(Handle):
    def close(self, through: Day | None = None, *, accept: str | None = None, dry_run: bool = False) -> Closed:
        """Publish every calculation day after the last published one: up to `through`, or as far as inputs go."""
        return close_index(self._app, self._actor, self.id, CloseOptions(optional_date(through), accept, dry_run))

    def live(
        self, ticks: PathLike | BinaryIO, *, date: Day | None = None, show: Callable[[Table], None] = lambda _: None
    ) -> Streamed:
        """Record indicative levels from a file or a binary stream of ticks. `show` gets each recorded batch."""
        return stream_ticks(self._app, self._actor, self.id, pieces(ticks), optional_date(date), show)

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
        self,
        date: Day,
        *,
        view: str = "published",
        revision: int | None = None,
        as_of: AsOf = None,
        from_start: bool = False,
    ) -> Explanation:
        """One day's level, with its arithmetic and where each input came from. `from_start` uses no checkpoint."""
        snapshot = self._app.snapshot(as_of, self.id)
        return index_details.explain(snapshot, self.id, parse_date(date), view, revision, from_start=from_start)

    def schedule(self, first: Day | None = None, last: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Selection and adjustment days, by default from the start to a year after the last close."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(
            index_details.schedule(snapshot, self.id, optional_date(first), optional_date(last)), snapshot.position
        )

    def diff(self, earlier: AsOf, later: AsOf = None) -> Difference:
        """The levels that changed between two moments, and the events that changed them."""
        return index_details.diff(self._app.snapshot(earlier, self.id), self._app.snapshot(later, self.id), self.id)

    def intraday(self, date: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The recorded indicative levels of a day, by default the last that has any, indexed by time."""
        snapshot = self._app.snapshot(as_of, self.id)
        levels = frame(record_ticks.intraday_levels(snapshot, self.id, optional_date(date)), snapshot.position, "time")
        levels.index = pd.to_datetime(levels.index, utc=True).tz_convert(snapshot.timezone(self.id))
        return levels
