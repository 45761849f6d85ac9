"""The files for those who track an index."""

from typing import TYPE_CHECKING

from indexledger._conversions import Day, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.client_files import FilesWritten


class ClientFiles(Handle):
    def files(self, out: PathLike, date: Day | None = None, *, as_of: AsOf = None) -> "FilesWritten":
        """Write a day's levels, closing, opening, pro forma and actions files into a folder, with a manifest."""
        from indexledger.adapters.application.queries.client_files import write_client_files

        return write_client_files(self._app.snapshot(as_of, self.id), [self.id], optional_date(date), out)
