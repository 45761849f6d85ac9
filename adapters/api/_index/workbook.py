"""An index's calculation in live formulas."""

from typing import TYPE_CHECKING

from indexledger._conversions import Day, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.workbook import WorkbookWritten


class Workbook(Handle):
    def workbook(
        self, out: PathLike, first: Day | None = None, last: Day | None = None, *, as_of: AsOf = None
    ) -> "WorkbookWritten":
        """Write an xlsx file that redoes the levels from `first` to `last` in formulas over their inputs."""
        from indexledger.adapters.application.queries.workbook import write_workbook

        snapshot = self._app.snapshot(as_of, self.id)
        return write_workbook(snapshot, self.id, out, optional_date(first), optional_date(last))
