"""The files for those who track the indices of a family, or of the whole ledger."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from indexledger._conversions import Day, optional_date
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
        ids: str | Sequence[str] | None = None,
        as_of: AsOf = None,
        check: bool = True,
    ) -> "FilesWritten":
        """As `Index.files`, for some indices or a family, and by default for all.

        One failure stops no other index. It raises once all have been tried, unless `check` is false.
        """
        from indexledger.adapters.application.queries.client_files import write_client_files

        snapshot = self._app.snapshot(as_of, None if ids is None else self._app.snapshot().resolve(ids)[0])
        chosen = list(snapshot.catalogue) if ids is None else snapshot.resolve(ids)
        done = write_client_files(snapshot, chosen, optional_date(date), out)
        return done.checked() if check else done
