"""A seal's file: the signed head of every stream, and perhaps a time stamp. docs/packages.md describes it."""

import datetime as dt
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec
from msgspec import Struct

from indexledger.adapters.exports import signatures
from indexledger.adapters.exports.formats import decoded, require_known_format
from indexledger.adapters.exports.package.manifest import Head
from indexledger.adapters.exports.signatures import Signature
from indexledger.adapters.exports.time_stamps import judge_stamp
from indexledger.adapters.files import PathLike, read_document
from indexledger.domain.errors import InvalidInputError, StorageError, UnsupportedError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.index.intraday_session import index_of

SEAL_FORMAT = 1
_CLOCKS_DIFFER_BY = dt.timedelta(minutes=5)


class Seal(Struct, frozen=True, forbid_unknown_fields=True):
    format: int
    position: int
    recorded_at: str
    streams: dict[str, Head]

    def signed_bytes(self) -> bytes:
        """The same however the file is laid out, so that a seal survives being sent by mail."""
        return json.dumps(msgspec.to_builtins(self), sort_keys=True, separators=(",", ":")).encode()

    def streams_of(self, ids: Collection[str | None]) -> set[str]:
        """An index's intraday levels are among them, so that they cannot be left out unseen."""
        return {stream for stream in self.streams if index_of(stream) in ids}


class SealFile(Struct, frozen=True, omit_defaults=True):
    seal: Seal
    signature: Signature
    time_stamp: bytes | None = None
    """Over the same bytes as the signature. A release that knows no time stamps passes over it."""


class Judged(NamedTuple):
    seal: Seal
    problems: list[str]
    remarks: list[str]


def given_seal(path: PathLike | None, trusted_key: str | None, time_stamp_root: PathLike | None) -> Judged | None:
    """The seal if there is one, what is wrong with its signature and its time stamp, and what may be said of them."""
    if path is None:
        if time_stamp_root is not None:
            raise InvalidInputError("A time stamp is on a seal. Give --seal FILE too.")
        return None
    try:
        written = json.loads(read_document(path)[1])
        require_known_format(path, written["seal"]["format"], SEAL_FORMAT)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InvalidInputError(f"{path} is not a seal. `indexledger seal` makes one.") from None
    file = decoded(f"the seal {path}", json.dumps(written).encode(), SealFile)
    found = Judged(file.seal, *signatures.judge("The seal", file.seal.signed_bytes(), file.signature, trusted_key))
    if time_stamp_root is not None:
        _judge_time_stamp(file, time_stamp_root, found)
    elif file.time_stamp:
        found.remarks.append("The seal has a time stamp, which was not checked: give --time-stamp-root.")
    return found


def seal_problems(sealed: Seal, streams: Iterable[str], link_at: Callable[[str, int], Sequence[Link]]) -> Iterator[str]:
    """A chain that verifies and holds the sealed hash also holds everything before it."""
    for stream in sorted(streams):
        head = sealed.streams.get(stream, Head(0, ""))
        if head.version and not (links := link_at(stream, head.version)):
            yield f"{stream} was cut short: the seal holds its event {head.version}, which is missing."
        elif head.version and links[0].hash != head.hash:
            yield f"{stream} was rewritten: event {head.version} is not the one that was sealed."
        elif (following := link_at(stream, head.version + 1)) and _position(stream, following[0]) <= sealed.position:
            yield f"{stream} event {head.version + 1} was backdated: the seal of position {sealed.position} lacks it."


def _judge_time_stamp(file: SealFile, root: PathLike, found: Judged) -> None:
    if not file.time_stamp:
        found.problems.append("The seal has no time stamp.")
        return
    time, said = judge_stamp(file.time_stamp, file.seal.signed_bytes(), root)
    if time is None:
        found.problems.append(f"The seal's time stamp does not hold: {said}.")
        return
    found.remarks.append(f"The sealed record existed by {time:%Y-%m-%d %H:%M:%S} UTC, says an authority under {said}.")
    if file.seal.recorded_at[:19] > f"{time + _CLOCKS_DIFFER_BY:%Y-%m-%dT%H:%M:%S}":
        found.remarks.append(f"Its last event is dated {file.seal.recorded_at}, so the ledger's clock was ahead.")


def _position(stream: str, link: Link) -> float:
    try:
        return hash_chain.decode(stream, link).position
    except (StorageError, UnsupportedError):
        return float("inf")
