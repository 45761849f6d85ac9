"""`serve`, and its users."""

from collections.abc import Sequence
from typing import Annotated, Literal

from cyclopts import App, Parameter, validators
from msgspec.structs import asdict

from indexledger.adapters import application
from indexledger.adapters.cli.options import COMMON, READ, Common, From, Read, Text, To
from indexledger.adapters.cli.output import notice, show_done, show_rows
from indexledger.adapters.extras import require_web

Role = Literal["auditor", "operator", "approver"]

user = App(name="user", help="The people who may use the console and the HTTP API, and the log of what they did.")


def serve(
    *,
    host: str = "127.0.0.1",
    port: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65_535))] = 8000,
    trusted_proxy: Sequence[str] = (),
    root_path: str = "",
    key: str | None = None,
    read_only: bool = False,
    common: Common = COMMON,
) -> None:
    """Start the console and the HTTP API.

    Args:
        host: The address to listen on. By default 127.0.0.1.
        port: The port. By default 8000.
        trusted_proxy: The address or network of a proxy whose X-Forwarded-For and X-Forwarded-Proto are believed. May
            be repeated. By default only one on this machine is.
        root_path: The path under which a proxy shows the server, such as /ledger.
        key: A private key from `indexledger keygen`, with which packages are signed.
        read_only: Write nothing to the ledger. Sign-ins and downloads are then logged to standard error.
    """
    require_web()
    from indexledger.adapters.web.server import run_server
    from indexledger.adapters.web.settings import Settings

    settings = Settings(trusted_proxy, root_path, key, read_only)
    with common.open() as app:
        if not application.users.list_users(app).rows:
            notice("Nobody can sign in yet. Run `indexledger user add NAME --role auditor|operator|approver`.")
        run_server(app, host, port, settings, notice)


@user.command
def add(name: Text, /, *, role: Role, common: Common = COMMON) -> None:
    """Add a person, and print their token once.

    Args:
        name: The name that their events will record.
        role: An auditor reads and exports. An operator also imports, closes and proposes. An approver also proposes,
            approves and rejects.
    """
    with common.open() as app:
        added = application.users.add_user(app, common.actor, name, role)
    show_done(common, asdict(added), f"{added.name} is an {role}. Their token is shown only now:", added.token)


@user.command(name="list")
def list_(*, common: Common = COMMON) -> None:
    """Everyone who has or had a token."""
    with common.open() as app:
        show_rows(common, "users", application.users.list_users(app), app.snapshot().position)


@user.command(name="role")
def change_role(name: Text, /, *, role: Role, common: Common = COMMON) -> None:
    """Give a person another role. They keep their token.

    Args:
        name: The person.
        role: Their new role.
    """
    with common.open() as app:
        position = application.users.change_role(app, common.actor, name, role)
    show_done(common, {"name": name, "role": role, "position": position}, f"{name} is an {role}.")


@user.command
def log(*, first: From = None, last: To = None, person: Text | None = None, common: Read = READ) -> None:
    """Users added and revoked, role changes, sign-ins and downloads.

    Args:
        person: Only what this person did, or what was done to their account.
    """
    with common.snapshot() as snapshot:
        table = application.users.access_log(snapshot, first, last, person)
        show_rows(common, "events", table, snapshot.position, hidden=table.columns[table.columns.index("user") :])


@user.command
def revoke(name: Text, /, *, common: Common = COMMON) -> None:
    """Revoke a person's token, and end their sessions.

    Args:
        name: The person.
    """
    with common.open() as app:
        position = application.users.revoke_user(app, common.actor, name)
    show_done(common, {"name": name, "position": position}, f"The token of {name} is revoked.")
