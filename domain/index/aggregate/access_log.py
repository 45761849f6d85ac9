"""The server's own aggregate: who may use it, who signed in, and what they took away."""

from collections.abc import Sequence

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index.events import access as e
from indexledger.domain.index.stream import Stream
from indexledger.domain.people import ROLES, Actor


class AccessLog(Stream):
    """No rule reads its earlier events, so a sign-in costs the same however long the log is."""

    def carry_over(self, by: Actor, users: Sequence[e.EarlierUser]) -> None:
        if users:
            self.append(by, e.UsersCarriedOver(tuple(users)))

    def add_user(self, by: Actor, name: str, role: str) -> None:
        self.append(by, e.UserAdded(name, _checked(role)))

    def change_role(self, by: Actor, name: str, old: str, new: str) -> None:
        if _checked(new) != old:
            self.append(by, e.RoleChanged(name, old, new))

    def revoke_user(self, by: Actor, name: str) -> None:
        self.append(by, e.UserRevoked(name))

    def note(self, by: Actor, use: e.SignedIn | e.SignInsRefused | e.Downloaded) -> None:
        self.append(by, use)


def _checked(role: str) -> str:
    if role not in ROLES:
        raise InvalidInputError(f"A role is {', '.join(ROLES)}, not '{role}'.")
    return role
