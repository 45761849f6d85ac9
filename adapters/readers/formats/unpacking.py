"""Getting at a file's bytes: from a path, and out of gzip and zip."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError

_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError)
_WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_NOT_DATA = (".md", ".pdf", ".html", ".htm", ".png", ".jpg")
_DEEPEST = 2


def loaded(source: str | os.PathLike[str] | Upload, limit: int = limits.FILE_BYTES) -> Upload:
    if not isinstance(source, Upload):
        try:
            with Path(source).open("rb") as file:
                if os.fstat(file.fileno()).st_size > limit:
                    raise limits.past_limit(str(source), "bytes", limit)
                source = Upload(Path(source).name, file.read(limit + 1))
        except (OSError, ValueError) as error:
            raise InvalidInputError(f"{source} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(source.content) > limit:
        raise limits.past_limit(source.name, "bytes", limit)
    return source


def is_zip(content: bytes) -> bool:
    return content[:4] in (b"PK\x03\x04", b"PK\x05\x06")


def unpacked(file: Upload) -> list[Upload]:
    """The data files in an archive, or else the file itself. A workbook is not an archive."""
    try:
        found = list(_Unpacker(file.name).files(file, 0))
    except _DAMAGE as error:
        raise InvalidInputError(f"{file.name} cannot be unpacked ({error}). Fetch or save it again.") from None
    if not found:
        raise InvalidInputError(f"{file.name} is an archive with no data file in it.")
    return found


class _Unpacker:
    def __init__(self, name: str) -> None:
        self._name = name
        self._left = limits.UNPACKED_BYTES

    def files(self, file: Upload, depth: int) -> Iterator[Upload]:
        if file.content[:2] == b"\x1f\x8b":
            inner = [Upload(file.name.removesuffix(".gz"), self._gunzipped(file.content))]
        elif is_zip(file.content):
            archive = zipfile.ZipFile(io.BytesIO(file.content))
            if len(archive.infolist()) > limits.ARCHIVE_MEMBERS:
                raise limits.past_limit(self._name, "files in an archive", limits.ARCHIVE_MEMBERS)
            # The library reads no more of a member than its stated size.
            self._spend(sum(member.file_size for member in archive.infolist()))
            if any(part in archive.namelist() for part in _WORKBOOK_PARTS):
                yield file
                return
            members = sorted(filter(_is_data, archive.infolist()), key=lambda member: member.filename)
            inner = [Upload(PurePosixPath(one.filename).name, archive.open(one).read(one.file_size)) for one in members]
        else:
            yield file
            return
        if depth == _DEEPEST:
            raise limits.past_limit(self._name, "archives inside each other", _DEEPEST)
        for one in inner:
            yield from self.files(one, depth + 1)

    def _gunzipped(self, content: bytes) -> bytes:
        parts = []
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while part := stream.read(2**22):
                self._spend(len(part))
                parts.append(part)
        return b"".join(parts)

    def _spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise limits.past_limit(self._name, "bytes when unpacked", limits.UNPACKED_BYTES)


def _is_data(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.lower())
    is_hidden = any(part.startswith((".", "__macosx", "~$")) and part != ".." for part in path.parts)
    is_prose = path.suffix in _NOT_DATA or path.stem in ("readme", "license", "licence", "thumbs", "desktop")
    return not (member.is_dir() or is_hidden or is_prose)
