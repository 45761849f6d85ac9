"""Opening a package, which is untrusted input. Nothing in it is written to disk, imported or run."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import TypeVar

import msgspec

from indexledger.adapters.exports import manifest as names
from indexledger.adapters.exports.manifest import Line, Manifest, Member
from indexledger.adapters.files import LARGEST_DOCUMENT_BYTES, PathLike
from indexledger.domain.errors import InvalidInputError, UnsupportedError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.hash_chain import FORMAT, Link
from indexledger.projections.verification.levels import NONSENSE

T = TypeVar("T")

_MOST_MEMBERS = 500_000
_LARGEST = {"records": 16 * 2**30, "events": 2 * 2**30, "documents": LARGEST_DOCUMENT_BYTES}
_LARGEST_OTHER = 128 * 2**20
_SMALL = 2**22
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError)


class _Format(msgspec.Struct):
    format: int


class Package:
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self.name, self._archive = name, archive
        members = [member for member in archive.infolist() if not _is_plain_folder(member)]
        self.members = {member.filename: member for member in members}
        if len(members) > _MOST_MEMBERS or len(self.members) < len(members):
            raise InvalidInputError(f"{name} holds too many files, or two with one name.")
        if problems := [problem for member in members for problem in _problems(member)]:
            raise InvalidInputError(f"{name} holds files that no package may have.", problems[:20])
        if names.MANIFEST not in self.members:
            raise InvalidInputError(f"{name} is not a package: {names.MANIFEST} is missing.")
        if (stated := self.parsed(names.MANIFEST, _Format).format) != FORMAT:
            raise UnsupportedError(f"{name} has format {stated}, and this release reads {FORMAT}. Upgrade indexledger.")
        self.manifest = self.parsed(names.MANIFEST, Manifest)

    def read(self, path: str) -> bytes:
        return b"".join(self._pieces(path))

    def parsed(self, path: str, type_: type[T]) -> T:
        try:
            return msgspec.json.decode(self.read(path), type=type_)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InvalidInputError(f"{self.name}: {path} cannot be read: {error}.") from None

    def found(self, path: str) -> Member:
        digest = sha256()
        for piece in self._pieces(path):
            digest.update(piece)
        return Member(digest.hexdigest(), self.members[path].file_size)

    def links(self, stream: str) -> list[Link]:
        links, path, decoder = [], names.events_path(stream), msgspec.json.Decoder(Line)
        for number, text in enumerate(self.read(path).removesuffix(b"\n").split(b"\n"), start=1):
            try:
                line = decoder.decode(text)
            except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
                raise InvalidInputError(f"{self.name}: {path}, line {number} is not an event: {error}.") from None
            if line.topic not in hash_chain.TOPICS:
                raise UnsupportedError(f"{self.name}: {path}, line {number} has the unknown topic {line.topic[:80]!r}.")
            links.append(_with_lookup_key(stream, Link(line.version, line.topic, bytes(line.event), line.hash, None)))
        return links

    def _pieces(self, path: str) -> Iterator[bytes]:
        try:
            with self._archive.open(self.members[path]) as stream:
                while piece := stream.read(_SMALL):
                    yield piece
        except _DAMAGE as error:
            raise InvalidInputError(f"{self.name}: {path} is damaged ({error}).") from None


@contextmanager
def open_package(path: PathLike) -> Iterator[Package]:
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE as error:
        raise InvalidInputError(f"{path} cannot be opened as a package: {getattr(error, 'strerror', error)}.") from None
    with archive:
        yield Package(str(path), archive)


def _is_plain_folder(member: zipfile.ZipInfo) -> bool:
    return member.filename in ("records/", "events/", "documents/") and not member.file_size


def _problems(member: zipfile.ZipInfo) -> Iterator[str]:
    path, size = member.filename, member.file_size
    if not names.MEMBER.fullmatch(member.orig_filename):
        yield f"{path[:200]!r} was added: it is not a name that a package uses."
    elif size > _LARGEST.get(path.partition("/")[0], _LARGEST_OTHER):
        yield f"{path} is too large: {size:,} bytes."
    elif size > max(_SMALL, member.compress_size * names.LARGEST_RATIO):
        yield f"{path} is too large for its packed size: {size:,} bytes from {member.compress_size:,}."
    elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        yield f"{path} is packed in an unknown way."


def _with_lookup_key(stream: str, link: Link) -> Link:
    """A link that cannot be decoded is left for the check of the chain to name."""
    try:
        return link._replace(needed_until=hash_chain.lookup_key(hash_chain.decode(stream, link).data.needed_until))
    except NONSENSE:
        return link
