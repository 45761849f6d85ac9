"""What a whole ledger shows to an auditor."""

from indexledger._ledger.handle import Handle
from indexledger.adapters.application import all_indices
from indexledger.adapters.application.evidence import backup_restore
from indexledger.adapters.application.evidence import seal as sealing
from indexledger.adapters.application.workers import Workers
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf
from indexledger.projections.verification.verdicts import Verification


class Evidence(Handle):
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
