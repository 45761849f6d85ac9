"""Original files and other documents, compressed, beside the chain and keyed by their hash."""

import zlib
from collections.abc import Collection, Iterator, Mapping
from hashlib import sha256
from itertools import islice

from sqlalchemy import Connection, bindparam, func, select

from indexledger.adapters.store.schema import documents

WITHHELD = b"withheld"
"""In place of a file that the package lacked from which the ledger was restored."""

_HASHES_IN_A_QUERY = 500
_BY_HASH = select(documents).where(documents.c.sha256.in_(bindparam("hashes", expanding=True)))


def pack(content: bytes) -> bytes:
    return zlib.compress(content, level=1)


def put(connection: Connection, packed: Mapping[str, bytes]) -> None:
    """A document that is there already is kept once."""
    for digest, content in packed.items():
        size = connection.scalar(select(func.length(documents.c.content)).where(documents.c.sha256 == digest))
        if size == len(WITHHELD):
            erase(connection, digest)
        if size in (None, len(WITHHELD)):
            connection.execute(documents.insert(), {"sha256": digest, "content": content})


def fetch(connection: Connection, hashes: Collection[str]) -> Iterator[tuple[str, bytes]]:
    """The documents that are present and intact."""
    remaining = iter(sorted(hashes))
    while batch := list(islice(remaining, _HASHES_IN_A_QUERY)):
        for digest, packed in connection.execute(_BY_HASH, {"hashes": batch}):
            try:
                content = zlib.decompress(packed)
            except (zlib.error, TypeError):
                continue
            if sha256(content).hexdigest() == digest:
                yield digest, content


def starting_with(connection: Connection, start: str) -> list[str]:
    """The hashes that begin so."""
    return list(connection.scalars(select(documents.c.sha256).where(documents.c.sha256.startswith(start))))


def withheld(connection: Connection, among: Collection[str] | None = None) -> set[str]:
    if among is not None and not among:
        return set()
    marked = select(documents.c.sha256).where(func.length(documents.c.content) == len(WITHHELD))
    found = set(connection.scalars(marked.where(documents.c.content == WITHHELD)))
    return found if among is None else found.intersection(among)


def erase(connection: Connection, digest: str) -> None:
    connection.execute(documents.delete().where(documents.c.sha256 == digest))
