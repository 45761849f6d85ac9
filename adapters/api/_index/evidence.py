"""What an index shows to an auditor."""

from indexledger._conversions import Day, optional_date
from indexledger._index.handle import Handle
from indexledger.adapters.application.evidence.export import Exported, export
from indexledger.adapters.application.evidence.seal import verify_ledger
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
        time_stamp_root: PathLike | None = None,
        check: bool = True,
    ) -> Verification:
        """Check the chain and the procedure, and rebuild every level. A failure raises, unless `check` is false."""
        found = verify_ledger(self._app, self.id, as_of, seal, public_key, time_stamp_root)
        return found.checked() if check else found

    def export(
        self,
        out: PathLike,
        *,
        key: PathLike | None = None,
        as_of: AsOf = None,
        first: Day | None = None,
        last: Day | None = None,
        without_documents: bool = False,
        person: str | None = None,
    ) -> Exported:
        """Write the Article 8 records as one zip, signed if a private `key` is given.

        `first` and `last` limit the tables. With `person`, it holds only that person's calls and messages.
        """
        return export(
            self._app.snapshot(as_of, self.id),
            self.id,
            out,
            key,
            first=optional_date(first),
            last=optional_date(last),
            without_documents=without_documents,
            person=person,
        )
