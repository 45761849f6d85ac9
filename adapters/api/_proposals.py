"""Proposals and register entries for one index, several or a family. `Ledger` has these, and `Index` calls them."""

from collections.abc import Mapping, Sequence
from typing import Any

from indexledger._conversions import Day, Indices, draft, ids_of, optional_date, readings, replaced
from indexledger._correction import Correction
from indexledger.adapters.application.application import App, declared
from indexledger.adapters.application.commands.governance import propose, registers
from indexledger.adapters.application.commands.governance.propose import GivenPrice, Proposed, exact_price
from indexledger.adapters.application.commands.governance.propose_facts import propose_facts
from indexledger.adapters.application.commands.governance.registers import Filed
from indexledger.adapters.files import PathLike, read_document
from indexledger.adapters.readers.definition_overrides import DefinitionSource, rewriting
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.facts.kinds import Decision
from indexledger.domain.moments import parse_date

Documents = Sequence[PathLike]


class Proposals:
    def __init__(self, app: App, by: str | None) -> None:
        self._app, self._by = app, by

    def propose(
        self,
        kind: str,
        *files: Source,
        reason: str,
        indices: "Indices | None" = None,
        withdraw: bool = False,
        reinstate: bool = False,
        options: ReadOptions | None = None,
        source: str | None = None,
        documents: Documents = (),
        replace: "Source | list[Source] | None" = None,
    ) -> Correction:
        """Propose one correction for `indices`, or for every index that the files concern, and the feed.

        `replace` is an earlier file, or a list of them, whose facts it withdraws too.
        """
        rows, why = readings(kind, files, options, withdrawal=withdraw), draft(reason, documents)
        proposed = propose_facts(
            self._app,
            declared(self._by),
            ids_of(indices),
            rows,
            why,
            withdraw=withdraw,
            reinstate=reinstate,
            source=source,
            replace=replaced(kind, replace, options),
        )
        return self._correction(proposed)

    def propose_definition(
        self,
        indices: Indices,
        definition: DefinitionSource | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        reason: str,
        number: int | None = None,
        documents: Documents = (),
    ) -> Correction:
        """Propose to mend a version of each definition, the latest by default, for all the days that it governs."""
        rewrite, why = rewriting(definition, settings or {}), draft(reason, documents)
        return self._correction(
            propose.propose_definition(self._app, declared(self._by), ids_of(indices), rewrite, why, number)
        )

    def amend(
        self,
        indices: Indices,
        definition: DefinitionSource | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        effective: Day,
        reason: str,
        documents: Documents = (),
    ) -> Correction:
        """One amendment of a family, or of several indices: the same dotted keys change in each."""
        rewrite, day, why = rewriting(definition, settings or {}), parse_date(effective), draft(reason, documents)
        return self._correction(
            propose.propose_amendment(self._app, declared(self._by), ids_of(indices), rewrite, day, why)
        )

    def move_amendment(
        self, indices: Indices, effective: Day, to: Day, *, reason: str, documents: Documents = ()
    ) -> Correction:
        """Propose another day for the amendment that would take effect on `effective`."""
        days, why = (parse_date(effective), parse_date(to)), draft(reason, documents)
        return self._correction(propose.propose_new_date(self._app, declared(self._by), ids_of(indices), *days, why))

    def cancel_amendment(
        self, indices: Indices, effective: Day, *, reason: str, documents: Documents = ()
    ) -> Correction:
        """Propose to cancel the amendment that would take effect on `effective`."""
        day, why = parse_date(effective), draft(reason, documents)
        return self._correction(
            propose.propose_new_date(self._app, declared(self._by), ids_of(indices), day, None, why)
        )

    def terminate(self, indices: Indices, last_day: Day, *, reason: str, documents: Documents = ()) -> Correction:
        """One termination of a family, or of several indices, or another day for it."""
        day, why = parse_date(last_day), draft(reason, documents)
        return self._correction(propose.propose_termination(self._app, declared(self._by), ids_of(indices), day, why))

    def cancel_termination(self, indices: Indices, *, reason: str, documents: Documents = ()) -> Correction:
        """Propose to cancel a termination whose day has not come."""
        why = draft(reason, documents)
        return self._correction(propose.propose_termination(self._app, declared(self._by), ids_of(indices), None, why))

    def decide(
        self,
        indices: Indices,
        type: str,
        date: Day,
        *,
        reason: str,
        instrument: str | None = None,
        price: GivenPrice = None,
        to: Day | None = None,
        withdraw: bool = False,
        documents: Documents = (),
    ) -> Correction:
        """As `Index.decide`, in one proposal for a family or for several indices."""
        decision = Decision(parse_date(date), type, instrument, exact_price(price), optional_date(to))
        by, why = declared(self._by), draft(reason, documents)
        return self._correction(
            propose.propose_decision(self._app, by, ids_of(indices), decision, why, withdraw=withdraw)
        )

    def file(
        self,
        indices: Indices,
        register: str,
        text: str,
        *,
        date: Day | None = None,
        party: str | None = None,
        refers_to: str | None = None,
        documents: Documents = (),
        about: str | Sequence[str] = (),
    ) -> Filed:
        """As `Index.file`, in each index of a family or of several."""
        files, people = list(map(read_document, documents)), [about] if isinstance(about, str) else about
        entry = registers.Entry(register, text, optional_date(date), party, refers_to, files, people)
        return registers.file_record(self._app, declared(self._by), ids_of(indices), entry)

    def _correction(self, proposed: Proposed) -> Correction:
        return Correction(self._app, self._by, proposed.id, proposed.notices)
