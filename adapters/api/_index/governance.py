"""Corrections, amendments, decisions and registers of one index."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import msgspec
import pandas as pd

from indexledger._conversions import Day, draft, frame, optional_date, readings, replaced
from indexledger._correction import Correction
from indexledger._index.handle import Handle
from indexledger.adapters.application.commands.governance import propose as proposing
from indexledger.adapters.application.commands.governance import registers
from indexledger.adapters.application.commands.governance.propose import Proposed
from indexledger.adapters.application.commands.governance.propose_facts import propose_facts
from indexledger.adapters.application.commands.governance.registers import Filed
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries.governance import status
from indexledger.adapters.application.queries.governance.notices import rebalance_notice
from indexledger.adapters.application.queries.governance.status import IndexStatus
from indexledger.adapters.files import PathLike, read_document
from indexledger.adapters.readers.definition_overrides import DefinitionSource, rewriting
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Decision
from indexledger.domain.moments import AsOf, parse_date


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
        rows, why = readings(kind, files, options, withdrawal=withdraw), draft(reason, documents)
        return self._correction(
            propose_facts(
                self._app,
                self._actor,
                [self.id],
                rows,
                why,
                withdraw=withdraw,
                reinstate=reinstate,
                source=source,
                replace=replaced(kind, replace, options),
            )
        )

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
        rewrite, why = rewriting(definition, settings or {}), draft(reason, documents)
        return self._correction(proposing.propose_definition(self._app, self._actor, self.id, rewrite, why, number))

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
        rewrite, why = rewriting(definition, settings or {}), draft(reason, documents)
        day = parse_date(effective)
        return self._correction(proposing.propose_amendment(self._app, self._actor, self.id, rewrite, day, why))

    def move_amendment(self, effective: Day, to: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose another day for the amendment that would take effect on `effective`."""
        days, why = (parse_date(effective), parse_date(to)), draft(reason, documents)
        return self._correction(proposing.propose_new_date(self._app, self._actor, self.id, *days, why))

    def cancel_amendment(self, effective: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose to cancel the amendment that would take effect on `effective`."""
        day, why = parse_date(effective), draft(reason, documents)
        return self._correction(proposing.propose_new_date(self._app, self._actor, self.id, day, None, why))

    def cancel_termination(self, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose to cancel a termination whose day has not come."""
        why = draft(reason, documents)
        return self._correction(proposing.propose_termination(self._app, self._actor, self.id, None, why))

    def terminate(self, last_day: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose the index's end, or another day for it."""
        day, why = parse_date(last_day), draft(reason, documents)
        return self._correction(proposing.propose_termination(self._app, self._actor, self.id, day, why))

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
        try:
            exact = None if price is None else Decimal(str(price))
        except InvalidOperation:
            raise InvalidInputError(f"The price {price!r} is not a number.") from None
        decision, why = Decision(parse_date(date), type, instrument, exact, optional_date(to)), draft(reason, documents)
        return self._correction(
            proposing.propose_decision(self._app, self._actor, self.id, decision, why, withdraw=withdraw)
        )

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
        files = list(map(read_document, documents))
        entry = registers.Entry(
            register, text, optional_date(date), party, refers_to, files, [about] if isinstance(about, str) else about
        )
        return registers.file_record(self._app, self._actor, self.id, entry)

    def definition(self, number: int | None = None, *, as_of: AsOf = None) -> dict[str, Any]:
        """A version of the definition, the latest by default, with every default written out."""
        version = index_details.definition(self._app.snapshot(as_of, self.id), self.id, number)
        table: dict[str, Any] = msgspec.to_builtins(version.definition)
        return table

    def records(self, register: str | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """The entries in the registers, indexed by their id."""
        snapshot = self._app.snapshot(as_of, self.id)
        return frame(registers.records(snapshot, self.id, register), snapshot.position, "id")

    def rebalance_notice(self, date: Day | None = None, *, html: bool = False, as_of: AsOf = None) -> str:
        """The next rebalance's additions and deletions as of a published day, in Markdown or as a web page."""
        found = rebalance_notice(self._app.snapshot(as_of, self.id), self.id, optional_date(date))
        return found.html() if html else found.markdown()

    def status(self, *, as_of: AsOf = None) -> IndexStatus:
        """The last close, what is missing, and what waits for whom."""
        return status.status(self._app.snapshot(as_of, self.id), self.id)[0]

    def _correction(self, proposed: Proposed) -> Correction:
        return Correction(self._app, self._by, proposed.id, proposed.notices)
