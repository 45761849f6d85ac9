"""A zip whose members are hashed and packed on other threads while they are being made.

Each block is deflated apart from the others and ends on a byte, so the blocks in a row are one valid stream. Nothing in
the file depends on the time, the machine or the number of threads.
"""

import shutil
import tempfile
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from indexledger.adapters.exports.package.manifest import Member

_BLOCK_BYTES = 2**20
_BLOCKS_WAITING = 6
_PACKING_THREADS = 2
_LAST_BLOCK = b"\x03\x00"
_UNIX, _READ_WRITE_FILE = 3, 0o100644 << 16


class _OpenMember:
    def __init__(self, folder: Path) -> None:
        self.unpacked: list[bytes] = []
        self.unpacked_size = self.size = self.crc = 0
        self.digest = sha256()
        self.packed = tempfile.SpooledTemporaryFile(_BLOCK_BYTES, dir=str(folder))  # noqa: SIM115

    def take(self, block: bytes, packed: bytes) -> None:
        self.digest.update(block)
        self.size, self.crc = self.size + len(block), zlib.crc32(block, self.crc)
        self.packed.write(packed)


class ZipWriter:
    """Several members may be open at once. Each takes its place in the file when it is closed."""

    def __init__(
        self, archive: zipfile.ZipFile, folder: Path, packers: ThreadPoolExecutor, in_order: ThreadPoolExecutor
    ) -> None:
        self._archive, self.folder, self._packers, self._in_order = archive, folder, packers, in_order
        self._waiting: deque[Future[None]] = deque()
        self.open: dict[str, _OpenMember] = {}
        self.members: dict[str, Member] = {}

    def add(self, path: str, content: bytes) -> None:
        for start in range(0, len(content) or 1, _BLOCK_BYTES):
            self.write(path, content[start : start + _BLOCK_BYTES])
        self.close(path)

    def write(self, path: str, content: bytes) -> None:
        member = self.open.get(path) or self.open.setdefault(path, _OpenMember(self.folder))
        member.unpacked.append(content)
        member.unpacked_size += len(content)
        if member.unpacked_size >= _BLOCK_BYTES:
            block, member.unpacked, member.unpacked_size = b"".join(member.unpacked), [], 0
            packing = self._packers.submit(_deflated, block)
            self._waiting.append(self._in_order.submit(lambda: member.take(block, packing.result())))
            self._wait(_BLOCKS_WAITING)

    def close(self, path: str) -> None:
        member = self.open[path]
        rest = b"".join(member.unpacked)
        packed = _deflated(rest) + _LAST_BLOCK
        self._wait(0)
        member.take(rest, packed)
        self._place(path, member)
        self.open.pop(path).packed.close()
        self.members[path] = Member(member.digest.hexdigest(), member.size)

    def _wait(self, left: int) -> None:
        while len(self._waiting) > left:
            self._waiting.popleft().result()

    def _place(self, path: str, member: _OpenMember) -> None:
        """zipfile has no way to take bytes that are packed already, but it writes the headers and the directory."""
        archive, about = self._archive, zipfile.ZipInfo(path)
        if (file := archive.fp) is None:
            raise ValueError("The zip is closed.")
        about.compress_type, about.create_system, about.external_attr = zipfile.ZIP_DEFLATED, _UNIX, _READ_WRITE_FILE
        about.CRC, about.file_size, about.compress_size = member.crc, member.size, member.packed.tell()
        about.header_offset = file.tell()
        file.write(about.FileHeader())
        member.packed.seek(0)
        shutil.copyfileobj(member.packed, file)
        archive.filelist.append(about)
        archive.start_dir = file.tell()


@contextmanager
def new_zip(path: Path) -> Iterator[ZipWriter]:
    with (
        zipfile.ZipFile(path, "w") as archive,
        ThreadPoolExecutor(_PACKING_THREADS) as packers,
        ThreadPoolExecutor(1) as in_order,
    ):
        writer = ZipWriter(archive, path.parent, packers, in_order)
        try:
            yield writer
        finally:
            in_order.shutdown(cancel_futures=True)
            for member in writer.open.values():
                member.packed.close()


def _deflated(block: bytes) -> bytes:
    packer = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    return packer.compress(block) + packer.flush(zlib.Z_SYNC_FLUSH)
