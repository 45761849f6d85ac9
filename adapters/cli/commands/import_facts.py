"""`import` and `withdraw`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.options import COMMON, FILE_FLAGS, Common, FileFlags, Files, Id, Text, targets
from indexledger.adapters.cli.output import layout, notice, progress, show_done
from indexledger.domain.facts.parsed_file import Reading
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.adapters.application.commands.import_facts import FileReport

Words = Annotated[
    str,
    Parameter(
        name="ID KIND FILE...",
        help="The index, or several with commas between; then prices, members, actions, instruments, fx, rates, tax, "
        "underlying, weights, cpi or holidays; then the files. - is standard input.",
    ),
]
Every = Annotated[bool, Parameter(name="--all", help="In place of ID: each index gets the rows that it needs.")]


def import_(
    *words: Words,
    every: Every = False,
    source: Text | None = None,
    dry_run: bool = False,
    on_conflict: Literal["refuse", "propose", "skip"] = "refuse",
    reason: Text | None = None,
    reinstate: bool = False,
    flags: FileFlags = FILE_FLAGS,
    common: Common = COMMON,
) -> None:
    """Record the facts in files, all of them or none.

    Args:
        source: Who delivered the files, for the record.
        dry_run: Show how the files are read and what they would change, and record nothing.
        on_conflict: What to do with rows that would change a published day. By default the whole import is refused.
        reason: The reason for the correction that --on-conflict propose makes.
        reinstate: Accept values that were superseded or withdrawn earlier.
    """
    ids, kind, files = targets(words, every)
    with common.open() as app, progress("Importing"):
        readings = flags.read(files, kind)
        options = commands.import_facts.ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        imported = commands.import_facts.import_readings(app, common.actor, ids, readings, options)
    warnings = {f"Warning: {report.file}: {text}": None for report in imported.files for text in report.warnings}
    notice(*how_read(readings), *warnings)
    lines = [line for report in imported.files for line in _report(report, kind, on_conflict, dry_run)]
    if imported.proposal is not None:
        lines.append(f"The conflicts wait for a second person: `indexledger correction show {imported.proposal}`.")
    ending = "Dry run: nothing was recorded." if dry_run else f"The ledger is at position {imported.position}."
    show_done(common, {**asdict(imported), "dry_run": dry_run}, *lines, ending)


def withdraw(
    id: Id, kind: str, /, *files: Files, reason: Text, flags: FileFlags = FILE_FLAGS, common: Common = COMMON
) -> None:
    """Take back facts that no published level used.

    Args:
        kind: The kind of input. The files need only its key columns.
        reason: Why, for the record.
    """
    with common.open() as app:
        readings = flags.read(files, kind, withdrawal=True)
        done = commands.import_facts.withdraw(app, common.actor, id, readings, reason)
    notice(*how_read(readings))
    before = f", and {done.already_withdrawn:,} had been already" if done.already_withdrawn else ""
    line = f"{id}: {counted(done.withdrawn, 'fact')} withdrawn{before}. The ledger is at position {done.position}."
    show_done(common, asdict(done), line)


def how_read(readings: Sequence[Reading]) -> list[str]:
    return [
        f"Read {reading.file}: {'; '.join(f'{name} {choice}' for name, choice in reading.how.items())}."
        for reading in readings
        if reading.how
    ]


def _report(report: "FileReport", kind: str, on_conflict: str, dry_run: bool) -> Iterator[str]:
    if dry_run:
        yield from (f"The first rows of {report.file}:", *layout(report.preview.without_empty_columns()))
    fate = "" if dry_run else " and proposed as a correction" if on_conflict == "propose" else " and skipped"
    # One date's rows of these kinds are one fact.
    new = counted(report.recorded, "new list") if kind in ("members", "weights") else f"{report.recorded:,} new"
    counts = [
        new + (f" ({report.superseding:,} replacing a value)" if report.superseding else ""),
        counted(report.duplicates, "duplicate"),
        *([f"{len(report.conflicts):,} in conflict{fate}"] if report.conflicts or dry_run else []),
    ]
    yield f"{report.index}, {report.file}: {', '.join(counts)}."
    if report.outdated:
        yield f"  Skipped: {counted(report.outdated, 'value')} superseded or withdrawn earlier. --reinstate takes them."
    yield from (f"  {conflict}" for conflict in report.conflicts)
