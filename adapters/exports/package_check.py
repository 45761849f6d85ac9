"""Verifying a package with no ledger."""

from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256

from indexledger.adapters.exports import manifest as names
from indexledger.adapters.exports.manifest import Head
from indexledger.adapters.exports.package_reader import Package
from indexledger.adapters.exports.record_csv import write_item
from indexledger.adapters.exports.signatures import Signature, judge
from indexledger.domain.errors import NotFoundError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.index.intraday_session import side_stream
from indexledger.domain.moments import timestamp
from indexledger.projections.article8.dossier import Dossier
from indexledger.projections.article8.items import ITEMS
from indexledger.projections.verification.levels import NONSENSE
from indexledger.projections.verification.verdicts import Verification, kept_documents, verdict_on

Streams = dict[str, list[Link]]


def check_package(package: Package, trusted_key: str | None) -> tuple[Verification, Streams]:
    """In stages: the signature and the files, then the streams, then the tables. A failed stage is the last."""
    manifest = package.manifest
    signature = package.parsed(names.SIGNATURE, Signature) if names.SIGNATURE in package.members else None
    problems, remarks = judge("The manifest", package.read(names.MANIFEST), signature, trusted_key)
    problems += _file_problems(package)
    if problems:
        return Verification.of([], manifest.position, problems[:50]), {}
    streams = {stream: package.links(stream) for stream in manifest.streams}
    stored = {path.partition("/")[2][:64]: path for path in manifest.files if path.startswith("documents/")}
    intact = {digest for digest, path in stored.items() if manifest.files[path].sha256 == digest}

    def events(stream: str) -> list[Event[Body]]:
        if stream not in streams:
            raise NotFoundError(f"the events of {stream} are not in the package.")
        return [hash_chain.decode(stream, link) for link in streams[stream]]

    verdicts = [verdict_on(stream, links, None, events, lambda _: lambda: intact) for stream, links in streams.items()]
    if all(verdict.status == "ok" for verdict in verdicts):
        problems += _content_problems(package, {stream: events(stream) for stream in streams})
    if not problems:
        remarks.append(
            "The report and the workbook were checked against the manifest, and the CSVs against the events."
        )
    return Verification.of(verdicts, manifest.position, problems, remarks), streams


def _file_problems(package: Package) -> Iterator[str]:
    manifest = package.manifest
    present = package.members.keys() - {names.MANIFEST, names.SIGNATURE}
    needed = {names.REPORT, names.WORKBOOK, *(item.path for item in ITEMS)}
    needed |= set(map(names.events_path, [manifest.index, *manifest.streams]))
    for path in sorted(present | needed | manifest.files.keys()):
        if path not in present:
            yield f"{path} is missing."
        elif path not in manifest.files or not (path in needed or path.startswith("documents/")):
            yield f"{path} was added: it is not part of this package."
        elif (
            package.members[path].file_size != manifest.files[path].size or package.found(path) != manifest.files[path]
        ):
            yield f"{path} was altered: it does not have the hash in the manifest."
    if manifest.index not in manifest.streams:
        yield f"The manifest lists no events of {manifest.index}."


def _content_problems(package: Package, streams: Mapping[str, Sequence[Event[Body]]]) -> Iterator[str]:
    manifest = package.manifest
    for stream, events in streams.items():
        if (head := Head(events[-1].version, events[-1].hash)) != manifest.streams[stream]:
            yield f"{names.events_path(stream)} ends at event {head.version}, which is not the head in the manifest."
    last = max((events[-1] for events in streams.values()), key=lambda event: event.position)
    if (last.position, timestamp(last.recorded_at)) != (manifest.position, manifest.recorded_at):
        yield f"The manifest is of position {manifest.position}, but the events end at {last.position}."
    named = {digest for events in streams.values() for digest in kept_documents(events)}
    for path in manifest.files:
        if path.startswith("documents/") and manifest.files[path].sha256 not in named:
            yield f"{path} was added: no event names it."
    dossier = Dossier(streams[manifest.index], streams.get(side_stream(manifest.index), ()))
    for item in ITEMS:
        digest = sha256()
        try:
            write_item(item, dossier, digest.update)
        except NONSENSE as error:
            yield f"{item.path} cannot be rebuilt from the events: {error}"
        else:
            if digest.hexdigest() != manifest.files[item.path].sha256:
                yield f"{item.path} is not what the events give."
