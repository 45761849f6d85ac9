"""Sealing a ledger and verifying it against a seal, which is how a cut or rewritten ledger can be told."""

import datetime as dt
from collections.abc import Sequence

import msgspec

from indexledger.adapters.application import all_indices
from indexledger.adapters.application.application import App
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.workers import HERE, Workers
from indexledger.adapters.exports import signatures
from indexledger.adapters.exports.package.manifest import Head
from indexledger.adapters.exports.seals import SEAL_FORMAT, Seal, SealFile, given_seal, seal_problems
from indexledger.adapters.exports.time_stamps import request_stamp
from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.store import commit_log, documents
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.index.intraday_session import index_of
from indexledger.domain.moments import AsOf
from indexledger.domain.results import Result
from indexledger.projections.reports.wording import counted
from indexledger.projections.verification.verdicts import Verification


class Sealed(Result, frozen=True):
    file: str
    streams: int
    position: int
    time_stamp: dt.datetime | None = None


def seal(snapshot: Snapshot, key: PathLike, out: PathLike, time_stamp: str | None = None) -> Sealed:
    """`time_stamp` is the address of an authority that is to attest the time."""
    signer = signatures.private_key(key)
    with snapshot.database.reading() as connection:
        last = commit_log.latest(connection, snapshot.position)
    if last is None:
        raise RefusedError(f"{snapshot.database.name} holds nothing to seal.")
    heads = {}
    for stream in snapshot.streams_since(0):
        (event,) = snapshot.events(stream, after=snapshot.version(stream) - 1)
        heads[stream] = Head(event.version, event.hash)
    sealed = Seal(SEAL_FORMAT, last.position, last.recorded_at, heads)
    with new_file(out) as draft:
        answer, time = (None, None) if time_stamp is None else request_stamp(time_stamp, sealed.signed_bytes())
        file = SealFile(sealed, signatures.sign(signer, sealed.signed_bytes()), answer)
        draft.write_bytes(msgspec.json.format(msgspec.json.encode(file)) + b"\n")
    return Sealed(str(out), len(heads), last.position, time)


def verify_ledger(
    app: App,
    ids: str | Sequence[str] | None,
    as_of: AsOf,
    seal: PathLike | None = None,
    public_key: PathLike | None = None,
    time_stamp_root: PathLike | None = None,
    *,
    workers: Workers = HERE,
    progress: all_indices.Progress = lambda *_: None,
) -> Verification:
    """Some indices or all, and that they still extend a `seal`. The seal is read first, since the rest takes long."""
    if seal is None and public_key is not None:
        raise InvalidInputError("A public key checks a seal or a package. Give --seal FILE too.")
    judged = given_seal(seal, None if public_key is None else signatures.public_key(public_key), time_stamp_root)
    found = _with_withheld_documents(app, all_indices.verify(app, ids, as_of, workers=workers, progress=progress))
    if judged is None:
        return found
    sealed, problems, remarks = judged
    checked = {verdict.stream: verdict.events for verdict in found.verdicts}
    streams = {*checked, *(sealed.streams if ids is None else sealed.streams_of(checked))}
    if ids is not None:
        uncovered = set(map(index_of, checked)) - sealed.streams.keys()
        problems += [f"The seal does not cover {id}." for id in sorted(uncovered)]
    if not problems:
        problems += seal_problems(sealed, streams, lambda s, v: app.recorder.links(s, after=v - 1, last=v))
    # A stored hash says nothing of the events before it until their chain has been checked.
    unchecked = (checked.get(stream, 0) < head.version for stream, head in sealed.streams.items() if stream in streams)
    if found.ok and not problems and any(unchecked):
        problems.append(f"The ledger was checked up to position {found.position}, before the seal's {sealed.position}.")
    remarks += [f"The record extends the seal of position {sealed.position}."] if found.ok and not problems else []
    return Verification.of(found.verdicts, found.position, [*found.problems, *problems], [*found.remarks, *remarks])


def _with_withheld_documents(app: App, found: Verification) -> Verification:
    with app.database.reading() as connection:
        count = len(documents.withheld(connection))
    said = f"This ledger was restored from a package without documents, so it lacks {counted(count, 'original file')}."
    return msgspec.structs.replace(found, remarks=[*found.remarks, said]) if count else found
