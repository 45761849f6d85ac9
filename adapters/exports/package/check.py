"""Verifying a package of any released format, with no ledger."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from hashlib import sha256

from indexledger.adapters.collector import seldom_collected
from indexledger.adapters.exports.package import manifest as names
from indexledger.adapters.exports.package.manifest import Head
from indexledger.adapters.exports.package.reader import Package
from indexledger.adapters.exports.signatures import Signature, judge
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.errors import LedgerError, NotFoundError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.index.intraday_session import index_of, side_stream
from indexledger.domain.moments import timestamp
from indexledger.projections.article8.csv_bytes import lines, parsed
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.scope import WHOLE
from indexledger.projections.article8.tables import CONTRADICTIONS, SERVER_ITEMS, IndexTables, Pieces, server_pieces
from indexledger.projections.verification.levels import NONSENSE
from indexledger.projections.verification.verdicts import Verdict, Verification, kept_documents, verdict_on

_MOST_PROBLEMS = 50


def check_package(package: Package, trusted_key: str | None) -> Verification:
    """In stages: the signature and the files, then the streams, then the tables. Only the first that fails is told."""
    manifest = package.manifest
    signature = package.parsed(names.SIGNATURE, Signature) if names.SIGNATURE in package.members else None
    problems, remarks = judge("The manifest", package.read(names.MANIFEST), signature, trusted_key)
    problems += _listing_problems(package)
    contents = _Contents(package)
    # Unpacking and hashing release the interpreter's lock, so the files are checked beside their contents.
    with seldom_collected(), ThreadPoolExecutor(1) as pool:
        altered = pool.submit(lambda: list(_altered_files(package)))
        try:
            if not problems:
                contents.check()
        except LedgerError:
            if not altered.result():
                raise
        problems += altered.result()
    if problems:
        return Verification.of([], manifest.position, problems[:_MOST_PROBLEMS])
    return Verification.of(contents.verdicts, manifest.position, contents.problems, remarks + contents.remarks)


def _listing_problems(package: Package) -> Iterator[str]:
    manifest = package.manifest
    present = package.members.keys() - {names.MANIFEST, names.SIGNATURE}
    for path in sorted({*present, *manifest.files, *map(names.events_path, manifest.streams)}):
        if path not in present:
            yield f"{path} is missing."
        elif path not in manifest.files:
            yield f"{path} was added: it is not part of this package."
    indices = {index_of(stream) for stream in manifest.streams} - {FEED, ACCESS_STREAM}
    for id in sorted({*filter(None, [manifest.index]), *manifest.indices, *indices} - manifest.streams.keys()):
        yield f"The manifest lists no events of {id}."
    if manifest.format == 1 and (
        manifest.index is None or manifest.indices or manifest.scope != WHOLE or manifest.person
    ):
        yield "The manifest does not have the fields of format 1."
    elif manifest.person and (manifest.streams or manifest.indices):
        yield "The manifest is that of an extract, but lists streams."
    elif manifest.format > 1 and not manifest.person and (indices != set(manifest.indices) or not indices):
        yield "The manifest's indices are not those of its streams."


def _altered_files(package: Package) -> Iterator[str]:
    for path, listed in sorted(package.manifest.files.items()):
        if path in package.members and (
            package.members[path].file_size != listed.size or package.found(path) != listed
        ):
            yield f"{path} was altered: it does not have the hash in the manifest."


class _Contents:
    """What the files say, held against each other. Only a few streams are in memory at a time."""

    def __init__(self, package: Package) -> None:
        self._package, self._manifest = package, package.manifest
        self._links = lru_cache(maxsize=4)(package.links)
        self._events = lru_cache(maxsize=4)(self._decoded)
        self._stored = {path.partition("/")[2][:64]: path for path in self._manifest.files if _is_document(path)}
        self._expected = {names.REPORT, *map(names.events_path, self._manifest.streams)}
        self._expected |= {names.WORKBOOK} if self._manifest.format == 1 else {names.CHECKER}
        self._last = (0, "")
        self.verdicts: list[Verdict] = []
        self.problems: list[str] = []
        self.remarks: list[str] = []

    def check(self) -> None:
        manifest = self._manifest
        if manifest.person:
            self.remarks.append("This extract has no events, so only its manifest and signature were checked.")
            return
        self.verdicts = [
            verdict_on(stream, self._links(stream), None, self._events, lambda named: lambda: self._intact(named))
            for stream in manifest.streams
        ]
        if any(verdict.status != "ok" for verdict in self.verdicts):
            return
        for stream in manifest.streams:
            self._check_stream(stream)
        if self._last != (manifest.position, manifest.recorded_at):
            self.problems.append(
                f"The manifest is of position {manifest.position}, but the events end at {self._last[0]}."
            )
        for path in sorted(self._expected ^ manifest.files.keys()):
            why = "no event names it" if _is_document(path) else "it is not part of this package"
            self.problems.append(f"{path} is missing." if path in self._expected else f"{path} was added: {why}.")
        if not self.problems:
            self.remarks += self._limits()

    def _limits(self) -> Iterator[str]:
        manifest = self._manifest
        yield "The report and the workbook were checked against the manifest, and the CSVs against the events."
        if manifest.first_day or manifest.last_day:
            period = f"{manifest.first_day or 'the start'} to {manifest.last_day or 'the end'}"
            yield f"The tables are limited to the days from {period}. The events are whole."
        if manifest.without_documents:
            yield "The package was made without its documents, so they were not checked."

    def _decoded(self, stream: str) -> list[Event[Body]]:
        if stream not in self._manifest.streams and stream != FEED:
            raise NotFoundError(f"the events of {stream} are not in the package.")
        return [hash_chain.decode(stream, link) for link in self._links(stream)]

    def _intact(self, named: Collection[str]) -> Collection[str]:
        if self._manifest.without_documents:
            return named
        return {one for one in named if one in self._stored and self._manifest.files[self._stored[one]].sha256 == one}

    def _check_stream(self, stream: str) -> None:
        manifest, events = self._manifest, self._events(stream)
        if not events or Head(events[-1].version, events[-1].hash) != manifest.streams[stream]:
            path = names.events_path(stream)
            self.problems.append(f"{path} ends at event {len(events)}, which is not the head in the manifest.")
            if not events:
                return
        self._last = max(self._last, (events[-1].position, timestamp(events[-1].recorded_at)))
        self._expected |= {self._stored[digest] for digest in kept_documents(events) if digest in self._stored}
        if stream == ACCESS_STREAM:
            self._check_tables(None, SERVER_ITEMS, server_pieces(self._links(stream), manifest.scope))
        elif stream == manifest.index or stream in manifest.indices:
            self._expected |= {manifest.page(stream, names.REPORT), manifest.page(stream, names.WORKBOOK)}
            links: Sequence[Link] = self._links(stream)
            tables = IndexTables(manifest.format, links, self._links(side_stream(stream)), events, manifest.scope)
            self._check_tables(tables, tables.items, tables.pieces())

    def _check_tables(self, tables: IndexTables | None, items: Sequence[Item], pieces: Pieces) -> None:
        id, files = tables.dossier.id if tables else None, self._manifest.files
        digests, filled = {item.name: sha256(lines([item.columns])) for item in items}, set()
        paths = {item.name: self._manifest.table(id, item) for item in items}
        try:
            for item, (_, content) in pieces:
                digests[item.name].update(content)
                filled.add(item.name)
        except NONSENSE as error:
            self._expected |= files.keys() & paths.values()
            self.problems.append(
                f"The tables in {self._manifest.folder(id)} cannot be rebuilt from the events: {error}"
            )
            return
        for item in (item for item in items if item.name in filled or not item.optional):
            self._expected.add(path := paths[item.name])
            if path not in files or digests[item.name].hexdigest() == files[path].sha256:
                continue
            if tables is None or item.name not in CONTRADICTIONS:
                self.problems.append(f"{path} is not what the events give.")
            elif contradiction := self._contradiction(tables, item, path):
                self.problems.append(f"{path} is not what the events give: {contradiction}.")
            elif self._manifest.software == SOFTWARE:
                self.problems.append(f"{path} is not what the events give: this very release writes other bytes.")
            else:
                self.remarks.append(
                    f"{path} is not, letter for letter, what this release would write. Nothing in it contradicts the "
                    "events or the calculation, but only a signature shows that its words are unchanged and complete."
                )

    def _contradiction(self, tables: IndexTables, item: Item, path: str) -> str | None:
        ours = (row for _, (_, text) in tables.calculated([item]) for row in parsed(_text_lines([text])))
        theirs = parsed(_text_lines(self._package.lines(path)))
        try:
            if next(theirs, None) != list(item.columns):
                return "its columns differ"
            return CONTRADICTIONS[item.name](tables.dossier, theirs, ours)
        except (csv.Error, *NONSENSE):
            return "a row cannot be read"


def _text_lines(pieces: Iterable[bytes]) -> Iterator[str]:
    return (line for piece in pieces for line in io.StringIO(piece.decode(), newline=""))


def _is_document(path: str) -> bool:
    return path.startswith("documents/")
