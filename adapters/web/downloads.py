"""Files that both the API and the console hand out."""

import tempfile
from pathlib import Path
from urllib.parse import quote

from litestar import Response

from indexledger.adapters.application.evidence import export
from indexledger.adapters.application.ledger_view import Snapshot


def package(snapshot: Snapshot, id: str) -> Response[bytes]:
    """Unsigned: the server holds no private key."""
    with tempfile.TemporaryDirectory() as folder:
        export.export(snapshot, id, path := Path(folder, "package.zip"))
        return attachment(path.read_bytes(), f"{id}-{snapshot.position}.zip", "application/zip")


def attachment(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response[bytes]:
    """Never shown in place, since a stored document could be a page with a script."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
