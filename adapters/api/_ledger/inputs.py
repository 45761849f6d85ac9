"""Creating indices, and delivering files to many at once."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from indexledger._conversions import Day, Indices, frame, ids_of, optional_date, readings
from indexledger._index import Index
from indexledger._index.inputs import Feed
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands.create_index import checked_requests, create_indices
from indexledger.adapters.application.commands.inputs import import_facts
from indexledger.adapters.application.commands.inputs.import_facts import Imported, ImportOptions, OnConflict
from indexledger.adapters.application.commands.inputs.withdraw_facts import Withdrawn, withdraw
from indexledger.adapters.application.queries.reconciling import reconcile_file
from indexledger.adapters.readers.definition_overrides import DefinitionSource
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.moments import AsOf


class Inputs(Handle):
    def create(
        self,
        definition: DefinitionSource | None = None,
        *,
        template: str | None = None,
        settings: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> Index:
        """From a TOML file, a dict or a template. Keywords set top-level keys, and `settings` dotted ones.

        A family's file creates every variant and returns the first. `create_family` returns them all.
        """
        return self.create_family(definition, template=template, settings=settings, **keys)[0]

    def create_family(
        self,
        definition: DefinitionSource | None = None,
        *,
        template: str | None = None,
        settings: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> list[Index]:
        """Every variant of a definition that has `family` and `variants`, all of them or none."""
        requests = checked_requests(definition, template, {**keys, **(settings or {})})
        return [
            Index(self._app, self._by, one.id)
            for one in create_indices(self._app, declared(self._by), requests, template)
        ]

    def family(self, name: str) -> list[Index]:
        """The indices of a family, or of ids with commas between, underlying ones first."""
        return [Index(self._app, self._by, id) for id in self._app.snapshot().resolve(name)]

    def families(self, *, as_of: AsOf = None) -> dict[str, list[str]]:
        return self._app.snapshot(as_of).families

    @property
    def feed(self) -> Feed:
        """To read the feed's rows and events, and to record or withdraw rows there."""
        return Feed(self._app, self._by, FEED)

    def index(self, id: str) -> Index:
        return Index(self._app, self._by, self._app.snapshot().index(id).id)

    def indices(self, *, as_of: AsOf = None) -> list[str]:
        return list(self._app.snapshot(as_of).catalogue)

    def record(
        self,
        kind: str,
        *files: Source,
        indices: "Indices | None" = None,
        options: ReadOptions | None = None,
        source: str | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        reinstate: bool = False,
        dry_run: bool = False,
    ) -> Imported:
        """Give the files to `indices` or a family, or else to the feed, from which each index copies what it needs."""
        how = ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        return import_facts.import_readings(
            self._app, declared(self._by), ids_of(indices), readings(kind, files, options), how
        )

    def reconcile(
        self,
        indices: Indices,
        theirs: Source,
        *,
        tolerance_bp: float = 0,
        view: str = "published",
        options: ReadOptions | None = None,
        as_of: AsOf = None,
        first: Day | None = None,
        holdings: bool = False,
    ) -> pd.DataFrame:
        """As `Index.reconcile`, for several indices or a family, each of which has a column in `theirs`."""
        snapshot = self._app.snapshot(as_of, ids := ids_of(indices))
        found = reconcile_file(
            snapshot, ids, theirs, options or ReadOptions(),
            tolerance_bp=tolerance_bp, view=view, first=optional_date(first), holdings=holdings,
        )  # fmt: skip
        return frame(found.differences, snapshot.position, "date")

    def withdraw(
        self,
        kind: str,
        *files: Source,
        reason: str,
        indices: "Indices | None" = None,
        options: ReadOptions | None = None,
    ) -> Withdrawn:
        """Take back facts that no published level used: from `indices` or a family, or else from the feed."""
        return withdraw(
            self._app, declared(self._by), ids_of(indices), readings(kind, files, options, withdrawal=True), reason
        )
