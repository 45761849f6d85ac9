"""Opening a package, which is untrusted input. Nothing in it is written to disk, imported or run."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any, TypeVar

import msgspec

from indexledger.adapters.exports.formats import decoded, require_known_format
from indexledger.adapters.exports.package import manifest as names
from indexledger.adapters.exports.package.manifest import Line, Manifest, Member
from indexledger.adapters.files import LARGEST_DOCUMENT_BYTES, PathLike
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.hash_chain import Link
from indexledger.projections.verification.levels import NONSENSE

T = TypeVar("T")

_MOST_MEMBERS = 500_000
_LARGEST = {"records": 16 * 2**30, "events": 2 * 2**30, "documents": LARGEST_DOCUMENT_BYTES}
_LARGEST_OTHER = 128 * 2**20
_SMALL = _READ_BYTES = 2**22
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
        # A newer format may have other names, so its number is read first.
        if names.MANIFEST in self.members and not any(_problems(self.members[names.MANIFEST])):
            require_known_format(name, self.parsed(names.MANIFEST, _Format).format, names.PACKAGE_FORMAT)
        if problems := [problem for member in members for problem in _problems(member)]:
            raise InvalidInputError(f"{name} holds files that no package may have.", problems[:20])
        if names.MANIFEST not in self.members:
            raise InvalidInputError(f"{name} is not a package: {names.MANIFEST} is missing.")
        self.manifest = self.parsed(names.MANIFEST, Manifest)

    def read(self, path: str) -> bytes:
        return b"".join(self._pieces(path))

    def parsed(self, path: str, type_: type[T]) -> T:
        return decoded(f"{self.name}: {path}", self.read(path), type_)

    def found(self, path: str) -> Member:
        digest = sha256()
        for piece in self._pieces(path):
            digest.update(piece)
        return Member(digest.hexdigest(), self.members[path].file_size)

    def lines(self, path: str) -> Iterator[bytes]:
        with self._opened(path) as stream:
            yield from io.BufferedReader(stream, _READ_BYTES)

    def links(self, stream: str) -> list[Link]:
        """None, if the manifest does not list the stream."""
        path = names.events_path(stream)
        texts = enumerate(self.lines(path), start=1) if stream in self.manifest.streams else ()
        lines = (decoded(f"{self.name}: {path}, line {number}", text, Line) for number, text in texts)
        return [_with_lookup_key(stream, Link(x.version, x.topic, bytes(x.event), x.hash, None)) for x in lines]

    def _pieces(self, path: str) -> Iterator[bytes]:
        with self._opened(path) as stream:
            while piece := stream.read(_READ_BYTES):
                yield piece

    @contextmanager
    def _opened(self, path: str) -> Iterator[Any]:
        try:
            with self._archive.open(self.members[path]) as stream:
                yield stream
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
    return bool(names.FOLDER.fullmatch(member.filename)) and not member.file_size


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
