"""`serve`, and its users."""

from typing import Annotated, Literal

from cyclopts import App, Parameter, validators
from msgspec.structs import asdict

from indexledger.adapters import application
from indexledger.adapters.cli.options import COMMON, Common, Text
from indexledger.adapters.cli.output import notice, show_done, show_rows
from indexledger.adapters.extras import require_web

user = App(name="user", help="Add, list or revoke the people who may use the console and the HTTP API.")


def serve(
    *,
    host: str = "127.0.0.1",
    port: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65_535))] = 8000,
    common: Common = COMMON,
) -> None:
    """Start the console and the HTTP API.

    Args:
        host: The address to listen on. By default 127.0.0.1.
        port: The port. By default 8000.
    """
    require_web()
    from indexledger.adapters.web.server import run_server

    with common.open() as app:
        if not application.users.list_users(app).rows:
            notice("Nobody can sign in yet. Run `indexledger user add NAME --role auditor|operator|approver`.")
        run_server(app, host, port, notice)


@user.command
def add(name: Text, /, *, role: Literal["auditor", "operator", "approver"], common: Common = COMMON) -> None:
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


@user.command
def revoke(name: Text, /, *, common: Common = COMMON) -> None:
    """Revoke a person's token, and end their sessions.

    Args:
        name: The person.
    """
    with common.open() as app:
        position = application.users.revoke_user(app, common.actor, name)
    show_done(common, {"name": name, "position": position}, f"The token of {name} is revoked.")
