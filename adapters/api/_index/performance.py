"""An index's returns and risk."""

import pandas as pd

from indexledger._conversions import Day, OneIndex, frame, ids_of, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.application.queries import performance
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf
from indexledger.projections.reports.performance import FIGURES, seam_warning, stats_table


class Performance(Handle):
    def stats(self, last: Day | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Returns and risk in percent, indexed by period. Each period ends with the last level up to `last`.

        `attrs["notes"]` warns if the inherited levels end far from the start level.
        """
        snapshot = self._app.snapshot(as_of, self.id)
        points = performance.points(snapshot, self.id, optional_date(last))
        table = frame(stats_table(points), snapshot.position, "period")
        table.attrs["notes"] = list(filter(None, [seam_warning(points)]))
        return table.astype({**dict.fromkeys(FIGURES, float), "back_tested": "boolean", "inherited": "boolean"})

    def factsheet(
        self, out: PathLike, last: Day | None = None, *, beside: "OneIndex | None" = None, as_of: AsOf = None
    ) -> None:
        """Write one printable HTML page. `beside` is another index to draw, rebased, beside this one."""
        performance.write_factsheet(
            self._app.snapshot(as_of, self.id), self.id, out, optional_date(last), ids_of(beside)
        )
