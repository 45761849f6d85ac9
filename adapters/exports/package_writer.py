"""Writing a package. Nothing in it depends on when or where it is written."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

import msgspec
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from indexledger.adapters.exports import manifest as names
from indexledger.adapters.exports.manifest import Head, Line, Manifest, Member
from indexledger.adapters.exports.record_csv import write_item
from indexledger.adapters.exports.report import report
from indexledger.adapters.exports.signatures import sign
from indexledger.adapters.exports.workbook import workbook
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.index.events import Document
from indexledger.domain.index.hash_chain import FORMAT, Link
from indexledger.projections.article8.dossier import Dossier
from indexledger.projections.article8.items import ITEMS

_UNIX = 3


def write_package(
    path: Path,
    dossier: Dossier,
    streams: Mapping[str, Sequence[Link]],
    documents: Iterable[tuple[Document, bytes]],
    last: tuple[int, str],
    key: Ed25519PrivateKey | None,
    progress: Callable[[int, int], None],
) -> Manifest:
    """`last` is the position and time of the last command that any of the streams holds."""
    heads = {stream: Head(links[-1].version, links[-1].hash) for stream, links in sorted(streams.items())}
    manifest = Manifest(FORMAT, dossier.index.id, *last, SOFTWARE, heads, {})
    with zipfile.ZipFile(path, "w") as archive:
        zipped = _Zip(archive, manifest.files)
        tables = []
        for done, item in enumerate(ITEMS):
            progress(done, len(ITEMS))
            with zipped.member(item.path) as write:
                tables.append(write_item(item, dossier, write))
        zipped.add(names.REPORT, report(manifest, dossier, tables, signed=key is not None))
        zipped.add(names.WORKBOOK, workbook(manifest, tables))
        for stream in heads:
            with zipped.member(names.events_path(stream)) as write:
                for link in streams[stream]:
                    write(
                        msgspec.json.encode(Line(link.version, link.topic, link.hash, msgspec.Raw(link.state))) + b"\n"
                    )
        for document, content in documents:
            zipped.add(names.document_path(document), content)
        listing = _laid_out(manifest)
        zipped.add(names.MANIFEST, listing)
        if key is not None:
            zipped.add(names.SIGNATURE, _laid_out(sign(key, listing)))
    return manifest


def _laid_out(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"


class _Zip:
    def __init__(self, archive: zipfile.ZipFile, listed: dict[str, Member]) -> None:
        self._archive, self._listed = archive, listed

    def add(self, name: str, content: bytes) -> None:
        packs_too_well = len(content) > len(zlib.compress(content, 1)) * names.LARGEST_RATIO // 10
        with self.member(name, zipfile.ZIP_STORED if packs_too_well else zipfile.ZIP_DEFLATED) as write:
            write(content)

    @contextmanager
    def member(self, name: str, packing: int = zipfile.ZIP_DEFLATED) -> Iterator[Callable[[bytes], None]]:
        about, digest = zipfile.ZipInfo(name), sha256()
        about.compress_type, about.create_system, about.external_attr = packing, _UNIX, 0o100644 << 16
        with self._archive.open(about, "w", force_zip64=name.endswith((".csv", ".jsonl"))) as stream:

            def write(content: bytes) -> None:
                digest.update(content)
                stream.write(content)

            yield write
        self._listed[name] = Member(digest.hexdigest(), about.file_size)
