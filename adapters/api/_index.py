"""Writing to one index."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, BinaryIO

from indexledger._conversions import Day, draft, optional_date, readings
from indexledger._correction import Correction
from indexledger._index_reads import IndexReads
from indexledger.adapters.application.application import App, declared
from indexledger.adapters.application.commands import import_facts, registers
from indexledger.adapters.application.commands import propose as proposing
from indexledger.adapters.application.commands.close_index import Closed, CloseOptions, close_index
from indexledger.adapters.application.commands.import_facts import Imported, ImportOptions, OnConflict, Withdrawn
from indexledger.adapters.application.commands.propose import Proposed
from indexledger.adapters.application.commands.record_ticks import Streamed, stream_ticks
from indexledger.adapters.application.commands.registers import Filed
from indexledger.adapters.files import PathLike, read_document
from indexledger.adapters.readers.definition_overrides import DefinitionSource, rewriting
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.adapters.readers.streams import pieces
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.kinds import Decision
from indexledger.domain.moments import parse_date
from indexledger.domain.people import Actor
from indexledger.domain.tables import Table


class Index(IndexReads):
    """One index of a ledger. Get one from `Ledger.create` or `Ledger.index`. Each write is one transaction."""

    def __init__(self, app: App, by: str | None, id: str) -> None:
        super().__init__(app, id)
        self._by = by

    def __repr__(self) -> str:
        return f"<Index {self.id}>"

    def record(
        self,
        kind: str,
        *files: Source,
        options: ReadOptions | None = None,
        source: str | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        reinstate: bool = False,
        dry_run: bool = False,
    ) -> Imported:
        """Record the facts in files or pandas frames, as `indexledger import` does."""
        how = ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        return import_facts.import_readings(self._app, self._actor, [self.id], readings(kind, files, options), how)

    def withdraw(self, kind: str, *files: Source, reason: str, options: ReadOptions | None = None) -> Withdrawn:
        """Take back facts that no published level used."""
        rows = readings(kind, files, options, withdrawal=True)
        return import_facts.withdraw(self._app, self._actor, self.id, rows, reason)

    def close(self, through: Day | None = None, *, accept: str | None = None, dry_run: bool = False) -> Closed:
        """Publish every calculation day after the last published one: up to `through`, or as far as inputs go."""
        return close_index(self._app, self._actor, self.id, CloseOptions(optional_date(through), accept, dry_run))

    def live(
        self, ticks: PathLike | BinaryIO, *, date: Day | None = None, show: Callable[[Table], None] = lambda _: None
    ) -> Streamed:
        """Record indicative levels from a file or a binary stream of ticks. `show` gets each recorded batch."""
        return stream_ticks(self._app, self._actor, self.id, pieces(ticks), optional_date(date), show)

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
    ) -> Correction:
        """Propose a correction that records the files' facts, or withdraws them."""
        rows, why = readings(kind, files, options, withdrawal=withdraw), draft(reason, documents)
        return self._correction(
            proposing.propose_facts(
                self._app, self._actor, [self.id], rows, why, withdraw=withdraw, reinstate=reinstate, source=source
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

    def terminate(self, last_day: Day, *, reason: str, documents: Sequence[PathLike] = ()) -> Correction:
        """Propose the index's end."""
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
        """Propose a committee decision: "price", "move_adjustment", "disruption" or "resume"."""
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
    ) -> Filed:
        """File a "judgement", "disregarded" input, "review", "complaint", its "outcome", or a "communication"."""
        files = list(map(read_document, documents))
        entry = registers.Entry(register, text, optional_date(date), party, refers_to, files)
        return registers.file_record(self._app, self._actor, self.id, entry)

    @property
    def _actor(self) -> Actor:
        return declared(self._by)

    def _correction(self, proposed: Proposed) -> Correction:
        return Correction(self._app, self._by, proposed.id)
