"""Who may use the server. Only the hash of a token is kept."""

import secrets
from hashlib import sha256

from msgspec import Struct
from sqlalchemy import Connection, Row, select

from indexledger.adapters.application.application import App, os_user
from indexledger.adapters.store.schema import users
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.moments import timestamp
from indexledger.domain.people import ROLES, Actor, checked_name, same_person
from indexledger.domain.tables import Table

_LISTED = ("name", "role", "added_at", "added_by", "revoked_at", "revoked_by")
_ACTIVE = select(users).where(users.c.revoked_at.is_(None))


class Added(Struct, frozen=True):
    name: str
    role: str
    token: str
    position: int


def add_user(app: App, by: Actor, name: str, role: str) -> Added:
    name, token = checked_name(name), f"ixl_{secrets.token_urlsafe(32)}"
    if role not in ROLES:
        raise InvalidInputError(f"A role is {', '.join(ROLES)}, not '{role}'.")
    snapshot = app.snapshot()
    with app.database.writing() as connection:
        if _active(connection, name):
            raise RefusedError(f"{name} has a token. For a new one or another role, revoke it first.")
        added = {"added_at": timestamp(snapshot.time), "added_by": by.name}
        connection.execute(users.insert().values(token_sha256=token_hash(token), name=name, role=role, **added))
    return Added(name, role, token, snapshot.position)


def revoke_user(app: App, by: Actor, name: str) -> int:
    """It ends their sessions too. Returns the ledger's position."""
    snapshot = app.snapshot()
    with app.database.writing() as connection:
        if (found := _active(connection, name)) is None:
            raise NotFoundError(f"{name} has no token to revoke. `indexledger user list` shows who has.")
        revoked = {"revoked_at": timestamp(snapshot.time), "revoked_by": by.name}
        connection.execute(users.update().where(users.c.token_sha256 == found.token_sha256).values(**revoked))
    return snapshot.position


def list_users(app: App) -> Table:
    with app.database.reading() as connection:
        rows = connection.execute(select(*(users.c[name] for name in _LISTED)).order_by(users.c.added_at, users.c.name))
        return Table(_LISTED, [tuple(row) for row in rows])


def token_hash(token: str) -> str:
    """A token is 256 random bits, so a fast hash with no salt is enough."""
    return sha256(token.strip().encode(errors="replace")).hexdigest()


def authenticate(app: App, digest: str) -> Actor | None:
    with app.database.reading() as connection:
        found = connection.execute(_ACTIVE.where(users.c.token_sha256 == digest)).first()
    return Actor(found.name, "authenticated", os_user(), found.role) if found else None


def _active(connection: Connection, name: str) -> Row[tuple[str, ...]] | None:
    return next((row for row in connection.execute(_ACTIVE).all() if same_person(row.name, name)), None)
