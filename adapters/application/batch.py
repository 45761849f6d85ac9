"""Closing and verifying many indices: one task for each, so that one failure stops no other."""

from collections.abc import Callable
from typing import Self

from msgspec import Struct

from indexledger.adapters.application.app import App
from indexledger.adapters.application.closing import Closed, CloseOptions, close_index
from indexledger.adapters.application.verifying import streams_to_verify, verify_stream
from indexledger.domain.errors import CheckFailedError, LedgerError
from indexledger.domain.moments import AsOf
from indexledger.domain.people import Actor
from indexledger.projections.verdicts import Verdict

Progress = Callable[[int, int], None]
"""Told how many tasks are done, and how many there are."""


class Workers(Struct, frozen=True):
    """Where the tasks run: in `count` local processes, or on the Dask cluster of `scheduler`."""

    count: int = 1
    scheduler: str | None = None


HERE = Workers()


class Failure(Struct, frozen=True):
    index: str
    message: str
    problems: list[str]


class ClosedAll(Struct, frozen=True):
    closed: list[Closed]
    failed: list[Failure]
    position: int

    def checked(self) -> Self:
        if self.failed:
            lines = [" ".join([f"{one.index}: {one.message}", *one.problems]) for one in self.failed]
            raise CheckFailedError(f"{len(lines):,} of {len(lines) + len(self.closed):,} indices did not close.", lines)
        return self


class Verification(Struct, frozen=True):
    ok: bool
    verdicts: list[Verdict]
    position: int

    def __bool__(self) -> bool:
        return self.ok

    def checked(self) -> Self:
        if not self.ok:
            raise CheckFailedError("The record does not verify.", (p for v in self.verdicts for p in v.problems))
        return self


def close_all(
    app: App, by: Actor, options: CloseOptions, *, workers: Workers = HERE, progress: Progress = lambda *_: None
) -> ClosedAll:
    """Underlying indices first."""
    ids = [id for generation in app.snapshot().generations() for id in generation]
    closed, failed = [], []
    for done, id in enumerate(ids, start=1):
        try:
            closed.append(close_index(app, by, id, options))
        except LedgerError as error:
            failed.append(Failure(id, error.message, error.problems))
        progress(done, len(ids))
    return ClosedAll(closed, failed, max((one.position for one in closed), default=app.snapshot().position))


def verify(
    app: App,
    id: str | None = None,
    as_of: AsOf = None,
    *,
    workers: Workers = HERE,
    progress: Progress = lambda *_: None,
) -> Verification:
    """One index, or the whole ledger."""
    snapshot = app.snapshot(as_of, id)
    streams = streams_to_verify(snapshot, id)
    verdicts = []
    for done, stream in enumerate(streams, start=1):
        verdicts.append(verify_stream(snapshot, stream))
        progress(done, len(streams))
    return Verification(all(verdict.status == "ok" for verdict in verdicts), verdicts, snapshot.position)
