"""The records of one index, of several or of the whole ledger as a package, and the extract for one person."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, groupby

from indexledger.adapters.application.all_indices import Progress
from indexledger.adapters.application.application import App
from indexledger.adapters.application.evidence.verify import erased_since, verify_stream
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.exports import report
from indexledger.adapters.exports.package.manifest import PACKAGE_FORMAT, REPORT, Head, Manifest
from indexledger.adapters.exports.package.spool import spooled
from indexledger.adapters.exports.package.writer import PackageWriter, new_package
from indexledger.adapters.exports.signatures import private_key
from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.store import documents
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Document, LevelsPublished, PricesRecorded, RecordFiled
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.index.intraday_session import side_stream
from indexledger.domain.moments import AsOf
from indexledger.domain.people import checked_name
from indexledger.domain.results import Result
from indexledger.domain.suggestions import suggestion
from indexledger.domain.tables import Table
from indexledger.projections.article8 import extract
from indexledger.projections.article8.csv_bytes import pieces
from indexledger.projections.article8.scope import WHOLE, Scope
from indexledger.projections.history.on_demand import mapped
from indexledger.projections.verification.verdicts import Verification, kept_documents

Ids = str | Sequence[str] | None
"""An id, several, or a family's name. None is the whole ledger."""

_BYTES_AT_ONCE = 2**18
_WITHOUT_DOCUMENTS = (PricesRecorded.TOPIC, LevelsPublished.TOPIC)


class Exported(Result, frozen=True):
    index: str
    """The ids that were asked for, with commas between."""
    file: str
    streams: list[str]
    signed: bool
    position: int


def export(
    snapshot: Snapshot,
    ids: Ids,
    out: PathLike,
    key: PathLike | None = None,
    progress: Progress = lambda *_: None,
    *,
    first: dt.date | None = None,
    last: dt.date | None = None,
    without_documents: bool = False,
    person: str | None = None,
) -> Exported:
    """The indices, their intraday levels, those that they are built on, and the server's log.

    The feed holds rows that no index used, so only a package of the whole ledger with its documents has it. With
    `person`, the package is only that person's calls and messages. A record that fails to verify is refused.
    """
    if first and last and first > last:
        raise InvalidInputError(f"The period is empty: {first} is after {last}.")
    signer, scope = None if key is None else private_key(key), Scope(first, last, not without_documents)
    asked = list(snapshot.catalogue) if ids is None else snapshot.resolve(ids)
    if not asked:
        raise RefusedError(f"{snapshot.database.name} holds no index to export.")
    if person is not None:
        manifest = _manifest(snapshot, [], scope, person=checked_name(person), indices=asked)
    else:
        indices = _with_underlyings(snapshot, asked)
        streams = [stream for id in indices for stream in (id, side_stream(id))]
        streams += [ACCESS_STREAM, FEED] if ids is None and scope.documents else [ACCESS_STREAM]
        manifest = _manifest(snapshot, list(filter(snapshot.head, streams)), scope, indices=indices, asked=asked)
    with new_file(out) as draft, new_package(draft, manifest, signer) as package:
        named = _add_streams(snapshot, package, manifest, progress) if person is None else {}
        named |= {} if person is None else _add_extract(snapshot, package, manifest, asked)
        _add_documents(snapshot, package, [named[digest] for digest in sorted(named)])
    return Exported(",".join(asked), str(out), list(manifest.streams), signer is not None, snapshot.position)


def snapshot_for(app: App, as_of: AsOf, ids: Ids) -> Snapshot:
    """A date ends in the time zone of the first index that is named."""
    return app.snapshot(as_of, None if ids is None or as_of is None else app.snapshot().resolve(ids)[0])


def _with_underlyings(snapshot: Snapshot, asked: Sequence[str]) -> list[str]:
    found = list(asked)
    for id in found:
        found += [one for one in snapshot.index(id).underlyings if one not in found]
    return found


def _manifest(
    snapshot: Snapshot,
    streams: Sequence[str],
    scope: Scope = WHOLE,
    *,
    indices: Sequence[str],
    asked: Sequence[str] = (),
    person: str | None = None,
) -> Manifest:
    """Its position is that of the last command that the package holds, so that later ones change no byte."""
    heads = {stream: head for stream in streams or indices if (head := snapshot.head(stream))}
    latest = max(heads.values(), key=lambda head: head.position)
    return Manifest(
        format=PACKAGE_FORMAT,
        index=asked[0] if len(asked) == 1 else None,
        indices=() if person else tuple(indices),
        person=person,
        position=latest.position,
        recorded_at=latest.recorded_at,
        software=SOFTWARE,
        first_day=scope.first,
        last_day=scope.last,
        without_documents=not scope.documents,
        streams={stream: Head(heads[stream].version, heads[stream].hash) for stream in streams},
        files={},
    )


def _add_streams(
    snapshot: Snapshot, package: PackageWriter, manifest: Manifest, progress: Progress
) -> dict[str, Document]:
    """Gives the documents that the streams name."""
    named: dict[str, Document] = {}
    checked: set[str] = set()

    @contextmanager
    def added(stream: str) -> Iterator[Sequence[Link]]:
        if stream not in manifest.streams:
            yield []
            return
        with spooled(
            snapshot.recorder.each_link(stream, last=snapshot.version(stream)), package.zipped.folder
        ) as links:
            events = mapped(partial(hash_chain.decode, stream), links)
            Verification.of([verify_stream(snapshot, stream, checked, on_demand=events)], snapshot.position).checked()
            package.add_events(stream, links)
            if manifest.scope.documents:
                named.update(_documents(snapshot, stream, links))
            yield links

    with added(FEED), added(ACCESS_STREAM) as access:
        if access:
            package.add_server(access)
    for done, id in enumerate(manifest.indices):
        progress(done, len(manifest.indices))
        with added(id) as links, added(side_stream(id)) as intraday:
            package.add_index(id, links, intraday)
    if manifest.index is None:
        package.add_overview()
    return named


def _documents(snapshot: Snapshot, stream: str, links: Sequence[Link]) -> dict[str, Document]:
    kept = kept_documents(hash_chain.decode(stream, link) for link in links if link.topic not in _WITHOUT_DOCUMENTS)
    return _available(snapshot, stream, {digest: document for digest, (document, _) in kept.items()})


def _add_documents(snapshot: Snapshot, package: PackageWriter, named: Sequence[Document]) -> None:
    """Small ones are fetched together, since each daily delivery is one."""
    ends = accumulate(document.size for document in named)
    for _, group in groupby(zip(ends, named, strict=True), key=lambda pair: pair[0] // _BYTES_AT_ONCE):
        some = [document for _, document in group]
        with snapshot.database.reading() as connection:
            found = dict(documents.fetch(connection, [document.sha256 for document in some]))
        for document in some:
            package.add_document(document, found.get(document.sha256) or snapshot.document(document.sha256))


def _available(snapshot: Snapshot, stream: str, named: dict[str, Document]) -> dict[str, Document]:
    if gone := named.keys() & erased_since(snapshot, stream):
        raise RefusedError(
            f"{named[min(gone)].name} was erased after this position. Export as of a later one, or --without-documents."
        )
    with snapshot.database.reading() as connection:
        if gone := documents.withheld(connection, named):
            raise RefusedError(
                f"This ledger was restored from a package that lacked {named[min(gone)].name}. "
                "Export it --without-documents."
            )
    return named


def _add_extract(
    snapshot: Snapshot, package: PackageWriter, manifest: Manifest, ids: Sequence[str]
) -> dict[str, Document]:
    person, rows, parties = manifest.person or "", [], set()
    named: dict[str, Document] = {}
    for id in ids:
        snapshot.require_whole(id)
        erased, own = snapshot.index(id).erased, []
        for event, record in extract.communications(snapshot.events_of(id, [RecordFiled.TOPIC])):
            parties |= {record.party or event.by.name, event.by.name}
            if extract.took_part(person, event, record) and manifest.scope.holds(record.date):
                rows.append(extract.row(event, record, erased))
                own += [one for one in record.documents if one.sha256 not in erased and manifest.scope.documents]
        named |= _available(snapshot, id, {one.sha256: one for one in own})
    if not rows:
        hint = suggestion(person, sorted(parties - {person})) or "Check the name and the period."
        raise NotFoundError(f"No call or message with {person} is on record. {hint}")
    package.add_tables(None, [extract.EXTRACT], ((extract.EXTRACT, piece) for piece in pieces(iter(rows))))
    table = Table(tuple(extract.EXTRACT.columns), rows)
    package.zipped.add(REPORT, report.page_of("extract.html", manifest, records=table.records()))
    return named
