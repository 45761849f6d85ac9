"""What importing, withdrawing and proposing share: reading files, who gets them, and the delivery's event."""

from collections.abc import Sequence

from indexledger.adapters.application.commands.inputs.index_histories import read_history
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.calendar_libraries import require_known_calendar
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.read_file import Source, read
from indexledger.domain.errors import InvalidInputError, NotFoundError
from indexledger.domain.facts.kinds import INPUT_KINDS, History, Holiday, fact_type
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.events.inputs import FEED
from indexledger.projections.feed.needs import reads

Targets = str | Sequence[str] | None
"""One index, several, or a family. None is the feed."""


def read_files(
    sources: Sequence[Source], kind: str, options: ReadOptions, *, withdrawal: bool = False
) -> list[Reading]:
    """One refusal lists what is wrong with all of the files."""
    fact_type(kind, INPUT_KINDS)
    readings: list[Reading] = []
    refusals = []
    for source in sources:
        try:
            if kind == History.kind:
                readings += read_history(source, options, withdrawal=withdrawal)
            else:
                readings += read(source, kind, options, withdrawal=withdrawal)
        except InvalidInputError as error:
            refusals.append(error)
    if len(refusals) > 1:
        lines = [line for error in refusals for line in (error.message, *(f"  {p}" for p in error.problems))]
        raise InvalidInputError(f"{len(refusals)} files cannot be used. Nothing was recorded.", lines)
    if refusals or not readings:
        raise refusals[0] if refusals else InvalidInputError("Give at least one file or frame.")
    return readings


def named(ids: Targets) -> str | Sequence[str] | None:
    """None for the feed, which may be named too."""
    return None if ids is None or ([ids] if isinstance(ids, str) else list(ids)) == [FEED] else ids


def recipients(
    command: Command, ids: str | Sequence[str], readings: Sequence[Reading], notices: list[str]
) -> list[tuple[Index, list[Reading]]]:
    """Each named index gets whole files, since it may need any row later. Only a history can say whose it is."""
    kind = readings[0].kind
    indices = [command.index(id) for id in command.snapshot.resolve(ids)]
    if kind == Holiday.kind:
        indices += _keeping_their_calendar(command, [index.id for index in indices])
    takers = [index for index in indices if takes(index, kind) and not index.copies(kind)] or indices
    notices += [f"{index.id} takes no {kind}, and got none." for index in indices if index not in takers]
    found = _histories(takers, readings, notices) if kind == History.kind else [(i, list(readings)) for i in takers]
    for index, files in found:
        for reading in files:
            index.require_editable(reading)
    require_known_calendars(readings, takers)
    return found


def takes(index: Index, kind: str) -> bool:
    return kind == History.kind or reads(index, kind)


def require_known_calendars(readings: Sequence[Reading], indices: Sequence[Index]) -> None:
    names = {fact.calendar for reading in readings for fact in reading.facts if isinstance(fact, Holiday)}
    for name in sorted(names - {span.name for index in indices for span in index.calendars}):
        require_known_calendar(name)


def receive(command: Command, stream: Recording, reading: Reading, source: str | None) -> int:
    """Record the delivery, and return the version that its facts name as their origin."""
    return stream.receive(command.by, reading, command.keep(reading.file, reading.content), source)


def _keeping_their_calendar(command: Command, ids: Sequence[str]) -> list[Index]:
    """The other indices whose business days are those of one of these."""
    command.catalogue()
    found: list[Index] = []
    for id in command.snapshot.with_dependants(ids):
        latest = command.snapshot.definitions[id][-1]
        is_following = latest.method.get("calendar_of_underlying") and latest.underlying in (
            *ids,
            *(i.id for i in found),
        )
        found += [command.index(id)] if is_following and id not in ids else []
    return found


def _histories(
    indices: Sequence[Index], readings: Sequence[Reading], notices: list[str]
) -> list[tuple[Index, list[Reading]]]:
    def owner(reading: Reading) -> str | None:
        """By a column of ids, the header of the levels, or the file's name."""
        if len(ids) == len(readings) == 1:
            return None
        stem = reading.how.get("unpacked", reading.file).rpartition(".")[0]
        hinted = (id for id in ids if len(ids) > 1 and (id == stem or f"'{id}'" in reading.how.get("level", "")))
        return reading.how.get("index") or next(hinted, None)

    ids = [index.id for index in indices]
    if strangers := sorted({id for id in map(owner, readings) if id is not None and id not in ids}):
        if not any(owner(reading) in (None, *ids) for reading in readings):
            raise NotFoundError(f"These are the histories of {', '.join(strangers)}, and not of {', '.join(ids)}.")
        notices.append(f"The levels of {', '.join(strangers)} are not used: no such index was named.")
    if len(indices) > 1 and None in map(owner, readings):
        notices.append(f"{', '.join(ids)} all get the same history. To tell them apart, give each id a column.")
    found = [(index, [r for r in readings if owner(r) in (None, index.id)]) for index in indices]
    notices += [f"There is no history for {index.id} in these files." for index, files in found if not files]
    return [(index, files) for index, files in found if files]
