"""`export`, `restore`, `backup`, `copy` and `rebuild`."""

from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters.application import commands, evidence
from indexledger.adapters.cli.options import COMMON, READ, Common, From, Ids, Read, Text, To, UsageError
from indexledger.adapters.cli.output import progress, show_done
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.adapters.application.evidence.backup_restore import Copied


def export(
    id: Ids | None = None,
    /,
    *,
    out: str,
    key: str | None = None,
    all: bool = False,
    first: Annotated[From, Parameter(help="The first day of the tables. The raw events stay whole.")] = None,
    last: Annotated[To, Parameter(help="The last day of the tables.")] = None,
    without_documents: bool = False,
    person: Text | None = None,
    common: Read = READ,
) -> None:
    """Write the Article 8 records as a package: one zip with a report, tables, raw events, documents and a checker.

    Args:
        id: The index, several with commas between, or a family.
        out: The package to write, such as PACKAGE.zip.
        key: Sign it with this private key.
        all: The whole ledger, with the feed.
        without_documents: Leave out the original files and other documents, and the feed.
        person: Only the calls and messages that this person took part in.
    """
    if all == (id is not None):
        raise UsageError("Name an index, several with commas between or a family, or give --all.")
    with common.open() as app, progress("Exporting") as advance:
        snapshot = evidence.export.snapshot_for(app, common.as_of, id)
        done = evidence.export.export(
            snapshot, id, out, key, advance, first=first, last=last, without_documents=without_documents, person=person
        )
    signed = "signed" if done.signed else "not signed"
    show_done(
        common,
        asdict(done),
        f"Wrote {out}, as of position {done.position} and {signed}. Unzip it, and open report.html.",
    )


def restore(package: str, /, *, public_key: str | None = None, common: Common = COMMON) -> None:
    """Verify a package, and make a new ledger of it at --ledger, with the same positions and times.

    Args:
        package: The exported zip.
        public_key: The key that it must be signed with.
    """
    with progress("Restoring"):
        done = evidence.backup_restore.restore(package, common.ledger, public_key)
    _show_copied(common, done, f"{package} verifies{'' if public_key else ', but its maker was not checked'}.")


def backup(out: str, *, common: Common = COMMON) -> None:
    """Write the whole ledger to a new SQLite file, which is itself a ledger. Others may write meanwhile.

    Args:
        out: The file to write.
    """
    copy(out, common=common)


def copy(to: str, *, common: Common = COMMON) -> None:
    """Copy the whole ledger to another database, with its positions, users and seals intact.

    Args:
        to: The URL of an empty PostgreSQL database, or a new SQLite file.
    """
    with common.open() as app, progress("Copying"):
        done = evidence.backup_restore.copy(app, to)
    _show_copied(common, done)


def rebuild(*, common: Common = COMMON) -> None:
    """Drop all saved state, and make it again from the events. No result changes."""
    with common.open() as app, progress("Rebuilding") as advance:
        done = commands.rebuild_checkpoints.rebuild(app, common.actor, advance)
    show_done(common, asdict(done), f"Rebuilt the saved state of {counted(done.indices, 'index', 'indices')}.")


def _show_copied(common: Common, done: "Copied", *before: str) -> None:
    line = f"{done.ledger} holds {counted(done.streams, 'stream')}, up to position {done.position}."
    show_done(common, asdict(done), " ".join([*before, line]))
