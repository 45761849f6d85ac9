"""Running one task for each index: here, in local processes, or on a Dask cluster. Any task can safely run twice."""

import datetime as dt
import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from typing import Any, TypeVar

from msgspec import Struct

from indexledger.adapters.application.application import App
from indexledger.adapters.extras import require_extra
from indexledger.domain.errors import InvalidInputError, LedgerError, StorageError
from indexledger.domain.results import Result

T = TypeVar("T")

_ATTEMPTS = 3
_CLUSTER_WAIT_SECONDS = 20


class Workers(Struct, frozen=True):
    """Where the tasks run: in `count` local processes, or on the Dask cluster of `scheduler`."""

    count: int = 1
    scheduler: str | None = None


HERE = Workers()


class Failure(Result, frozen=True):
    index: str
    message: str
    problems: list[str]


Task = Callable[[App, str], T]
Runner = Callable[[Task[Any], Sequence[str]], Iterator[tuple[str, Any]]]
"""Gives each index's result or Failure, as they finish."""


@dataclass(frozen=True)
class _Ledger:
    """How a worker finds the ledger. Dask logs a task's arguments, and a location may hold a password."""

    location: str = field(repr=False)
    injected_time: dt.datetime | None


@contextmanager
def running(app: App, workers: Workers) -> Iterator[Runner]:
    if workers.count < 1 or (workers.count > 1 and workers.scheduler):
        raise InvalidInputError("Give either a number of --workers, at least 1, or a --scheduler.")
    if workers != HERE and not app.database.reaches_other_processes:
        raise InvalidInputError("No other process can reach a ledger in memory. Leave out the workers or scheduler.")
    ledger = _Ledger(app.database.location, app.now() if app.clock else None)
    if workers.scheduler:
        with _cluster(ledger, workers.scheduler) as run:
            yield run
    elif workers.count > 1:
        with ExitStack() as stack:
            yield _Processes(ledger, workers.count, stack).run
    else:
        yield lambda task, ids: ((id, _attempt(task, app, id)) for id in ids)


def _attempt(task: Task[T], app: App, id: str) -> T | Failure:
    try:
        return task(app, id)
    except LedgerError as error:
        return Failure(id, error.message, error.problems)


def _on_worker(id: str, task: Task[T], ledger: _Ledger) -> T | Failure:
    try:
        return _attempt(task, _opened(ledger), id)
    except LedgerError as error:
        return Failure(id, error.message, error.problems)


@lru_cache(maxsize=1)
def _opened(ledger: _Ledger) -> App:
    time = ledger.injected_time
    return App(ledger.location, clock=None if time is None else lambda: time)


def _lost(id: str, error: BaseException) -> Failure:
    return Failure(id, f"Its worker was lost ({type(error).__name__}). It is safe to run the command again.", [])


class _Processes:
    def __init__(self, ledger: _Ledger, count: int, stack: ExitStack) -> None:
        self._ledger, self._count, self._stack = ledger, count, stack
        self._pool = self._new_pool()

    def run(self, task: Task[Any], ids: Sequence[str]) -> Iterator[tuple[str, Any]]:
        """One killed process breaks the whole pool, so a new pool takes what is left."""
        left = dict.fromkeys(ids)
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                futures = {self._pool.submit(_on_worker, id, task, self._ledger): id for id in left}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del left[futures[future]]
                return
            except BrokenExecutor as error:
                self._pool = self._new_pool()
                if attempt == _ATTEMPTS:
                    yield from ((id, _lost(id, error)) for id in left)

    def _new_pool(self) -> Any:
        # Unlike the standard library's pool, loky's neither forks open databases nor runs the caller's script again.
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self._count, initializer=gc.set_threshold, initargs=gc.get_threshold())
        self._stack.callback(pool.shutdown, kill_workers=True)
        return pool


@contextmanager
def _cluster(ledger: _Ledger, address: str) -> Iterator[Runner]:
    require_extra("cluster", "distributed", "--scheduler")
    distributed = import_module("distributed")

    def run(task: Task[Any], ids: Sequence[str]) -> Iterator[tuple[str, Any]]:
        # Not pure, or Dask would answer a second close with the first one's result.
        futures = client.map(_on_worker, list(ids), task=task, ledger=ledger, pure=False, retries=_ATTEMPTS - 1)
        left = dict(zip(futures, ids, strict=True))
        while left:
            try:
                with client.as_current():
                    distributed.wait(list(left), timeout=_CLUSTER_WAIT_SECONDS, return_when="FIRST_COMPLETED")
            except TimeoutError:
                client.wait_for_workers(1, timeout=_CLUSTER_WAIT_SECONDS)
            except distributed.CancelledError:
                pass
            for future in [future for future in left if future.done()]:
                id = left.pop(future)
                try:
                    yield id, future.result()
                except (Exception, distributed.CancelledError) as error:
                    yield id, _lost(id, error)

    try:
        with distributed.Client(address, timeout=_CLUSTER_WAIT_SECONDS, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=_CLUSTER_WAIT_SECONDS)
            yield run
    except (OSError, ValueError) as error:
        raise StorageError(f"The Dask cluster at {address} cannot be used: {error}") from None
