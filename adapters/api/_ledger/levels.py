"""The levels of many indices."""

from collections.abc import Callable
from typing import BinaryIO

import pandas as pd

from indexledger._conversions import Day, Indices, frame, ids_of, ids_under_either, optional_date
from indexledger._ledger.handle import Handle
from indexledger.adapters.application import all_indices
from indexledger.adapters.application.all_indices import ClosedAll
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands import rebuild_checkpoints
from indexledger.adapters.application.commands.close_index import CloseOptions
from indexledger.adapters.application.commands.record_ticks import Streamed, stream_ticks_to_all
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.workers import Workers
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.streams import pieces
from indexledger.domain.moments import AsOf
from indexledger.domain.tables import Table


class Levels(Handle):
    def close_all(
        self,
        through: Day | None = None,
        *,
        indices: "Indices | None" = None,
        accept: str | None = None,
        dry_run: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
        check: bool = True,
        only: "Indices | None" = None,
    ) -> ClosedAll:
        """One failure stops no other index. It raises once all have been tried, unless `check` is false.

        `indices` is some of them or a family, and by default all. `only` is another name for it.
        """
        options = CloseOptions(optional_date(through), accept, dry_run)
        done = all_indices.close_all(
            self._app,
            declared(self._by),
            options,
            only=ids_under_either(indices, only),
            workers=Workers(workers, scheduler),
        )
        return done.checked() if check else done

    def live(
        self,
        indices: Indices,
        ticks: PathLike | BinaryIO,
        *,
        date: Day | None = None,
        show: Callable[[str, Table], None] = lambda *_: None,
    ) -> list[Streamed]:
        """As `Index.live`, for several indices on one stream. An underlying's levels feed those built on it."""
        return stream_ticks_to_all(
            self._app, declared(self._by), ids_of(indices), pieces(ticks), optional_date(date), show
        )

    def levels(
        self,
        indices: Indices,
        first: Day | None = None,
        last: Day | None = None,
        *,
        view: str = "published",
        as_of: AsOf = None,
        exact: bool = False,
    ) -> pd.DataFrame:
        """As `Index.levels`, for several indices or a family. The column `index` names each."""
        snapshot = self._app.snapshot(as_of, ids := ids_of(indices))
        table = published.levels_by_index(snapshot, ids, optional_date(first), optional_date(last), view)
        return frame(table, snapshot.position, "date", exact=exact)

    def publications(self, since: int = 0, *, as_of: AsOf = None, exact: bool = False) -> pd.DataFrame:
        """Every level published after position `since`, revisions included."""
        snapshot = self._app.snapshot(as_of)
        return frame(published.feed(snapshot, since), snapshot.position, exact=exact)

    def rebuild(self) -> rebuild_checkpoints.Rebuilt:
        """Drop all saved state, and make it again from the events."""
        return rebuild_checkpoints.rebuild(self._app, declared(self._by))
