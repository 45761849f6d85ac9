"""An index's returns and risk."""

import pandas as pd

from indexledger._conversions import Day, frame, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.application.queries import performance
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf


class Performance(Handle):
    def stats(self, last: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Returns and risk in percent, indexed by period. Each period ends with the last level up to `last`."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(performance.stats(snapshot, self.id, optional_date(last)), snapshot.position, "period")

    def factsheet(
        self, out: PathLike, last: Day | None = None, *, beside: str | None = None, as_of: AsOf = None
    ) -> None:
        """Write one printable HTML page. `beside` is another index to draw, rebased, beside this one."""
        performance.write_factsheet(self._app.snapshot(as_of, self.id), self.id, out, optional_date(last), beside)
