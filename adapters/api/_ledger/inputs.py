"""Creating indices, and delivering files to many at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from indexledger._conversions import readings
from indexledger._index import Index
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.application import declared
from indexledger.adapters.application.commands import import_facts
from indexledger.adapters.application.commands.create_index import checked_definition, create_index
from indexledger.adapters.application.commands.import_facts import Imported, ImportOptions, OnConflict
from indexledger.adapters.readers.definition_overrides import DefinitionSource, written_definition
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source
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
        """From a TOML file, a dict or a template. Keywords set top-level keys, and `settings` dotted ones."""
        checked = checked_definition(written_definition(definition, template, {**keys, **(settings or {})}))
        return Index(self._app, self._by, create_index(self._app, declared(self._by), checked, template).id)

    def index(self, id: str) -> Index:
        return Index(self._app, self._by, self._app.snapshot().index(id).id)

    def indices(self, *, as_of: AsOf = None) -> list[str]:
        return list(self._app.snapshot(as_of).catalogue)

    def record(
        self,
        kind: str,
        *files: Source,
        indices: Sequence[str] | None = None,
        options: ReadOptions | None = None,
        source: str | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        reinstate: bool = False,
        dry_run: bool = False,
    ) -> Imported:
        """Feed `indices`, or every index that needs the files, in one transaction."""
        how = ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        return import_facts.import_readings(self._app, declared(self._by), indices, readings(kind, files, options), how)
