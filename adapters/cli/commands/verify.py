"""`verify`, and the keys and seals that it checks."""

from msgspec.structs import asdict

from indexledger.adapters import application
from indexledger.adapters.application import evidence
from indexledger.adapters.cli.options import COMMON, READ, Common, Read, UsageError
from indexledger.adapters.cli.output import notice, progress, say_json, show_done, show_rows
from indexledger.adapters.cli.worker_options import ONE_WORKER, WorkerFlags
from indexledger.adapters.files import is_package
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted


def verify(
    target: str | None = None,
    /,
    *,
    seal: str | None = None,
    public_key: str | None = None,
    workers: WorkerFlags = ONE_WORKER,
    common: Read = READ,
) -> int:
    """Check the hash chain and the procedure, and rebuild every level ever published.

    Args:
        target: An index, or an exported PACKAGE.zip, which needs no ledger. By default the whole ledger.
        seal: Also prove that the record still extends this seal.
        public_key: The key that the seal or the package must be signed with.
    """
    with progress("Verifying") as advance:
        if target is not None and is_package(target):
            if common.as_of is not None:
                raise UsageError("A package is verified whole. For --as-of, restore it first.")
            done = evidence.backup_restore.verify_package(target, public_key, seal)
        else:
            with common.open() as app:
                done = application.all_indices.verify(
                    app, target, common.as_of, workers=workers.chosen, progress=advance
                )
                if seal or public_key:
                    done = evidence.seal.held_against_seal(app, done, target, seal, public_key)
    if common.format == "json":
        say_json(asdict(done))
    elif done.verdicts or done.ok:
        rows = [(v.stream, v.status, v.events, v.levels, v.head) for v in done.verdicts]
        table = Table(("stream", "status", "events", "levels", "head"), rows)
        show_rows(common, "streams", table, done.position, hidden=("head",))
    rebuilt = counted(sum(verdict.levels for verdict in done.verdicts), "level")
    ending = f"The record is intact, and its facts give all {rebuilt}." if done.ok else "The record does not verify."
    notice(*done.remarks, *(f"Error: {problem}" for problem in done.findings()), ending)
    return 0 if done.ok else 1


def keygen(out: str = "indexledger.key", *, common: Common = COMMON) -> None:
    """Make a key for signing exports and seals. Only its owner can read the private half.

    Args:
        out: Where to write the private key. The public one gets .pub added.
    """
    from indexledger.adapters.exports.signatures import generate_keys

    keys = generate_keys(out)
    line = f"Wrote the key {keys.fingerprint}. Keep {keys.private_key} secret, and give {keys.public_key} to auditors."
    show_done(common, asdict(keys), line)


def seal(*, key: str, out: str, common: Read = READ) -> None:
    """Sign the head of every stream into a small file, to be kept where the ledger's writers cannot reach.

    Args:
        key: The private key.
        out: Where to write the seal.
    """
    with common.snapshot() as snapshot:
        done = evidence.seal.seal(snapshot, key, out)
    line = f"Sealed {counted(done.streams, 'stream')} at position {done.position}. Keep {out} away from the ledger."
    show_done(common, asdict(done), line)
