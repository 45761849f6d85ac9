"""Every file that the server hands out goes through here, and so into the access log."""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from hashlib import file_digest, sha256
from pathlib import Path
from urllib.parse import quote

from litestar import Response
from litestar.response import Stream

from indexledger.adapters.rendering.cells import csv_text
from indexledger.adapters.rendering.sheets import xlsx_bytes
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.usage import usage_of
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.tables import Table

File = Response[bytes]
BYTES, ZIP, XLSX = (
    "application/octet-stream",
    "application/zip",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)


def attachment(
    request: Call, content: bytes, name: str, position: int, index: str | None = None, media_type: str = BYTES
) -> File:
    usage_of(request).download(request, name, sha256(content).hexdigest(), len(content), position, index)
    return Response(content, media_type=media_type, headers=_saved_as(name))


def streamed(
    request: Call, path: Path, name: str, position: int, index: str | None, done: Callable[[], None]
) -> Stream:
    """A zip that may be too large to hold in memory. `done` is called when its file is no longer needed."""
    with path.open("rb") as file:
        digest, size = file_digest(file, "sha256").hexdigest(), file.tell()
    usage_of(request).download(request, name, digest, size, position, index)

    def pieces() -> Iterator[bytes]:
        try:
            with path.open("rb") as file:
                yield from iter(lambda: file.read(2**20), b"")
        finally:
            done()

    return Stream(pieces(), media_type=ZIP, headers={**_saved_as(name), "Content-Length": str(size)})


def table(request: Call, rows: Table, name: str, form: str, position: int, index: str | None) -> File:
    """With every row and every digit, as `--format csv` gives them."""
    if form not in ("csv", "xlsx"):
        raise InvalidInputError(f"A table downloads as csv or xlsx, not '{form}'.")
    content = csv_text(rows).encode(errors="replace") if form == "csv" else xlsx_bytes(rows, name)
    file = "-".join(filter(None, [index, name, str(position)]))
    return attachment(request, content, f"{file}.{form}", position, index, "text/csv" if form == "csv" else XLSX)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """With no time in it, so that the same files give the same bytes."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _saved_as(name: str) -> dict[str, str]:
    """Never shown in place, since a stored document could be a page with a script."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"}
