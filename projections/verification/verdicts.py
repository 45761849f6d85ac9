"""The verdict on one stream, whether its links come from a ledger or from a package."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Self

from indexledger.domain.errors import CheckFailedError, UnsupportedError
from indexledger.domain.index.events import Body, DeliveryReceived, Document, DocumentErased, Event, documents_of
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import Commit, Link
from indexledger.domain.index.intraday_session import is_side_stream
from indexledger.domain.results import Result
from indexledger.projections.history.intraday import verify_intraday
from indexledger.projections.verification.chain import check_chain, check_commits, event_name
from indexledger.projections.verification.feed import feed_problems
from indexledger.projections.verification.levels import Streams, verify_index
from indexledger.projections.verification.reading_ahead import ReadingAhead, Start
from indexledger.projections.verification.saved_rungs import NO_RUNGS, SavedRungs

_MOST_PROBLEMS = 50

IntactDocuments = Callable[[Collection[str]], Callable[[], Collection[str]]]
"""Starts checking the documents with these hashes. Calling the result gives those that are intact."""


class Verdict(Result, frozen=True):
    """`status` is "ok", "failed", or "cannot verify" where a newer release is needed."""

    stream: str
    status: str
    events: int
    levels: int
    problems: list[str]
    head: str


class Verification(Result, frozen=True):
    """`problems` are those of a seal or a package, beyond its streams'. `remarks` say what was and was not checked."""

    ok: bool
    verdicts: list[Verdict]
    position: int
    problems: list[str]
    remarks: list[str]

    @classmethod
    def of(
        cls, verdicts: Sequence[Verdict], position: int, problems: Sequence[str] = (), remarks: Sequence[str] = ()
    ) -> Self:
        ok = not problems and all(verdict.status == "ok" for verdict in verdicts)
        return cls(ok, list(verdicts), position, list(problems), list(remarks))

    def __bool__(self) -> bool:
        return self.ok

    def findings(self) -> list[str]:
        return [*self.problems, *(problem for verdict in self.verdicts for problem in verdict.problems)]

    def checked(self) -> Self:
        if not self.ok:
            raise CheckFailedError("The record does not verify.", self.findings())
        return self


def verdict_on(
    stream: str,
    links: Iterable[Link],
    commits: Sequence[Commit] | None,
    streams: Streams,
    intact: IntactDocuments,
    saved: SavedRungs = NO_RUNGS,
    start: Start = cache,
    on_demand: Sequence[Event[Body]] | None = None,
) -> Verdict:
    """A package has no commit log, and passes None. `start` may run the decoding of prices on another thread.

    Given the same events `on_demand`, it does not hold them, and checks rungs against their hashes alone.
    """
    hashes: list[str] = []

    def counted() -> Iterator[Link]:
        for link in links:
            hashes.append(link.hash)
            yield link

    def verdict(status: str, levels: int, problems: list[str]) -> Verdict:
        if len(problems) > _MOST_PROBLEMS:
            problems[_MOST_PROBLEMS:] = [f"There are {len(problems) - _MOST_PROBLEMS:,} more findings."]
        return Verdict(stream, status, len(hashes), levels, problems, hashes[-1] if hashes else "")

    unread, ahead, problems = counted(), ReadingAhead(start), list[str]()
    try:
        checked = check_chain(stream, unread, problems)
        if on_demand:
            deque(checked, maxlen=0)
        events = on_demand or list(checked if stream == FEED else map(ahead.add, checked))
        if problems:
            return verdict("failed", 0, problems)
        problems += [] if commits is None else check_commits(stream, events, commits)
        found = intact(kept := kept_documents(events))
        levels, faults = _verify_contents(stream, events, streams, saved, ahead)
        problems += [*faults, *_lost(kept, found())]
    except UnsupportedError as error:
        deque(unread, maxlen=0)
        return verdict("cannot verify", 0, [error.message])
    return verdict("failed" if problems else "ok", levels, problems)


def _verify_contents(
    stream: str, events: Sequence[Event[Body]], streams: Streams, saved: SavedRungs, ahead: ReadingAhead
) -> tuple[int, list[str]]:
    """The number of levels that were recalculated, and what is wrong."""
    if stream == FEED:
        return 0, list(feed_problems(events, streams))
    if not events or stream == ACCESS_STREAM:
        return 0, []
    if is_side_stream(stream):
        return verify_intraday(events, streams)
    return verify_index(events, streams, saved, ahead.floats)


def kept_documents(events: Iterable[Event[Body]]) -> dict[str, tuple[Document, str]]:
    """By hash, each document that the events name and have not erased, with the last event that names it, in words."""
    kept = {}
    for event in events:
        # The file behind a copy from the feed is the vendor's whole file, which the feed keeps.
        if type(event.data) is DeliveryReceived and event.data.feed is not None:
            continue
        for document in documents_of(event.data):
            kept[document.sha256] = (document, event_name(event))
        if type(event.data) is DocumentErased:
            kept.pop(event.data.sha256, None)
    return kept


def _lost(kept: dict[str, tuple[Document, str]], intact: Collection[str]) -> Iterator[str]:
    for digest, (document, place) in kept.items():
        if digest not in intact:
            yield f"{place} names {document.name}, which is missing or altered."
