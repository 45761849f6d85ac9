"""What importing, withdrawing and proposing share: which index gets which part of a file, and its delivery event."""

from collections.abc import Iterable, Iterator, Sequence

from indexledger.adapters.application.checkpoints import resume
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.calendar_libraries import require_known_calendar
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read
from indexledger.domain.errors import InvalidInputError, NotFoundError
from indexledger.domain.facts.kinds import INPUT_KINDS, Fx, Holiday, fact_type
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import DeliveryReceived
from indexledger.domain.people import checked_text
from indexledger.projections.changes.file_routing import known_names, needed_part, reads, require_shareable

Targets = Sequence[str] | None
"""Index ids, or None for every index that needs the file."""


def read_files(
    sources: Sequence[Source], kind: str, options: ReadOptions, *, withdrawal: bool = False
) -> list[Reading]:
    """One refusal lists what is wrong with all of the files."""
    fact_type(kind, INPUT_KINDS)
    readings: list[Reading] = []
    refusals = []
    for source in sources:
        try:
            readings += read(source, kind, options, withdrawal=withdrawal)
        except InvalidInputError as error:
            refusals.append(error)
    if len(refusals) > 1:
        lines = [line for error in refusals for line in (error.message, *(f"  {p}" for p in error.problems))]
        raise InvalidInputError(f"{len(refusals)} files cannot be used. Nothing was recorded.", lines)
    if refusals or not readings:
        raise refusals[0] if refusals else InvalidInputError("Give at least one file or frame.")
    return readings


def recipients(command: Command, ids: Targets, readings: Sequence[Reading]) -> list[tuple[Index, Sequence[Reading]]]:
    """One named index gets whole files. Among several, each gets the rows that it needs."""
    kind, ids = readings[0].kind, [ids] if isinstance(ids, str) else ids
    if ids is not None and len(ids) == 1:
        index = command.index(ids[0])
        index.require_editable(kind)
        named = {fact.calendar for reading in readings for fact in reading.facts if isinstance(fact, Holiday)}
        for name in sorted(named - {span.name for span in index.calendars}):
            require_known_calendar(name)
        return [(index, readings)]
    require_shareable(kind)
    found = list(_needed_parts(command, command.catalogue() if ids is None else dict.fromkeys(ids), readings))
    if left_out := [id for id in ids or () if id not in {index.id for index, _ in found}]:
        raise NotFoundError(f"Nothing in these {kind} is known to {', '.join(left_out)}.")
    if not found:
        raise NotFoundError(f"No index needs any of these {kind}. Import its members first, or name the index.")
    return found


def receive(command: Command, index: Index, reading: Reading, source: str | None) -> int:
    """Record the delivery, and return the version that its facts name as their origin."""
    file = command.keep(reading.file, reading.content)
    source = None if source is None else checked_text(source, "The source")
    return index.append(command.by, DeliveryReceived(reading.kind, file, reading.how, source, tuple(reading.warnings)))


def _needed_parts(
    command: Command, ids: Iterable[str], readings: Sequence[Reading]
) -> Iterator[tuple[Index, Sequence[Reading]]]:
    kind = readings[0].kind
    for index in map(command.index, ids):
        if reads(index, kind):
            # A hedge needs the rates of its underlying's currencies before it has copied any weights.
            underlying = index.definition.underlying
            sources = [command.index(underlying)] if underlying and kind == Fx.kind else []
            names = known_names(index, [resume(command, one).market for one in (index, *sources)])
            if parts := [part for reading in readings if (part := needed_part(reading, names))]:
                yield index, parts
