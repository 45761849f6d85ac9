"""A stream's events in a temporary file. An export goes through them many times, and reads the ledger only once."""

import tempfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import msgspec

from indexledger.domain.index.hash_chain import Link
from indexledger.projections.history.on_demand import OnDemand

_LINK = msgspec.msgpack.Decoder(Link)
_BUFFER_BYTES = 2**16


@contextmanager
def spooled(links: Iterable[Link], folder: Path) -> Iterator[Sequence[Link]]:
    with tempfile.TemporaryFile(buffering=_BUFFER_BYTES, dir=folder) as file:
        ends = array("q", [0])
        for link in links:
            ends.append(ends[-1] + file.write(msgspec.msgpack.encode(link)))

        def read(place: int) -> Link:
            file.seek(ends[place])
            return _LINK.decode(file.read(ends[place + 1] - ends[place]))

        yield OnDemand(len(ends) - 1, read)
