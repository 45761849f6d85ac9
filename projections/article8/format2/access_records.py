"""Item 1(f), for the server: who had which role, and who signed in or downloaded what."""

from collections.abc import Sequence

from indexledger.projections.article8.csv_bytes import Cell, Rows
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS
from indexledger.projections.article8.format2.dossier import YEARS_KEPT
from indexledger.projections.article8.stored import Stored, years_after

USERS = ("user", "role", "added_at", "added_by", "revoked_at", "revoked_by")
ACCESS = (
    "date", "act", "user", "role", "former_role", "address", "attempts", "index", "file", "sha256", "as_of",
    *STAMP_COLUMNS,
)  # fmt: skip

_ACTS = {
    "users-carried-over.v1": "earlier users carried over",
    "user-added.v1": "user added",
    "user-role-changed.v1": "role changed",
    "user-revoked.v1": "user revoked",
    "session-opened.v1": "signed in",
    "sessions-refused.v1": "sign-ins refused",
    "download-served.v1": "downloaded",
    "clock-reset.v1": "clock reset",
}


def users(events: Sequence[Stored]) -> Rows:
    """One row for each time that someone was a user, with their latest role."""
    rows: list[dict[str, Cell]] = []
    latest: dict[str, dict[str, Cell]] = {}
    for event in events:
        body = event.body()
        added = [{**body, "added_at": event.time, "added_by": event.by.name}] if event.topic == "user-added.v1" else []
        for user in body.get("users", added):
            rows.append(user)
            latest[user["name"]] = user
        if event.topic == "user-role-changed.v1":
            latest.get(body["name"], {})["role"] = body["new"]
        elif event.topic == "user-revoked.v1":
            latest.get(body["name"], {}).update(revoked_at=event.time, revoked_by=event.by.name)
    return ((row["name"], *map(row.get, USERS[1:])) for row in rows)


def access(events: Sequence[Stored]) -> Rows:
    for event in events:
        body, day = event.body(), event.recorded_at.date()
        who: tuple[Cell, ...]
        if "address" in body:
            who = (event.by.name, event.by.role, None, body["address"], None)
        else:
            addresses = "; ".join(body.get("addresses", ()))
            who = (body.get("name"), body.get("new", body.get("role")), body.get("old"), addresses, body.get("count"))
        file = map(body.get, ("index", "name", "sha256", "as_of")) if "sha256" in body else [None] * 4
        stamp = (event.version, event.position, event.time, event.by.name, years_after(day, YEARS_KEPT))
        yield day, _ACTS.get(event.topic, event.topic), *who, *file, *stamp
