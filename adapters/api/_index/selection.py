"""How an index chose its members."""

import pandas as pd

from indexledger._conversions import Day, frame
from indexledger._index.handle import Handle
from indexledger.adapters.application.queries.selection import selection
from indexledger.domain.moments import AsOf, parse_date


class Selection(Handle):
    def selection(self, date: Day, *, view: str = "published", as_of: AsOf = None) -> pd.DataFrame:
        """Each candidate of a selection day, indexed by instrument: its rank, whether it is in, and why."""
        snapshot = self._app.snapshot(as_of, self.id)
        table = frame(selection(snapshot, self.id, parse_date(date), view), snapshot.position, "instrument")
        return table.astype({"rank": "Int64", "market_cap": float, "weight": float})
