"""Putting the files of one index, or of many, into a folder."""

import datetime as dt
import tempfile
from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec import Struct

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.client_files.file_set import FileSet, Manifest, client_files
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.files import PathLike, new_file, sync_folder
from indexledger.domain.errors import CheckFailedError, LedgerError, RefusedError, StorageError
from indexledger.domain.results import Result


class FilesWritten(Result, frozen=True):
    folder: str
    written: list[Manifest]
    skipped: dict[str, str]
    """Of several indices, those for which the day is not one with a level, and why."""
    failed: dict[str, str]
    position: int

    def __repr__(self) -> str:
        return f"<Files of {', '.join(f'{one.index} {one.date}' for one in self.written) or 'none'} in {self.folder}>"

    def checked(self) -> "FilesWritten":
        if self.failed:
            problems = (f"{id}: {why}" for id, why in self.failed.items())
            raise CheckFailedError(f"No files were written for {', '.join(self.failed)}.", problems)
        return self


class _Position(Struct):
    position: int


def write_client_files(
    snapshot: Snapshot, indices: str | Sequence[str] | None, day: dt.date | None, out: PathLike
) -> FilesWritten:
    """For some indices, a family, or with None for all. Of several, one that fails stops no other."""
    ids = list(snapshot.catalogue) if indices is None else snapshot.resolve(indices)
    done = FilesWritten(str(out), [], {}, {}, snapshot.position)
    for id in ids:
        try:
            if len(ids) > 1 and day and (why := _why_none_are_due(snapshot, id, day)):
                done.skipped[id] = why
                continue
            _write(files := client_files(snapshot, id, day), Path(out))
        except LedgerError as error:
            if len(ids) == 1:
                raise
            done.failed[id] = " ".join([error.message, *error.problems])
        else:
            done.written.append(files.manifest)
    return done


def _why_none_are_due(snapshot: Snapshot, id: str, day: dt.date) -> str | None:
    index = snapshot.index(id)
    if day < index.definition.start_date:
        return f"It starts on {index.definition.start_date}."
    if day > (index.terminated_on or day):
        return f"It ended on {index.terminated_on}."
    if index.has_published(day):
        return None if day in snapshot.publications(id).levels() else f"It has no level on {day}."
    # A close does not pass a holiday or a disrupted day until the next level, so that evening it is unpublished.
    market = Command(snapshot).book(index, dt.date.max).market()
    if not market.calendar(index.version_on(day).definition.calendar).is_open(day):
        return f"{day} is not one of its calculation days."
    if any(decision.date == day for decision in market.decisions("disruption")):
        return f"The committee has declared {day} disrupted."
    return None


def _write(files: FileSet, folder: Path) -> None:
    """Each file appears whole, and the manifest last. While a set is being replaced, it has no manifest."""
    manifest = folder / files.manifest.file_name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [name for name, content in files.contents.items() if _present(folder / name) != content]
        if not changed:
            return
        _require_not_newer(manifest, files.manifest.position)
        changed = list(dict.fromkeys([*changed, manifest.name]))
        with tempfile.TemporaryDirectory(dir=folder, prefix=".indexledger-") as drafts:
            for name in changed:
                with new_file(Path(drafts, name)) as draft:
                    draft.write_bytes(files.contents[name])
            manifest.unlink(missing_ok=True)
            for name in changed:
                Path(drafts, name).replace(folder / name)
                sync_folder(folder)
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror or error
        raise StorageError(f"The files cannot be written to {folder}: {cause}.") from None


def _present(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _require_not_newer(manifest: Path, position: int) -> None:
    """An old answer must not take the place of a revision that clients are yet to fetch."""
    try:
        theirs = msgspec.json.decode(_present(manifest) or b"", type=_Position).position
    except msgspec.DecodeError:
        return
    if theirs > position:
        raise RefusedError(
            f"{manifest} is of position {theirs}, which is later than {position}. Choose another folder."
        )
