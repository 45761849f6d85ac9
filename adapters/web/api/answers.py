"""An answer of the HTTP API, which is the JSON of the same command on the command line."""

from typing import Any

from msgspec import Struct

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.rendering.cells import plain

Json = dict[str, Any]


def answer(snapshot: Snapshot, /, **parts: object) -> Json:
    """To a read."""
    read: Json = plain({"position": snapshot.position, **parts})
    return read


def done(result: Struct) -> Json:
    """To a command."""
    written: Json = plain(result)
    return written
