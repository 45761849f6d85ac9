"""`files`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters.cli.options import READ, Date, Ids, Read, UsageError
from indexledger.adapters.cli.output import notice, say_table, show_done
from indexledger.domain.tables import Table

if TYPE_CHECKING:
    from indexledger.adapters.application.queries.client_files import Manifest


def files(
    id: Ids | None = None,
    /,
    *,
    out: str,
    date: Date | None = None,
    every: Annotated[bool, Parameter(name="--all")] = False,
    common: Read = READ,
) -> None:
    """Write the evening's files for those who track an index: levels, closing, opening, pro forma and actions.

    Args:
        out: The folder. It is made if need be, and earlier files of the same index and day are replaced.
        date: The day whose evening it is. By default each index's last published day.
        every: Write the files of every index. One failure stops no other.
    """
    from indexledger.adapters.application.queries.client_files import write_client_files

    if (id is None) != every:
        raise UsageError("Name an index, several with commas between, or a family; or give --all.")
    with common.snapshot(id) as snapshot:
        done = write_client_files(snapshot, id, date, out)
    lines = [line for manifest in done.written for line in _lines(manifest, out)]
    if common.format == "csv":
        rows = [
            (one.index, one.date, one.revision, name, file.rows, file.sha256)
            for one in done.written
            for name, file in one.files.items()
        ]
        say_table(Table(("index", "date", "revision", "file", "rows", "sha256"), rows), common)
        notice(*lines)
    else:
        show_done(common, asdict(done), *lines)
    notice(*(f"{name}: no files are due. {why}" for name, why in done.skipped.items()))
    notice(f"As of position {done.position}.")
    done.checked()


def _lines(manifest: "Manifest", folder: str) -> Iterator[str]:
    yield f"{manifest.index}: wrote {len(manifest.files)} files of {manifest.date} and their manifest to {folder}."
    if manifest.corrections:
        yield f"  They are revision {manifest.revision}, after {', '.join(manifest.corrections)}."
    if manifest.updated:
        yield f"  Updated since the level was published: {', '.join(manifest.updated)}."
    yield from (f"  {note}" for note in manifest.notes)
