"""Who may use the server, and the log of what they did. Only the hash of a token is kept, and not in the log."""

import datetime as dt
import secrets
from collections.abc import Sequence
from hashlib import sha256
from typing import Any, cast

from msgspec import Struct
from sqlalchemy import Executable, Row, select

from indexledger.adapters.application.application import App, os_user
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store.schema import users
from indexledger.domain.errors import NotFoundError, RefusedError
from indexledger.domain.index.aggregate.access_log import AccessLog
from indexledger.domain.index.events import access
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.moments import timestamp
from indexledger.domain.people import Actor, checked_name, same_person
from indexledger.domain.tables import Table
from indexledger.projections.reports.access import access_table

_LISTED = ("name", "role", "added_at", "added_by", "revoked_at", "revoked_by")
_ACTIVE = select(users).where(users.c.revoked_at.is_(None))

Use = tuple[Actor, access.SignedIn | access.SignInsRefused | access.Downloaded]


class Added(Struct, frozen=True):
    name: str
    role: str
    token: str
    position: int


def add_user(app: App, by: Actor, name: str, role: str) -> Added:
    name, token = checked_name(name), f"ixl_{secrets.token_urlsafe(32)}"

    def decide(command: Command) -> None:
        _log(app, command).add_user(by, name, role)
        if _active(app, name):
            raise RefusedError(
                f"{name} has a token. `indexledger user role` changes their role; for a new token, revoke this one."
            )
        added = {"added_at": timestamp(command.snapshot.time), "added_by": by.name}
        _also(command, users.insert().values(token_sha256=token_hash(token), name=name, role=role, **added))

    return Added(name, role, token, app.execute(by, decide)[1])


def change_role(app: App, by: Actor, name: str, role: str) -> int:
    """They keep their token, and the role holds from their next request. Returns the ledger's position."""

    def decide(command: Command) -> None:
        log, found = _log(app, command), _holder(app, name)
        log.change_role(by, found.name, found.role, role)
        _also(command, users.update().where(users.c.token_sha256 == found.token_sha256).values(role=role))

    return app.execute(by, decide)[1]


def revoke_user(app: App, by: Actor, name: str) -> int:
    """It ends their sessions too. Returns the ledger's position."""

    def decide(command: Command) -> None:
        log, found = _log(app, command), _holder(app, name)
        log.revoke_user(by, found.name)
        revoked = {"revoked_at": timestamp(command.snapshot.time), "revoked_by": by.name}
        _also(command, users.update().where(users.c.token_sha256 == found.token_sha256).values(**revoked))

    return app.execute(by, decide)[1]


def record_uses(app: App, uses: Sequence[Use]) -> None:
    def decide(command: Command) -> None:
        log = _log(app, command)
        for by, use in uses:
            log.note(by, use)

    app.execute(uses[-1][0], decide)


def list_users(app: App) -> Table:
    with app.database.reading() as connection:
        rows = connection.execute(select(*(users.c[name] for name in _LISTED)).order_by(users.c.added_at, users.c.name))
        return Table(_LISTED, [tuple(row) for row in rows])


def access_log(
    snapshot: Snapshot, first: dt.date | None = None, last: dt.date | None = None, person: str | None = None
) -> Table:
    """Oldest first. The days are in UTC. A person's events are those by them and those about them."""
    wanted = []
    for event in snapshot.events(ACCESS_STREAM):
        about = event.data.name if isinstance(event.data, access.ABOUT_A_USER) else event.by.name
        is_theirs = person is None or same_person(person, event.by.name) or same_person(person, about)
        if is_theirs and (first or dt.date.min) <= event.recorded_at.date() <= (last or dt.date.max):
            wanted.append(event)
    return access_table(wanted)


def token_hash(token: str) -> str:
    """A token is 256 random bits, so a fast hash with no salt is enough."""
    return sha256(token.strip().encode(errors="replace")).hexdigest()


def authenticate(app: App, digest: str) -> Actor | None:
    with app.database.reading() as connection:
        found = connection.execute(_ACTIVE.where(users.c.token_sha256 == digest)).first()
    return Actor(found.name, "authenticated", os_user(), found.role) if found else None


def _log(app: App, command: Command) -> AccessLog:
    """Every change to the table moves this stream, so a command that read an outdated table runs again."""
    stream = command.stream(ACCESS_STREAM)
    log = command.streams[ACCESS_STREAM] = AccessLog(stream.id, stream.version, stream.head)
    if not log.version:
        log.carry_over(command.by, [access.EarlierUser(*cast(Any, row)) for row in list_users(app).rows])
    return log


def _also(command: Command, statement: Executable) -> None:
    command.table_writes.append(lambda connection: connection.execute(statement))


def _holder(app: App, name: str) -> Row[tuple[str, ...]]:
    if (found := _active(app, name)) is None:
        raise NotFoundError(f"{name} has no token. `indexledger user list` shows who has.")
    return found


def _active(app: App, name: str) -> Row[tuple[str, ...]] | None:
    with app.database.reading() as connection:
        return next((row for row in connection.execute(_ACTIVE).all() if same_person(row.name, name)), None)
