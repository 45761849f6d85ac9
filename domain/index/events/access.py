"""Events of the server's own stream: its users, and what they did."""

import datetime as dt

from msgspec import Struct

from indexledger.domain.index.events.base import Body

ACCESS_STREAM = "_access"
"""An index's id starts with a letter or a digit, so no index can have this one."""


class EarlierUser(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    name: str
    role: str
    added_at: str
    added_by: str
    revoked_at: str | None = None
    revoked_by: str | None = None


class UsersCarriedOver(Body, frozen=True):
    """The users of a ledger that is older than its access log, as its table had them when the log began."""

    TOPIC = "users-carried-over.v1"
    users: tuple[EarlierUser, ...]


class UserAdded(Body, frozen=True):
    TOPIC = "user-added.v1"
    name: str
    role: str


class RoleChanged(Body, frozen=True):
    TOPIC = "user-role-changed.v1"
    name: str
    old: str
    new: str


class UserRevoked(Body, frozen=True):
    TOPIC = "user-revoked.v1"
    name: str


class SignedIn(Body, frozen=True):
    TOPIC = "session-opened.v1"
    address: str


class SignInsRefused(Body, frozen=True):
    """All that failed since the last such event, so that strangers cannot add events of their own."""

    TOPIC = "sessions-refused.v1"
    count: int
    first: dt.datetime
    last: dt.datetime
    addresses: tuple[str, ...]
    """The first few."""


class Downloaded(Body, frozen=True):
    """The hash tells later whether a file is the one that was handed out."""

    TOPIC = "download-served.v1"
    name: str
    sha256: str
    size: int
    as_of: int
    address: str
    index: str | None = None


ABOUT_A_USER = (UserAdded, RoleChanged, UserRevoked)
BODIES: tuple[type[Body], ...] = (
    UsersCarriedOver, UserAdded, RoleChanged, UserRevoked, SignedIn, SignInsRefused, Downloaded,
)  # fmt: skip
