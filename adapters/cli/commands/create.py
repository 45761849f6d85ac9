"""`templates` and `create`."""

import sys

from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.options import COMMON, Assignments, Common, UsageError, source
from indexledger.adapters.cli.output import say_json, say_table, show_done
from indexledger.adapters.readers.definition_overrides import parse_assignments, written_definition
from indexledger.adapters.templates import template_names, template_summary, template_text
from indexledger.domain.tables import Table


def templates(name: str | None = None, /, *, common: Common = COMMON) -> None:
    """List the definitions that ship with indexledger, or print one.

    Args:
        name: The template to print as commented TOML.
    """
    table = Table(("name", "summary"), [(one, template_summary(one)) for one in template_names()])
    if common.format == "json":
        say_json({"templates": table} if name is None else {"name": name, "toml": template_text(name)})
    elif name is None:
        say_table(table, common)
    else:
        sys.stdout.write(template_text(name))


def create(
    file: str | None = None, /, *, template: str | None = None, assignments: Assignments = (), common: Common = COMMON
) -> None:
    """Create an index, and the ledger if there is none.

    Args:
        file: A definition in TOML. With --template, its keys override the template's.
        template: Start from this template.
    """
    if file is None and template is None:
        raise UsageError("Give a definition's file, or --template NAME. `indexledger templates` lists them.")
    written = written_definition(file and source(file), template, parse_assignments(assignments))
    definition, by = commands.create_index.checked_definition(written), common.actor
    # An index that is built on another cannot be a ledger's first.
    with common.open(create=definition.underlying is None) as app:
        created = commands.create_index.create_index(app, by, definition, template)
    did = "already exists, with this definition" if created.existed else f"was created at position {created.position}"
    kinds = f"It reads {', '.join(created.inputs)}: `indexledger import {created.id} KIND FILE`."
    show_done(common, asdict(created), f"{created.id} ({created.name}) {did}.", *([kinds] if created.inputs else []))
