"""Corrections and registers across indices."""

import pandas as pd

from indexledger._conversions import Day, Indices, frame, ids_of, optional_date
from indexledger._correction import Correction
from indexledger._ledger.handle import Handle
from indexledger._proposals import Proposals
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands.governance import registers
from indexledger.adapters.application.commands.governance.cascade import find_proposal
from indexledger.adapters.application.commands.governance.registers import Erased
from indexledger.adapters.application.queries.governance import proposals
from indexledger.adapters.application.queries.governance.status import Check, check, status, status_table
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.moments import AsOf


class Governance(Handle, Proposals):
    def correction(self, id: str) -> Correction:
        find_proposal(Command(self._app.snapshot()), id)
        return Correction(self._app, self._by, id)

    def corrections(
        self,
        index: str | None = None,
        *,
        status: str | None = None,
        first: Day | None = None,
        last: Day | None = None,
        as_of: AsOf = None,
    ) -> pd.DataFrame:
        """Every proposal, indexed by its id. `status` is "open", "approved", "rejected" or "retracted".

        `first` and `last` limit the day, in UTC, on which it was proposed.
        """
        snapshot = self._app.snapshot(as_of, index)
        found = proposals.list_proposals(snapshot, index, status, optional_date(first), optional_date(last))
        return frame(found, snapshot.position, "id")

    def status(self, indices: "Indices | None" = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Each index's last close, what is missing, and what waits for whom."""
        snapshot = self._app.snapshot(as_of, ids := ids_of(indices))
        return frame(status_table(status(snapshot, ids)), snapshot.position, "index")

    def check(self, indices: "Indices | None" = None, *, as_of: AsOf = None) -> Check:
        """False if a level that is due has not been published, or something is overdue. It says who, and why."""
        return check(status(self._app.snapshot(as_of, ids := ids_of(indices)), ids))

    def document(self, sha256: str) -> bytes:
        """An original input file, or another stored document."""
        return self._app.snapshot().document(sha256)

    def erase(self, sha256: str, *, reason: str) -> Erased:
        """Erase a register's document, such as one with a complainant's personal data. The erasure is recorded."""
        return registers.erase_document(self._app, declared(self._by), sha256, reason)
