"""One index's records as a package."""

from collections.abc import Iterator, Mapping

from msgspec import Struct

from indexledger.adapters.application.all_indices import Progress
from indexledger.adapters.application.evidence.verify import erased_since, verify_stream
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.exports.package_writer import write_package
from indexledger.adapters.exports.signatures import private_key
from indexledger.adapters.files import PathLike, new_file
from indexledger.domain.errors import RefusedError
from indexledger.domain.index.events import Body, Document, Event
from indexledger.domain.index.intraday_session import side_stream
from indexledger.domain.moments import timestamp
from indexledger.projections.article8.dossier import Dossier
from indexledger.projections.verification.verdicts import Verification, kept_documents


class Exported(Struct, frozen=True):
    index: str
    file: str
    streams: list[str]
    signed: bool
    position: int


def export(
    snapshot: Snapshot, id: str, out: PathLike, key: PathLike | None = None, progress: Progress = lambda *_: None
) -> Exported:
    """The index, its intraday levels and the indices that it is built on. A record that fails to verify is refused."""
    signer = None if key is None else private_key(key)
    streams = [id, *filter(snapshot.head, [side_stream(id)])]
    index = snapshot.index(id)
    while index.definition.underlying is not None:
        index = snapshot.index(index.definition.underlying)
        streams.append(index.id)
    with new_file(out) as draft:
        Verification.of([verify_stream(snapshot, stream) for stream in streams], snapshot.position).checked()
        events = {stream: snapshot.events(stream) for stream in streams}
        links = {stream: snapshot.recorder.links(stream, last=snapshot.version(stream)) for stream in streams}
        last = max((each[-1] for each in events.values()), key=lambda event: event.position)
        dossier = Dossier(events[id], events.get(side_stream(id), ()))
        stamp = (last.position, timestamp(last.recorded_at))
        write_package(draft, dossier, links, _documents(snapshot, events), stamp, signer, progress)
    return Exported(id, str(out), streams, signer is not None, snapshot.position)


def _documents(snapshot: Snapshot, streams: Mapping[str, list[Event[Body]]]) -> Iterator[tuple[Document, bytes]]:
    kept: dict[str, Document] = {}
    for stream, events in sorted(streams.items()):
        own = {digest: document for digest, (document, _) in kept_documents(events).items()}
        if gone := own.keys() & erased_since(snapshot, stream):
            raise RefusedError(f"{own[min(gone)].name} was erased after this position. Export as of a later one.")
        kept |= own
    return ((kept[digest], snapshot.document(digest)) for digest in sorted(kept))
