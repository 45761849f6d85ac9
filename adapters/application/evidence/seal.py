"""Seals: the signed head of every stream, kept elsewhere, so that a cut or rewritten ledger can be told."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence

import msgspec
from msgspec import Struct

from indexledger.adapters.application.application import App
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.exports import signatures
from indexledger.adapters.exports.manifest import Head
from indexledger.adapters.exports.signatures import Signature
from indexledger.adapters.files import PathLike, new_file, read_document
from indexledger.adapters.store import commit_log
from indexledger.domain.errors import InvalidInputError, RefusedError, StorageError, UnsupportedError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.hash_chain import FORMAT, Link
from indexledger.domain.index.intraday_session import index_of
from indexledger.projections.verification.verdicts import Verification


class Seal(Struct, frozen=True, forbid_unknown_fields=True):
    format: int
    position: int
    recorded_at: str
    streams: dict[str, Head]

    def signed_bytes(self) -> bytes:
        """The same however the file is laid out, so that a seal survives being sent by mail."""
        return json.dumps(msgspec.to_builtins(self), sort_keys=True, separators=(",", ":")).encode()


class _SealFile(Struct, frozen=True):
    seal: Seal
    signature: Signature


class Sealed(Struct, frozen=True):
    file: str
    streams: int
    position: int


def seal(snapshot: Snapshot, key: PathLike, out: PathLike) -> Sealed:
    signer = signatures.private_key(key)
    with snapshot.database.reading() as connection:
        last = commit_log.latest(connection, snapshot.position)
    if last is None:
        raise RefusedError(f"{snapshot.database.name} holds nothing to seal.")
    heads = {}
    for stream in snapshot.streams_since(0):
        (event,) = snapshot.events(stream, after=snapshot.version(stream) - 1)
        heads[stream] = Head(event.version, event.hash)
    sealed = Seal(FORMAT, last.position, last.recorded_at, heads)
    content = msgspec.json.encode(_SealFile(sealed, signatures.sign(signer, sealed.signed_bytes())))
    with new_file(out) as draft:
        draft.write_bytes(msgspec.json.format(content) + b"\n")
    return Sealed(str(out), len(heads), last.position)


def held_against_seal(
    app: App, found: Verification, id: str | None, path: PathLike | None, public_key: PathLike | None
) -> Verification:
    """Add to a verification of the ledger, or of one index, whether it still extends the seal."""
    if path is None:
        if public_key is not None:
            raise InvalidInputError("A public key checks a seal or a package. Give --seal FILE too.")
        return found
    sealed, problems, remarks = read_seal(path, None if public_key is None else signatures.public_key(public_key))
    streams = {stream for stream in sealed.streams if id in (None, index_of(stream))}
    streams |= {verdict.stream for verdict in found.verdicts}
    if id is not None and id not in sealed.streams:
        problems.append(f"The seal does not cover {id}.")
    if not problems:
        problems += seal_problems(sealed, streams, lambda s, v: app.recorder.links(s, after=v - 1, last=v))
    if not problems and id is None and found.position < sealed.position:
        problems.append(f"The ledger was checked up to position {found.position}, before the seal's {sealed.position}.")
    remarks += [] if problems else [f"The record extends the seal of position {sealed.position}."]
    return Verification.of(found.verdicts, found.position, problems, remarks)


def read_seal(path: PathLike, trusted_key: str | None) -> tuple[Seal, list[str], list[str]]:
    """The seal, what is wrong with its signature, and what may be said of it."""
    try:
        written = json.loads(read_document(path)[1])
        if isinstance(stated := written["seal"]["format"], int) and stated > FORMAT:
            raise UnsupportedError(f"{path} has format {stated}, and this release reads up to {FORMAT}.")
        file = msgspec.convert(written, _SealFile)
    except (ValueError, LookupError, TypeError, RecursionError, msgspec.ValidationError):
        raise InvalidInputError(f"{path} is not a seal. `indexledger seal` makes one.") from None
    return file.seal, *signatures.judge("The seal", file.seal.signed_bytes(), file.signature, trusted_key)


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


def _position(stream: str, link: Link) -> float:
    try:
        return hash_chain.decode(stream, link).position
    except (StorageError, UnsupportedError):
        return float("inf")
