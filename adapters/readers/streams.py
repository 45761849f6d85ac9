"""Reading a file or a pipe in pieces, without waiting for ever on a quiet one."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from queue import Empty, Queue
from threading import Thread
from typing import BinaryIO

from indexledger.domain.errors import InvalidInputError

_PIECE_BYTES = 2**20
_QUIET_SECONDS = 0.5


def pieces(source: str | os.PathLike[str] | BinaryIO) -> Iterator[bytes | None]:
    """None means that nothing came for a moment, and an empty piece is the end."""
    with ExitStack() as stack:
        try:
            if isinstance(source, str | os.PathLike):
                source = stack.enter_context(Path(source).open("rb"))
            if source.seekable():
                yield from iter(partial(source.read, _PIECE_BYTES), b"")
            else:
                yield from _from_pipe(source)
        except OSError as error:
            raise InvalidInputError(f"{getattr(source, 'name', source)} cannot be read: {error.strerror}.") from None
    yield b""


def _from_pipe(pipe: BinaryIO) -> Iterator[bytes | None]:
    arrived: Queue[bytes | OSError] = Queue(16)
    read = getattr(pipe, "read1", pipe.read)
    # A thread that waits inside a buffered read would hold that buffer's lock when the process ends.
    with suppress(io.UnsupportedOperation):
        read = partial(os.read, pipe.fileno())

    def listen() -> None:
        try:
            while piece := read(_PIECE_BYTES):
                arrived.put(piece)
            arrived.put(b"")
        except OSError as error:
            arrived.put(error)

    Thread(target=listen, daemon=True).start()
    while True:
        try:
            piece = arrived.get(timeout=_QUIET_SECONDS)
        except Empty:
            yield None
            continue
        if isinstance(piece, OSError):
            raise piece
        if not piece:
            return
        yield piece
