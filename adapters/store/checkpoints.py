"""Where a calculation resumes from. Any of it can be thrown away."""

from hashlib import sha256

from sqlalchemy import Connection, select

from indexledger.adapters.store.schema import saved_states

_DIGEST_BYTES = 32

Rows = bytes
"""What is stored for one index."""


def get(connection: Connection, stream: str) -> bytes | None:
    """A damaged state counts as none."""
    stored = connection.scalar(select(saved_states.c.content).where(saved_states.c.stream == stream))
    if not isinstance(stored, bytes) or sha256(stored[_DIGEST_BYTES:]).digest() != stored[:_DIGEST_BYTES]:
        return None
    return stored[_DIGEST_BYTES:]


def put(connection: Connection, stream: str, content: Rows) -> None:
    connection.execute(saved_states.delete().where(saved_states.c.stream == stream))
    connection.execute(saved_states.insert(), {"stream": stream, "content": sha256(content).digest() + content})


def drop_all(connection: Connection) -> None:
    connection.execute(saved_states.delete())
