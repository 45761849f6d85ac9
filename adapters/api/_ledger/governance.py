"""Corrections and registers across indices."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from indexledger._conversions import Day, draft, frame, readings, replaced
from indexledger._correction import Correction
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands.governance import propose, registers
from indexledger.adapters.application.commands.governance.cascade import find_proposal
from indexledger.adapters.application.commands.governance.propose import Proposed
from indexledger.adapters.application.commands.governance.propose_facts import propose_facts
from indexledger.adapters.application.commands.governance.registers import Erased
from indexledger.adapters.application.queries.governance import proposals
from indexledger.adapters.application.queries.governance.status import Check, check, status, status_table
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.definition_overrides import rewriting
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.moments import AsOf, parse_date


class Governance(Handle):
    def propose(
        self,
        kind: str,
        *files: Source,
        reason: str,
        indices: str | Sequence[str] | None = None,
        withdraw: bool = False,
        reinstate: bool = False,
        options: ReadOptions | None = None,
        source: str | None = None,
        documents: Sequence[PathLike] = (),
        replace: "Source | list[Source] | None" = None,
    ) -> Correction:
        """Propose one correction for `indices`, or for every index that the files concern, and the feed.

        `replace` is an earlier file, or a list of them, whose facts it withdraws too.
        """
        rows, why = readings(kind, files, options, withdrawal=withdraw), draft(reason, documents)
        proposed = propose_facts(
            self._app,
            declared(self._by),
            indices,
            rows,
            why,
            withdraw=withdraw,
            reinstate=reinstate,
            source=source,
            replace=replaced(kind, replace, options),
        )
        return self._correction(proposed)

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

    def check(self, indices: str | Sequence[str] | None = None, *, as_of: AsOf = None) -> Check:
        """False if a level that is due has not been published, or something is overdue. It says who, and why."""
        return check(status(self._app.snapshot(as_of), indices))

    def amend(
        self,
        indices: str | Sequence[str],
        *,
        settings: Mapping[str, Any],
        effective: Day,
        reason: str,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """One amendment of a family, or of several indices: the same dotted keys change in each."""
        rewrite, day, why = rewriting(None, settings), parse_date(effective), draft(reason, documents)
        return self._correction(propose.propose_amendment(self._app, declared(self._by), indices, rewrite, day, why))

    def propose_definition(
        self,
        indices: str | Sequence[str],
        *,
        settings: Mapping[str, Any],
        reason: str,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """One correction of the latest definitions of a family, or of several indices."""
        rewrite, why = rewriting(None, settings), draft(reason, documents)
        return self._correction(propose.propose_definition(self._app, declared(self._by), indices, rewrite, why))

    def terminate(
        self, indices: str | Sequence[str], last_day: Day, *, reason: str, documents: Sequence[PathLike] = ()
    ) -> Correction:
        """One termination of a family, or of several indices."""
        day, why = parse_date(last_day), draft(reason, documents)
        return self._correction(propose.propose_termination(self._app, declared(self._by), indices, day, why))

    def document(self, sha256: str) -> bytes:
        """An original input file, or another stored document."""
        return self._app.snapshot().document(sha256)

    def erase(self, sha256: str, *, reason: str) -> Erased:
        """Erase a register's document, such as one with a complainant's personal data. The erasure is recorded."""
        return registers.erase_document(self._app, declared(self._by), sha256, reason)

    def _correction(self, proposed: Proposed) -> Correction:
        return Correction(self._app, self._by, proposed.id, proposed.notices)
