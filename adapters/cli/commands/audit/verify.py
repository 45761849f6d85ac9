"""`verify`, and the keys and seals that it checks."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from msgspec.structs import asdict

from indexledger.adapters.application import evidence
from indexledger.adapters.cli.options import COMMON, READ, Common, Read, UsageError
from indexledger.adapters.cli.output import notice, progress, say_json, show_done, show_rows
from indexledger.adapters.cli.worker_options import ONE_WORKER, WorkerFlags
from indexledger.adapters.files import is_package
from indexledger.adapters.rendering.verification import conclusion, verdicts_table
from indexledger.domain.errors import NotFoundError
from indexledger.projections.reports.wording import counted


def verify(
    target: str | None = None,
    /,
    *,
    seal: str | None = None,
    public_key: str | None = None,
    time_stamp_root: str | None = None,
    all: bool = False,
    workers: WorkerFlags = ONE_WORKER,
    common: Read = READ,
) -> int:
    """Check the hash chain and the procedure, and rebuild every level ever published.

    Args:
        target: An index, several with commas between, a family, or an exported PACKAGE.zip, which needs no ledger.
        seal: Also prove that the record still extends this seal.
        public_key: The key that the seal or the package must be signed with.
        time_stamp_root: The root certificate of the authority that must have time-stamped the seal.
        all: The whole ledger, which is the default.
    """
    if all and target is not None:
        raise UsageError("Name what to verify or give --all, but not both.")
    with progress("Verifying") as advance:
        if target is not None and is_package(target):
            if common.as_of is not None:
                raise UsageError("A package is verified whole. For --as-of, restore it first.")
            done = evidence.backup_restore.verify_package(target, public_key, seal, time_stamp_root)
        else:
            with _not_a_file(target), common.open() as app:
                done = evidence.seal.verify_ledger(
                    app, target, common.as_of, seal, public_key, time_stamp_root,
                    workers=workers.chosen, progress=advance,
                )  # fmt: skip
    if common.format == "json":
        say_json(asdict(done))
    elif done.verdicts or (done.ok and not done.remarks):
        show_rows(common, "streams", verdicts_table(done), done.position, hidden=("head",))
    notice(*done.remarks, *(f"Error: {problem}" for problem in done.findings()), conclusion(done))
    return 0 if done.ok else 1


@contextmanager
def _not_a_file(target: str | None) -> Iterator[None]:
    """A name that is no index's but a file's was meant as one."""
    try:
        yield
    except NotFoundError:
        if target is None or not os.path.lexists(target):
            raise
        raise NotFoundError(
            f"{target} is neither an index nor a package, which is a file that ends in .zip and is not unpacked. "
            "Give a ledger with --ledger, and a seal with --seal."
        ) from None


def keygen(out: str = "indexledger.key", *, common: Common = COMMON) -> None:
    """Make a key for signing packages and seals. Only its owner can read the private half.

    Args:
        out: Where to write the private key. The public one gets .pub added.
    """
    from indexledger.adapters.exports.signatures import generate_keys

    keys = generate_keys(out)
    line = f"Wrote the key {keys.fingerprint}. Keep {keys.private_key} secret, and give {keys.public_key} to auditors."
    show_done(common, asdict(keys), line)


def seal(*, key: str, out: str, time_stamp: str | None = None, common: Read = READ) -> None:
    """Sign the head of every stream into a small file, to be kept where the ledger's writers cannot reach.

    It checks nothing, so run verify first.

    Args:
        key: The private key.
        out: Where to write the seal.
        time_stamp: The URL of an RFC 3161 authority that is to attest the time. It gets only a hash.
    """
    with common.snapshot() as snapshot:
        done = evidence.seal.seal(snapshot, key, out, time_stamp)
    stamped = f", time-stamped {done.time_stamp:%Y-%m-%d %H:%M:%S} UTC" if done.time_stamp else ""
    line = f"Sealed {counted(done.streams, 'stream')} at position {done.position}{stamped}."
    show_done(common, asdict(done), f"{line} Keep {out} away from the ledger.")
