"""Corrections, amendments, decisions and registers of one index."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import msgspec
import pandas as pd

from indexledger._conversions import Day, frame, optional_date
from indexledger._correction import Correction
from indexledger._index.handle import Handle
from indexledger._proposals import Proposals
from indexledger.adapters.application.commands.governance import registers
from indexledger.adapters.application.commands.governance.registers import Filed
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries.governance import status
from indexledger.adapters.application.queries.governance.notices import rebalance_notice
from indexledger.adapters.application.queries.governance.status import IndexStatus
from indexledger.adapters.files import PathLike
from indexledger.adapters.readers.definition_overrides import DefinitionSource
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.moments import AsOf


class Governance(Handle):
    def propose(
        self,
        kind: str,
        *files: Source,
        reason: str,
        withdraw: bool = False,
        reinstate: bool = False,
        options: ReadOptions | None = None,
        source: str | None = None,
        documents: Sequence[PathLike] = (),
        replace: "Source | list[Source] | None" = None,
    ) -> Correction:
        """Propose a correction that records the files' facts, or withdraws them.

        `replace` is an earlier file, or a list of them, whose facts it withdraws too.
        """
        return self._proposals.propose(
            kind, *files, reason=reason, indices=[self.id], withdraw=withdraw, reinstate=reinstate, options=options,
            source=source, documents=documents, replace=replace,
        )  # fmt: skip

    def propose_definition(
        self,
        definition: DefinitionSource | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        reason: str,
        number: int | None = None,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """Propose to mend a version of the definition, the latest by default, for all the days that it governs."""
        return self._proposals.propose_definition(
            self.id, definition, settings=settings, reason=reason, number=number, documents=documents
        )

    def amend(
        self,
        definition: DefinitionSource | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        effective: Day,
        reason: str,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """Propose a new version of the definition: a whole one, or the latest with some dotted keys changed."""
        return self._proposals.amend(
            self.id, definition, settings=settings, effective=effective, reason=reason, documents=documents
        )

    def move_amendment(self, effective: Day, to: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose another day for the amendment that would take effect on `effective`."""
        return self._proposals.move_amendment(self.id, effective, to, reason=reason, documents=documents)

    def cancel_amendment(self, effective: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose to cancel the amendment that would take effect on `effective`."""
        return self._proposals.cancel_amendment(self.id, effective, reason=reason, documents=documents)

    def cancel_termination(self, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose to cancel a termination whose day has not come."""
        return self._proposals.cancel_termination(self.id, reason=reason, documents=documents)

    def terminate(self, last_day: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose the index's end, or another day for it."""
        return self._proposals.terminate(self.id, last_day, reason=reason, documents=documents)

    def decide(
        self,
        type: str,
        date: Day,
        *,
        reason: str,
        instrument: str | None = None,
        price: Decimal | float | str | None = None,
        to: Day | None = None,
        withdraw: bool = False,
        documents: Sequence[PathLike] = (),
    ) -> Correction:
        """Propose a committee decision: "price", "move_adjustment", "disruption", "resume", "last_quoted",
        "remove" or "rebalance".
        """
        return self._proposals.decide(
            self.id, type, date, reason=reason, instrument=instrument, price=price, to=to, withdraw=withdraw,
            documents=documents,
        )  # fmt: skip

    def file(
        self,
        register: str,
        text: str,
        *,
        date: Day | None = None,
        party: str | None = None,
        refers_to: str | None = None,
        documents: Sequence[PathLike] = (),
        about: str | Sequence[str] = (),
    ) -> Filed:
        """File an entry in one of the registers that `indexledger record` lists. `about` names a complaint's people."""
        return self._proposals.file(
            self.id, register, text, date=date, party=party, refers_to=refers_to, documents=documents, about=about
        )

    def definition(self, number: int | None = None, *, as_of: AsOf = None) -> dict[str, Any]:
        """A version of the definition, the latest by default, with every default written out."""
        version = index_details.definition(self._app.snapshot(as_of, self.id), self.id, number)
        table: dict[str, Any] = msgspec.to_builtins(version.definition)
        return table

    def records(self, register: str | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The entries in the registers, indexed by their id."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(registers.records(snapshot, self.id, register), snapshot.position, "id")

    def notice(self, date: Day | None = None, *, html: bool = False, as_of: AsOf = None) -> str:
        """The next rebalance's additions and deletions as of a published day, in Markdown or as a web page."""
        found = rebalance_notice(self._app.snapshot(as_of, self.id), self.id, optional_date(date))
        return found.html() if html else found.markdown()

    rebalance_notice = notice

    def status(self, *, as_of: AsOf = None) -> IndexStatus:
        """The last close, what is missing, and what waits for whom."""
        return status.status(self._app.snapshot(as_of, self.id), self.id)[0]

    @property
    def _proposals(self) -> Proposals:
        return Proposals(self._app, self._by)
