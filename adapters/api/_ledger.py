"""A ledger, and what spans its indices."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

import pandas as pd

from indexledger._correction import Correction
from indexledger._frames import Day, draft, frame, optional_date, readings
from indexledger._index import Index
from indexledger.adapters.application import batch, importing, proposal_views, proposing, published, registers
from indexledger.adapters.application.app import App, Clock, declared
from indexledger.adapters.application.batch import ClosedAll, Verification, Workers
from indexledger.adapters.application.closing import CloseOptions
from indexledger.adapters.application.command import Command
from indexledger.adapters.application.creating import checked_definition, create_index
from indexledger.adapters.application.deciding import find_proposal
from indexledger.adapters.application.importing import Imported, ImportOptions, OnConflict
from indexledger.adapters.application.registers import Erased
from indexledger.adapters.application.status import status, status_table
from indexledger.adapters.definition_sources import DefinitionSource, written_definition
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.reading import Source
from indexledger.domain.moments import AsOf


class Ledger:
    """Open one with `Ledger.open`. It is safe to share between threads."""

    def __init__(self, app: App, by: str | None) -> None:
        self._app, self._by = app, by

    @classmethod
    def open(
        cls,
        location: PathLike | None = None,
        *,
        create: bool = False,
        by: str | None = None,
        clock: Clock | None = None,
    ) -> Self:
        """`location` is a SQLite file or a PostgreSQL URL: by default INDEXLEDGER_URL, or else ledger.db.

        `by` is who acts: by default INDEXLEDGER_USER, or else the operating-system user.
        `clock` is for tests and demonstrations. Every event that it times says so.
        """
        declared(by)
        where = location if location is not None else os.environ.get("INDEXLEDGER_URL") or "ledger.db"
        return cls(App(where, create=create, clock=clock), by)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Ledger {self._app.database.name}>"

    def close(self) -> None:
        """Release the database. To publish levels, see `close_all` and `Index.close`."""
        self._app.close()

    def acting_as(self, name: str) -> Self:
        """The same open ledger, for another person."""
        return type(self)(self._app, declared(name).name)

    @property
    def position(self) -> int:
        """The position of the last command."""
        return self._app.snapshot().position

    def create(
        self,
        definition: DefinitionSource | None = None,
        *,
        template: str | None = None,
        settings: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> Index:
        """From a TOML file, a dict or a template. Keywords set top-level keys, and `settings` dotted ones."""
        checked = checked_definition(written_definition(definition, template, {**keys, **(settings or {})}))
        return Index(self._app, self._by, create_index(self._app, declared(self._by), checked, template).id)

    def index(self, id: str) -> Index:
        return Index(self._app, self._by, self._app.snapshot().index(id).id)

    def indices(self, *, as_of: AsOf = None) -> list[str]:
        return list(self._app.snapshot(as_of).catalogue)

    def record(
        self,
        kind: str,
        *files: Source,
        indices: Sequence[str] | None = None,
        options: ReadOptions | None = None,
        source: str | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        reinstate: bool = False,
        dry_run: bool = False,
    ) -> Imported:
        """Feed `indices`, or every index that needs the files, in one transaction."""
        how = ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        return importing.import_readings(self._app, declared(self._by), indices, readings(kind, files, options), how)

    def propose(
        self,
        kind: str,
        *files: Source,
        reason: str,
        indices: Sequence[str] | None = None,
        withdraw: bool = False,
        reinstate: bool = False,
        options: ReadOptions | None = None,
        source: str | None = None,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """Propose one correction for `indices`, or for every index that the files concern."""
        rows, why = readings(kind, files, options, withdrawal=withdraw), draft(reason, documents)
        proposed = proposing.propose_facts(
            self._app, declared(self._by), indices, rows, why, withdraw=withdraw, reinstate=reinstate, source=source
        )
        return Correction(self._app, self._by, proposed.id)

    def close_all(
        self,
        through: Day | None = None,
        *,
        accept: str | None = None,
        dry_run: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
        check: bool = True,
    ) -> ClosedAll:
        """One failure stops no other index. It raises once all have been tried, unless `check` is false."""
        options = CloseOptions(optional_date(through), accept, dry_run)
        done = batch.close_all(self._app, declared(self._by), options, workers=Workers(workers, scheduler))
        return done.checked() if check else done

    def correction(self, id: str) -> Correction:
        find_proposal(Command(self._app.snapshot()), id)
        return Correction(self._app, self._by, id)

    def corrections(self, index: str | None = None, *, status: str | None = None, as_of: AsOf = None) -> pd.DataFrame:
        """Every proposal, indexed by its id. `status` is "open", "approved" or "rejected"."""
        snapshot = self._app.snapshot(as_of, index)
        return frame(proposal_views.list_proposals(snapshot, index, status), snapshot.position, "id")

    def publications(self, since: int = 0, *, as_of: AsOf = None, exact: bool = False) -> pd.DataFrame:
        """Every level published after position `since`, revisions included."""
        snapshot = self._app.snapshot(as_of)
        return frame(published.feed(snapshot, since), snapshot.position, exact=exact)

    def status(self, *, as_of: AsOf = None) -> pd.DataFrame:
        """Each index's last close, what is missing, and what waits for whom."""
        snapshot = self._app.snapshot(as_of)
        return frame(status_table(status(snapshot)), snapshot.position, "index")

    def document(self, sha256: str) -> bytes:
        """An original input file, or another stored document."""
        return self._app.snapshot().document(sha256)

    def erase(self, sha256: str, *, reason: str) -> Erased:
        """Erase a register's document, such as one with a complainant's personal data. The erasure is recorded."""
        return registers.erase_document(self._app, declared(self._by), sha256, reason)

    def verify(
        self, *, as_of: AsOf = None, workers: int = 1, scheduler: str | None = None, check: bool = True
    ) -> Verification:
        """Verify every index. A failure raises, unless `check` is false."""
        verification = batch.verify(self._app, None, as_of, workers=Workers(workers, scheduler))
        return verification.checked() if check else verification
