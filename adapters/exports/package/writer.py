"""Writing a package, one index at a time. Nothing in it depends on when or where it is written."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path

import msgspec
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from indexledger.adapters.collector import seldom_collected
from indexledger.adapters.exports import report
from indexledger.adapters.exports.checker import checker_page
from indexledger.adapters.exports.package import manifest as names
from indexledger.adapters.exports.package.excerpts import Excerpt
from indexledger.adapters.exports.package.manifest import Line, Manifest
from indexledger.adapters.exports.package.workbook import workbook
from indexledger.adapters.exports.package.zip_writer import ZipWriter, new_zip
from indexledger.adapters.exports.signatures import sign
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import STATE_TOPICS
from indexledger.domain.index.events import Body, Document, Event
from indexledger.domain.index.hash_chain import Link
from indexledger.projections.article8.csv_bytes import lines
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.stored_index import StoredIndex
from indexledger.projections.article8.tables import SERVER_ITEMS, IndexTables, Pieces, server_pieces
from indexledger.projections.history.on_demand import mapped
from indexledger.projections.history.publications import PUBLICATION_TOPICS


class PackageWriter:
    def __init__(self, zipped: ZipWriter, manifest: Manifest, signed: bool) -> None:
        self.zipped, self._manifest, self._signed = zipped, manifest, signed
        self._server: list[Excerpt] = []
        self.summaries: list[report.Summary] = []

    def add_events(self, stream: str, links: Sequence[Link]) -> None:
        path = names.events_path(stream)
        for link in links:
            line = Line(link.version, link.topic, link.hash, msgspec.Raw(link.state))
            self.zipped.write(path, msgspec.json.encode(line) + b"\n")
        self.zipped.close(path)

    def add_server(self, links: Sequence[Link]) -> None:
        """Before the indices, whose reports point to these tables."""
        self._server = self.add_tables(None, SERVER_ITEMS, server_pieces(links, self._manifest.scope))

    def add_index(self, id: str, links: Sequence[Link], intraday: Sequence[Link]) -> None:
        manifest, events = self._manifest, mapped(partial(hash_chain.decode, id), links)
        made = IndexTables(manifest.format, links, intraday, events, manifest.scope)
        tables = self.add_tables(id, made.items, made.pieces()) + self._server
        page, summary = report.of_index(manifest, _reported(made.dossier, events), tables, signed=self._signed)
        self.summaries.append(summary)
        self.zipped.add(manifest.page(id, names.REPORT), page)
        # A page and a workbook each leave every level behind in cycles, which would otherwise add up.
        gc.collect(1)
        self.zipped.add(manifest.page(id, names.WORKBOOK), workbook(id, manifest.recorded_at, tables))
        gc.collect(1)

    def add_overview(self) -> None:
        page = report.overview(self._manifest, self.summaries, self._server, signed=self._signed)
        self.zipped.add(names.REPORT, page)

    def add_document(self, document: Document, content: bytes) -> None:
        self.zipped.add(names.document_path(document), content)

    def add_tables(self, index: str | None, items: Iterable[Item], pieces: Pieces) -> list[Excerpt]:
        tables = {item.name: Excerpt(item, self._manifest.table(index, item)) for item in items}
        for item, piece in pieces:
            table = tables[item.name]
            self.zipped.write(table.path, piece[1] if table.count else lines([item.columns]) + piece[1])
            table.add(piece)
        written = [table for table in tables.values() if table.count or not table.item.optional]
        for table in written:
            self.zipped.write(table.path, b"" if table.count else lines([table.item.columns]))
            self.zipped.close(table.path)
        return written


@contextmanager
def new_package(path: Path, manifest: Manifest, key: Ed25519PrivateKey | None) -> Iterator[PackageWriter]:
    """The manifest's `files` are filled in at the end."""
    with seldom_collected(), new_zip(path) as zipped:
        yield PackageWriter(zipped, manifest, key is not None)
        zipped.add(names.CHECKER, checker_page().encode())
        listing = _laid_out(msgspec.structs.replace(manifest, files=dict(zipped.members)))
        zipped.add(names.MANIFEST, listing)
        if key is not None:
            zipped.add(names.SIGNATURE, _laid_out(sign(key, listing)))


def _reported(index: StoredIndex, events: Sequence[Event[Body]]) -> list[Event[Body]]:
    """The events that a report reads."""
    injected = (event.version for event in index.events if event.clock == "injected")
    versions = {*index.versions_of(*STATE_TOPICS, *PUBLICATION_TOPICS), *islice(injected, 1)}
    return [events[version - 1] for version in sorted(versions)]


def _laid_out(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"
