"""Corrections and registers across indices."""

from collections.abc import Sequence

import pandas as pd

from indexledger._conversions import draft, frame, readings
from indexledger._correction import Correction
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands import registers
from indexledger.adapters.application.commands.cascade import find_proposal
from indexledger.adapters.application.commands.propose_facts import propose_facts
from indexledger.adapters.application.commands.registers import Erased
from indexledger.adapters.application.queries import proposals
from indexledger.adapters.application.queries.status import status, status_table
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.moments import AsOf


class Governance(Handle):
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
        proposed = propose_facts(
            self._app, declared(self._by), indices, rows, why, withdraw=withdraw, reinstate=reinstate, source=source
        )
        return Correction(self._app, self._by, proposed.id)

    def correction(self, id: str) -> Correction:
        find_proposal(Command(self._app.snapshot()), id)
        return Correction(self._app, self._by, id)

    def corrections(self, index: str | None = None, *, status: str | None = None, as_of: AsOf = None) -> pd.DataFrame:
        """Every proposal, indexed by its id. `status` is "open", "approved", "rejected" or "retracted"."""
        snapshot = self._app.snapshot(as_of, index)
        return frame(proposals.list_proposals(snapshot, index, status), snapshot.position, "id")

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
