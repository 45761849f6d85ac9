"""A ledger, and what spans its indices."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

import pandas as pd

from indexledger._conversions import Day, draft, frame, optional_date, readings
from indexledger._correction import Correction
from indexledger._index import Index
from indexledger.adapters.application import all_indices, users
from indexledger.adapters.application.all_indices import ClosedAll
from indexledger.adapters.application.application import App, Clock, declared
from indexledger.adapters.application.commands import import_facts, rebuild_checkpoints, registers
from indexledger.adapters.application.commands import propose as proposing
from indexledger.adapters.application.commands.approve_or_reject import find_proposal
from indexledger.adapters.application.commands.close_index import CloseOptions
from indexledger.adapters.application.commands.create_index import checked_definition, create_index
from indexledger.adapters.application.commands.import_facts import Imported, ImportOptions, OnConflict
from indexledger.adapters.application.commands.registers import Erased
from indexledger.adapters.application.evidence import backup_restore
from indexledger.adapters.application.evidence import seal as sealing
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries import proposals
from indexledger.adapters.application.queries.status import status, status_table
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.application.workers import Workers
from indexledger.adapters.extras import require_web
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.definition_overrides import DefinitionSource, written_definition
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.moments import AsOf
from indexledger.projections.verification.verdicts import Verification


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
        return cls(App(_located(location), create=create, clock=clock), by)

    @classmethod
    def restore(
        cls, package: PathLike, location: PathLike | None = None, *, public_key: PathLike | None = None
    ) -> Self:
        """Verify an exported package, make a new ledger of it, and open that."""
        backup_restore.restore(package, _located(location), public_key)
        return cls.open(location)

    @classmethod
    def demo(cls, location: PathLike | None = None) -> Self:
        """Make a new ledger with every template on generated data, and open it."""
        from indexledger.adapters.demo.story import build_demo

        build_demo(_located(location))
        return cls.open(location)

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
        return import_facts.import_readings(self._app, declared(self._by), indices, readings(kind, files, options), how)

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
        done = all_indices.close_all(self._app, declared(self._by), options, workers=Workers(workers, scheduler))
        return done.checked() if check else done

    def correction(self, id: str) -> Correction:
        find_proposal(Command(self._app.snapshot()), id)
        return Correction(self._app, self._by, id)

    def corrections(self, index: str | None = None, *, status: str | None = None, as_of: AsOf = None) -> pd.DataFrame:
        """Every proposal, indexed by its id. `status` is "open", "approved" or "rejected"."""
        snapshot = self._app.snapshot(as_of, index)
        return frame(proposals.list_proposals(snapshot, index, status), snapshot.position, "id")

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
        self,
        *,
        as_of: AsOf = None,
        seal: PathLike | None = None,
        public_key: PathLike | None = None,
        workers: int = 1,
        scheduler: str | None = None,
        check: bool = True,
    ) -> Verification:
        """Verify every index, and that the ledger extends a `seal`. A failure raises, unless `check` is false."""
        found = all_indices.verify(self._app, None, as_of, workers=Workers(workers, scheduler))
        found = sealing.held_against_seal(self._app, found, None, seal, public_key)
        return found.checked() if check else found

    def seal(self, out: PathLike, *, key: PathLike, as_of: AsOf = None) -> sealing.Sealed:
        """Sign the head of every stream into a small file, to be kept elsewhere."""
        return sealing.seal(self._app.snapshot(as_of), key, out)

    def copy(self, to: PathLike) -> backup_restore.Copied:
        """Copy the whole ledger to a new SQLite file or an empty PostgreSQL database. Others may write meanwhile."""
        return backup_restore.copy(self._app, to)

    def backup(self, out: PathLike) -> backup_restore.Copied:
        """A backup is a copy in a SQLite file."""
        return self.copy(out)

    def rebuild(self) -> rebuild_checkpoints.Rebuilt:
        """Drop all saved state, and make it again from the events."""
        return rebuild_checkpoints.rebuild(self._app, declared(self._by))

    def add_user(self, name: str, role: str) -> str:
        """Add an "auditor", "operator" or "approver" of the server, and return their token."""
        return users.add_user(self._app, declared(self._by), name, role).token

    def revoke_user(self, name: str) -> None:
        users.revoke_user(self._app, declared(self._by), name)

    def users(self) -> pd.DataFrame:
        """Everyone who has or had a token."""
        return frame(users.list_users(self._app), self.position)

    def serve(self, host: str = "127.0.0.1", port: int = 8000) -> None:
        """Run the console and the HTTP API until interrupted."""
        require_web()
        from indexledger.adapters.web.server import run_server

        run_server(self._app, host, port, print)


def _located(location: PathLike | None) -> PathLike:
    return location if location is not None else os.environ.get("INDEXLEDGER_URL") or "ledger.db"
