"""Reading and writing users' own files, with clear errors and nothing half-written."""

import errno
import getpass
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from indexledger.domain.errors import InvalidInputError, StorageError

PathLike = str | os.PathLike[str]
LARGEST_DOCUMENT_BYTES = 256 * 2**20
_OWNER_ONLY, _GROUP_AND_OTHERS = 0o600, 0o077


def read_document(path: PathLike) -> tuple[str, bytes]:
    """A file's name and content."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > LARGEST_DOCUMENT_BYTES:
        raise InvalidInputError(f"{path} is larger than the limit of {LARGEST_DOCUMENT_BYTES // 2**20} MiB.")
    return Path(path).name, content


def is_package(target: str) -> bool:
    """Whether a name is that of an export. No index id ends like one, or has a slash."""
    return target.lower().endswith(".zip") or (os.sep in target and Path(target).is_file())


def is_network_path(path: PurePath) -> bool:
    r"""Whether Windows would reach it as \\server\share. The prefix \\?\ alone only allows a long path."""
    drive = path.drive.upper()
    return drive.startswith("\\\\?\\UNC") or (drive.startswith("\\\\") and not drive.startswith(("\\\\?\\", "\\\\.\\")))


@contextmanager
def new_file(path: PathLike, *, private: bool = False) -> Iterator[Path]:
    """Gives a path to write to. The file gets its real name only once it is whole and on disk.

    Only its owner can read a `private` one.
    """
    target = Path(path)
    if os.path.lexists(target):
        raise InvalidInputError(f"{target} exists. Choose another name, or move it away.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".indexledger-") as folder:
            draft = Path(folder, "draft")
            if private and not _made_private(draft):
                raise StorageError(f"{target} cannot be kept from other users there. Choose a folder on another disk.")
            yield draft
            with draft.open("r+b") as written:
                _sync(written.fileno())
            if os.path.lexists(target):
                raise InvalidInputError(f"{target} was made by someone else meanwhile.")
            draft.replace(target)
        sync_folder(target.parent)
    except OSError as error:
        raise StorageError(f"{target} cannot be written: {error.strerror or error}.") from None


def sync_folder(folder: Path) -> None:
    """A new name outlives a power cut only once its folder is on disk too."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:
        return  # Windows opens no folder, and nor can a user who may only write to it.
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There, a plain sync leaves the data in the drive's cache. Not every file system has the full one.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    os.fsync(descriptor)


def _made_private(path: Path) -> bool:
    """Some file systems take a file's mode and ignore it. Windows has access lists instead."""
    path.touch(_OWNER_ONLY)
    if os.name != "nt":
        return not path.stat().st_mode & _GROUP_AND_OTHERS
    import subprocess

    program = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "icacls.exe")
    command = [str(program), str(path), "/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0
