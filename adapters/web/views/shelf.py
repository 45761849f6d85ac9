"""What the console holds for a person between two pages: files not yet recorded, and the results of commands."""

import secrets
import shutil
import tempfile
import threading
import time
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from indexledger.adapters.readers.options import Upload
from indexledger.adapters.web.access import Call
from indexledger.domain.errors import NotFoundError, StorageError
from indexledger.domain.tables import Table

T = TypeVar("T")
_SECONDS, _UPLOADS_EACH, _RECEIPTS_EACH = 3600, 4, 20


@dataclass(frozen=True)
class Receipt:
    lines: Sequence[str]
    warnings: Sequence[str] = ()
    table: Table | None = None
    proposal: str | None = None


class _Files:
    """On disk, since they may be large. The folder is removed when nothing refers to it any more."""

    def __init__(self, uploads: Sequence[Upload]) -> None:
        self._folder, self._names = Path(tempfile.mkdtemp(prefix="indexledger-upload-")), [x.name for x in uploads]
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        for number, upload in enumerate(uploads):
            (self._folder / str(number)).write_bytes(upload.content)

    def read(self) -> list[Upload]:
        return [Upload(name, (self._folder / str(number)).read_bytes()) for number, name in enumerate(self._names)]


class _Latest(Generic[T]):
    """Each person's last few, for an hour."""

    def __init__(self, each: int) -> None:
        self._each, self._lock = each, threading.Lock()
        self._kept: dict[tuple[str, str], tuple[float, T]] = {}

    def keep(self, person: str, thing: T) -> str:
        key, now = secrets.token_urlsafe(12), time.monotonic()
        with self._lock:
            self._kept[person, key] = (now + _SECONDS, thing)
            older = [place for place in self._kept if place[0] == person][: -self._each]
            self._kept = {place: kept for place, kept in self._kept.items() if kept[0] > now and place not in older}
        return key

    def find(self, person: str, key: str) -> T | None:
        until, thing = self._kept.get((person, key), (0, None))
        return thing if until > time.monotonic() else None


class Shelf:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._files, self._receipts = _Latest[_Files](_UPLOADS_EACH), _Latest[Receipt](_RECEIPTS_EACH)

    def keep_receipt(self, request: Call, receipt: Receipt) -> str:
        return self._receipts.keep(request.user.name, receipt)

    def receipt(self, request: Call, key: str) -> Receipt | None:
        return self._receipts.find(request.user.name, key)

    def keep_files(self, request: Call, uploads: Sequence[Upload]) -> str:
        try:
            return self._files.keep(request.user.name, _Files(uploads))
        except OSError as error:
            raise StorageError(f"The server cannot hold the files: {error.strerror}.") from None

    def files(self, request: Call, key: str) -> list[Upload]:
        if (kept := self._files.find(request.user.name, key)) is None:
            raise NotFoundError("The server no longer holds these files. It keeps them for an hour: upload them again.")
        return kept.read()


def shelf_of(request: Call) -> Shelf:
    shelf: Shelf = request.app.state.shelf
    return shelf
