"""The files for those who track the indices of a family, or of the whole ledger."""

from typing import TYPE_CHECKING

from indexledger._conversions import Day, Indices, ids_under_either, optional_date
from indexledger._ledger.handle import Handle
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.client_files import FilesWritten


class ClientFiles(Handle):
    def files(
        self,
        out: PathLike,
        date: Day | None = None,
        *,
        indices: "Indices | None" = None,
        as_of: AsOf = None,
        check: bool = True,
        ids: "Indices | None" = None,
    ) -> "FilesWritten":
        """As `Index.files`, for some indices or a family, and by default for all. `ids` is another name for `indices`.

        One failure stops no other index. It raises once all have been tried, unless `check` is false.
        """
        from indexledger.adapters.application.queries.client_files import write_client_files

        chosen = ids_under_either(indices, ids)
        done = write_client_files(self._app.snapshot(as_of, chosen), chosen, optional_date(date), out)
        return done.checked() if check else done
