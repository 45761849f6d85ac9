"""What a whole ledger shows to an auditor."""

from indexledger._conversions import Day, Indices, ids_of, optional_date
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.evidence import backup_restore
from indexledger.adapters.application.evidence import seal as sealing
from indexledger.adapters.application.evidence.export import Exported, export, snapshot_for
from indexledger.adapters.application.workers import Workers
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf
from indexledger.projections.verification.verdicts import Verification


class Evidence(Handle):
    def verify(
        self,
        indices: "Indices | None" = None,
        *,
        as_of: AsOf = None,
        seal: PathLike | None = None,
        public_key: PathLike | None = None,
        time_stamp_root: PathLike | None = None,
        workers: int = 1,
        scheduler: str | None = None,
        check: bool = True,
    ) -> Verification:
        """Verify some indices, a family or all, and that they extend a `seal`. A failure raises, if `check` is true."""
        found = sealing.verify_ledger(
            self._app, ids_of(indices), as_of, seal, public_key, time_stamp_root, workers=Workers(workers, scheduler)
        )
        return found.checked() if check else found

    def seal(
        self, out: PathLike, *, key: PathLike, as_of: AsOf = None, time_stamp: str | None = None
    ) -> sealing.Sealed:
        """Sign the head of every stream into a small file, to be kept elsewhere.

        `time_stamp` is the URL of an RFC 3161 authority that is to attest the time.
        """
        return sealing.seal(self._app.snapshot(as_of), key, out, time_stamp)

    def export(
        self,
        out: PathLike,
        indices: "Indices | None" = None,
        *,
        key: PathLike | None = None,
        as_of: AsOf = None,
        first: Day | None = None,
        last: Day | None = None,
        without_documents: bool = False,
        person: str | None = None,
    ) -> Exported:
        """As `Index.export`, for several indices, a family or the whole ledger."""
        ids = ids_of(indices)
        return export(
            snapshot_for(self._app, as_of, ids), ids, out, key, first=optional_date(first), last=optional_date(last),
            without_documents=without_documents, person=person,
        )  # fmt: skip

    def copy(self, to: PathLike) -> backup_restore.Copied:
        """Copy the whole ledger to a new SQLite file or an empty PostgreSQL database. Others may write meanwhile."""
        return backup_restore.copy(self._app, to)

    def backup(self, out: PathLike) -> backup_restore.Copied:
        """A backup is a copy in a SQLite file."""
        return self.copy(out)
