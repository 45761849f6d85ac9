"""The server's log of users, sign-ins and downloads, in words and as a table."""

from collections.abc import Iterable, Iterator

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events import access as e
from indexledger.domain.moments import timestamp
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted, some

_ACTS: dict[type[Body], str] = {
    e.UsersCarriedOver: "users carried over",
    e.UserAdded: "user added",
    e.RoleChanged: "role changed",
    e.UserRevoked: "user revoked",
    e.SignedIn: "signed in",
    e.SignInsRefused: "sign-ins refused",
    e.Downloaded: "downloaded",
}
_ABOUT = ("user", "role", "address", "index", "file", "sha256", "as_of")
_COLUMNS = ("event", "position", "recorded_at", "by", "act", "summary", *_ABOUT)


def access_table(events: Iterable[Event[Body]]) -> Table:
    rows = []
    for event in events:
        body, about = event.data, dict(_about(event))
        head = (
            event.version,
            event.position,
            timestamp(event.recorded_at),
            event.by.name,
            _ACTS.get(type(body), body.topic),
        )
        rows.append((*head, said(body) or getattr(body, "reason", None), *map(about.get, _ABOUT)))
    return Table(_COLUMNS, rows)


def said(body: Body) -> str | None:
    """None for an event of another stream."""
    match body:
        case e.UsersCarriedOver():
            users = (f"{user.name} ({'revoked' if user.revoked_at else user.role})" for user in body.users)
            return f"users from before this log: {', '.join(users)}"
        case e.UserAdded():
            return f"{body.name} added as an {body.role}"
        case e.RoleChanged():
            return f"{body.name} is an {body.new}, and was an {body.old}"
        case e.UserRevoked():
            return f"the token of {body.name} revoked"
        case e.SignedIn():
            return f"signed in from {body.address}"
        case e.SignInsRefused():
            span = f"{body.first:%Y-%m-%d %H:%M} to {body.last:%Y-%m-%d %H:%M} UTC"
            return f"{counted(body.count, 'sign-in')} refused, {span}, from {some(list(body.addresses))}"
        case e.Downloaded():
            return f"{body.name} downloaded, as of position {body.as_of}"
    return None


def _about(event: Event[Body]) -> Iterator[tuple[str, Cell]]:
    match body := event.data:
        case e.UserAdded():
            yield from (("user", body.name), ("role", body.role))
        case e.RoleChanged():
            yield from (("user", body.name), ("role", body.new))
        case e.UserRevoked():
            yield "user", body.name
        case e.SignInsRefused():
            yield "address", " ".join(body.addresses)
        case e.SignedIn() | e.Downloaded():
            yield from (("user", event.by.name), ("role", event.by.role), ("address", body.address))
    if isinstance(body, e.Downloaded):
        yield from (("index", body.index), ("file", body.name), ("sha256", body.sha256), ("as_of", body.as_of))
