"""Closing and verifying many indices: one task for each, so that one failure stops no other."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Self
from uuid import UUID, uuid4

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.close_index import Closed, CloseOptions, close_index
from indexledger.adapters.application.evidence.verify import (
    indices_to_verify,
    streams_to_verify,
    verify_stream,
    with_one_feed,
)
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.workers import HERE, Failure, Workers, running
from indexledger.domain.errors import CheckFailedError
from indexledger.domain.moments import AsOf
from indexledger.domain.people import Actor
from indexledger.domain.results import Result
from indexledger.projections.verification.levels import Streams
from indexledger.projections.verification.verdicts import Verdict, Verification

Progress = Callable[[int, int], None]
"""Told how many tasks are done, and how many there are."""


class ClosedAll(Result, frozen=True):
    closed: list[Closed]
    failed: list[Failure]
    position: int

    def checked(self) -> Self:
        if self.failed:
            lines = [" ".join([f"{one.index}: {one.message}", *one.problems]) for one in self.failed]
            raise CheckFailedError(f"{len(lines):,} of {len(lines) + len(self.closed):,} indices did not close.", lines)
        return self


def close_all(
    app: App,
    by: Actor,
    options: CloseOptions,
    *,
    only: str | Sequence[str] | None = None,
    workers: Workers = HERE,
    progress: Progress = lambda *_: None,
) -> ClosedAll:
    """Underlying indices first. `only` is ids, ids with commas between, or a family."""
    snapshot = app.snapshot()
    generations = snapshot.generations()
    if only is not None:
        chosen = set(snapshot.resolve(only))
        generations = [[id for id in generation if id in chosen] for generation in generations]
    ids = [id for generation in generations for id in generation]
    results: dict[str, Closed | Failure] = {}
    with running(app, workers) as run:
        for generation in generations:
            for id, result in run(partial(_close, by, options), generation):
                results[id] = result
                progress(len(results), len(ids))
    closed = [result for id in ids if isinstance(result := results[id], Closed)]
    failed = [result for id in ids if isinstance(result := results[id], Failure)]
    return ClosedAll(closed, failed, max((one.position for one in closed), default=app.snapshot().position))


def verify(
    app: App,
    id: str | Sequence[str] | None = None,
    as_of: AsOf = None,
    *,
    workers: Workers = HERE,
    progress: Progress = lambda *_: None,
) -> Verification:
    """One index, several, a family, or the whole ledger."""
    ids = None if id is None else indices_to_verify(app.snapshot(), id)
    snapshot = app.snapshot(as_of, ids[0] if ids else None)
    streams = streams_to_verify(snapshot, ids)
    verdicts: dict[str, Verdict] = {}
    with running(app, workers) as run:
        for stream, result in run(partial(_verify, snapshot.position, uuid4()), streams):
            if isinstance(result, Failure):
                result = Verdict(stream, "failed", 0, 0, [f"{stream} could not be checked. {result.message}"], "")
            verdicts[stream] = result
            progress(len(verdicts), len(streams))
    _shared.cache_clear()
    return Verification.of([verdicts[stream] for stream in streams], snapshot.position)


def _close(by: Actor, options: CloseOptions, app: App, id: str) -> Closed:
    return close_index(app, by, id, options)


def _verify(position: int, run: UUID, app: App, stream: str) -> Verdict:
    return verify_stream(
        Snapshot(app.database, app.recorder, position, app.now()), stream, *_shared(run, app, position)
    )


@lru_cache(maxsize=1)
def _shared(_: UUID, app: App, position: int) -> tuple[set[str], Streams]:
    """The documents that this process has checked during one run, and the feed. No later run trusts them."""
    return set(), with_one_feed(Snapshot(app.database, app.recorder, position, app.now()))
