"""Reading and writing users' own files, with clear errors and nothing half-written."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from indexledger.domain.errors import InvalidInputError, StorageError

PathLike = str | os.PathLike[str]
LARGEST_DOCUMENT_BYTES = 256 * 2**20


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


@contextmanager
def new_file(path: PathLike) -> Iterator[Path]:
    """Gives a path to write to. The file gets its real name only once it is whole and on disk."""
    target = Path(path)
    if os.path.lexists(target):
        raise InvalidInputError(f"{target} exists. Choose another name, or move it away.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".indexledger-") as folder:
            draft = Path(folder, "draft")
            yield draft
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            if os.path.lexists(target):
                raise InvalidInputError(f"{target} was made by someone else meanwhile.")
            draft.replace(target)
    except OSError as error:
        raise StorageError(f"{target} cannot be written: {error.strerror or error}.") from None
