"""`import` and `withdraw`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter
from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.options import COMMON, FILE_FLAGS, Common, FileFlags, Text, targets
from indexledger.adapters.cli.output import layout, notice, progress, show_done
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.events.inputs import FEED
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.adapters.application.commands.inputs.import_facts import FileReport

Words = Annotated[
    str,
    Parameter(
        name="ID KIND FILE...",
        help="The index, several with commas between, or a family; then prices, members, shares, actions, "
        "instruments, fx, rates, tax, underlying, weights, cpi, holidays or history; "
        "then the files. - is standard input.",
    ),
]
Every = Annotated[
    bool, Parameter(name="--all", help="In place of ID: the feed, from which each index copies what it needs.")
]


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
        options = commands.inputs.import_facts.ImportOptions(source, on_conflict, reinstate, reason, dry_run)
        imported = commands.inputs.import_facts.import_readings(app, common.actor, ids, readings, options)
    reports = [*imported.feed, *imported.files]
    warnings = {f"Warning: {report.file}: {text}": None for report in reports for text in report.warnings}
    notice(*how_read(readings), *warnings, *imported.notices)
    lines, shown = [], set()
    for report in reports:
        if dry_run and (file := (report.file, *report.how.values())) not in shown:
            shown.add(file)
            lines += [f"The first rows of {report.file}:", *layout(report.preview.without_empty_columns())]
        lines += _report(report, kind, on_conflict, dry_run)
    if imported.feed and not imported.files:
        lines.append("No index needs any of these rows yet. Each will copy them from the feed when it does.")
    if imported.proposal is not None:
        lines.append(f"The conflicts wait for a second person: `indexledger correction show {imported.proposal}`.")
    ending = "Dry run: nothing was recorded." if dry_run else f"The ledger is at position {imported.position}."
    show_done(common, {**asdict(imported), "dry_run": dry_run}, *lines, ending)


def withdraw(
    *words: Words, every: Every = False, reason: Text, flags: FileFlags = FILE_FLAGS, common: Common = COMMON
) -> None:
    """Take back facts that no published level used. The files need only the kind's key columns.

    Args:
        reason: Why, for the record.
    """
    from indexledger.adapters.application.commands.inputs import withdraw_facts

    ids, kind, files = targets(words, every)
    with common.open() as app:
        readings = flags.read(files, kind, withdrawal=True)
        done = withdraw_facts.withdraw(app, common.actor, ids, readings, reason)
    notice(*how_read(readings), *done.notices)
    before = f", and {done.already_withdrawn:,} had been already" if done.already_withdrawn else ""
    count = f"{counted(done.withdrawn, 'fact')} withdrawn{before}"
    show_done(common, asdict(done), f"{_name(done.index)}: {count}. The ledger is at position {done.position}.")


def how_read(readings: Sequence[Reading]) -> list[str]:
    def choices(reading: Reading) -> str:
        return "; ".join(f"{name} {choice}" for name, choice in reading.how.items() if name != "index")

    return list(dict.fromkeys(f"Read {reading.file}: {choices(reading)}." for reading in readings if reading.how))


def _name(stream: str) -> str:
    return "The feed" if stream == FEED else stream


def _report(report: "FileReport", kind: str, on_conflict: str, dry_run: bool) -> Iterator[str]:
    fate = "" if dry_run else " and proposed as a correction" if on_conflict == "propose" else " and skipped"
    # One date's rows of these kinds are one fact.
    new = counted(report.recorded, "new list") if kind in ("members", "weights") else f"{report.recorded:,} new"
    counts = [
        new + (f" ({report.superseding:,} replacing a value)" if report.superseding else ""),
        counted(report.duplicates, "duplicate"),
        *([f"{len(report.conflicts):,} in conflict{fate}"] if report.conflicts or dry_run else []),
    ]
    yield f"{_name(report.index)}, {report.file}: {', '.join(counts)}."
    if report.outdated:
        yield f"  Skipped: {counted(report.outdated, 'value')} superseded or withdrawn earlier. --reinstate takes them."
    yield from (f"  {conflict}" for conflict in report.conflicts)
