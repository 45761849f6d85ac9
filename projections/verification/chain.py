"""Checking a stream's stored links: each event's hash, the chain, and the commit log."""

from collections.abc import Iterable, Iterator, Sequence

import msgspec

from indexledger.domain.errors import StorageError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, ClockReset, Event
from indexledger.domain.index.formats.understood import require_understood
from indexledger.domain.index.hash_chain import Commit, Link
from indexledger.domain.moments import timestamp


def check_chain(stream: str, links: Iterable[Link], problems: list[str]) -> Iterator[Event[Body]]:
    """The events that can be read. What is wrong joins `problems`, and what is unknown raises UnsupportedError."""
    expected = 1
    before: Event[Body] | None = None
    for link in links:
        try:
            event = hash_chain.decode(stream, link)
        except StorageError as error:
            problems.append(error.message + _displaced(stream, link))
            before = None
        else:
            require_understood(event, keeping_facts=True)
            previous = before.hash if before else hash_chain.GENESIS if expected == 1 else ""
            if fault := _fault(stream, link, event, expected, previous, before):
                problems.append(f"{name_of(stream, link.version, link.topic)} {fault}.")
            yield (before := event)
        expected = link.version + 1 if isinstance(link.version, int) else expected + 1


def check_commits(stream: str, events: Sequence[Event[Body]], commits: Sequence[Commit]) -> list[str]:
    """The log must say exactly what the events say. This is what shows that the last events were removed."""
    if (derived := list(commits_of(events))) == list(commits):
        return []
    logged, last = set(commits), events[-1].version if events else 0
    if commits and commits[-1].version > last:
        return [f"{stream} event {last + 1} is missing: the stream ends at {last}, but reached {commits[-1].version}."]
    return [
        f"{name_of(stream, c.version, events[c.version - 1].data.topic)} is not what position {c.position} committed."
        for c in derived
        if c not in logged
    ] or [f"The commit log of {stream} holds a position that none of its events has."]


def commits_of(events: Sequence[Event[Body]]) -> Iterator[Commit]:
    for number, event in enumerate(events, start=1):
        if number == len(events) or events[number].position != event.position:
            yield Commit(event.stream, event.position, timestamp(event.recorded_at), event.version, event.hash)


def name_of(stream: str, version: int, topic: str) -> str:
    return f"{stream} event {version} ({topic})"


def _fault(
    stream: str, link: Link, event: Event[Body], expected: int, previous: str, before: Event[Body] | None
) -> str | None:
    if link.version != expected:
        if link.version < expected:
            return "was inserted: its version is out of sequence"
        gone = (
            f"event {expected} is" if link.version == expected + 1 else f"events {expected} to {link.version - 1} are"
        )
        return f"follows a gap: {gone} missing"
    if (event.stream, event.version, event.data.topic) != (stream, link.version, link.topic):
        return f"says that it is {name_of(event.stream, event.version, event.data.topic)}"
    if previous and event.previous != previous:
        return f"does not hold the hash of event {link.version - 1}, so one of the two was rewritten"
    if event.recorded_at.tzinfo is None:
        return "has a time with no zone"
    if before is not None and before.recorded_at.tzinfo is not None:
        same_command = event.position == before.position and event.recorded_at == before.recorded_at
        goes_back = event.recorded_at <= before.recorded_at and not _excuses(event, before)
        if not same_command and (event.position <= before.position or goes_back):
            return "has a position or time that runs backwards"
    try:
        is_findable = link.needed_until == hash_chain.lookup_key(event.data.needed_until)
    except (KeyError, ValueError, IndexError):
        is_findable = False
    return None if is_findable else "was altered: its lookup date does not follow from it"


def _excuses(event: Event[Body], before: Event[Body]) -> bool:
    body = event.data
    return (
        type(body) is ClockReset and body.first_position <= before.position <= body.last_position == event.position - 1
    )


def _displaced(stream: str, link: Link) -> str:
    """An intact event under another version has been moved, which is worth saying."""
    try:
        said = msgspec.json.decode(link.state, type=_Place)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return ""
    moved = (said.stream, said.version) != (stream, link.version)
    return f" It was written as {said.stream} event {said.version}." if moved else ""


class _Place(msgspec.Struct):
    stream: str
    version: int


def event_name(event: Event[Body]) -> str:
    return name_of(event.stream, event.version, event.data.topic)
