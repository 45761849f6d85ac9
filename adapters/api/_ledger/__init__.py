"""A ledger, with its methods by subject."""

import os
from collections.abc import Iterator, Sequence
from typing import Self

from indexledger._ledger.backtests import Backtests
from indexledger._ledger.client_files import ClientFiles
from indexledger._ledger.evidence import Evidence
from indexledger._ledger.governance import Governance
from indexledger._ledger.inputs import Inputs
from indexledger._ledger.levels import Levels
from indexledger._ledger.server import Server
from indexledger.adapters.application.application import App, Clock, declared
from indexledger.adapters.application.commands.reset_clock import ClockWasReset, reset_clock
from indexledger.adapters.application.evidence import backup_restore
from indexledger.adapters.application.queries.follow import LoggedEvent, follow
from indexledger.adapters.files import PathLike
from indexledger.adapters.store.databases.database import IN_MEMORY


class Ledger(Inputs, Levels, Governance, Evidence, Server, Backtests, ClientFiles):
    """Open one with `Ledger.open`. It is safe to share between threads."""

    @classmethod
    def open(
        cls,
        location: PathLike | None = None,
        *,
        create: bool = False,
        by: str | None = None,
        clock: Clock | None = None,
    ) -> Self:
        """`location` is a SQLite file, a PostgreSQL URL or ":memory:": by default INDEXLEDGER_URL, or else ledger.db.

        `by` is who acts: by default INDEXLEDGER_USER, or else the operating-system user.
        `clock` is for tests and demonstrations. Every event that it times says so.
        """
        declared(by)
        return cls(App(_located(location), create=create, clock=clock), by)

    @classmethod
    def restore(
        cls, package: PathLike, location: PathLike | None = None, *, public_key: PathLike | None = None
    ) -> Self:
        """Verify an exported package, make a new ledger of it, and open that."""
        backup_restore.restore(package, _located(location), public_key)
        return cls.open(location)

    @classmethod
    def demo(cls, location: PathLike | None = None, *, today: bool = False) -> Self:
        """Make a new ledger with every template on generated data, and open it.

        With `today`, its markets go on from November 2024 to the last weekday.
        """
        from indexledger.adapters.demo.story import build_demo, play

        if _located(location) == IN_MEMORY:
            return cls(play(IN_MEMORY, today=today), None)
        build_demo(_located(location), today=today)
        return cls.open(location)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the database. To publish levels, see `close_all` and `Index.close`."""
        self._app.close()

    def follow(self, after: int = 0, *, topics: Sequence[str] = ()) -> Iterator[LoggedEvent]:
        """The events of every stream in the order of recording, after the one whose `id` is `after`."""
        return follow(self._app, after, [topics] if isinstance(topics, str) else topics)

    def reset_clock(self, *, reason: str) -> ClockWasReset:
        """Go on after writes by a clock that ran ahead. For `as_of` they then count as made at this moment."""
        return reset_clock(self._app, declared(self._by), reason)

    def acting_as(self, name: str) -> Self:
        """The same open ledger, for another person."""
        return type(self)(self._app, declared(name).name)


def _located(location: PathLike | None) -> PathLike:
    return location if location is not None else os.environ.get("INDEXLEDGER_URL") or "ledger.db"
