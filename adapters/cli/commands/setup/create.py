"""`templates` and `create`."""

import sys

from msgspec.structs import asdict

from indexledger.adapters.application import commands
from indexledger.adapters.cli.options import COMMON, Assignments, Common, UsageError, source
from indexledger.adapters.cli.output import say_json, say_table, show_done
from indexledger.adapters.readers.definition_overrides import parse_assignments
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
    """Create an index or a family, and the ledger if there is none.

    Args:
        file: A definition or a family, in TOML. With --template, its keys override the template's.
        template: Start from this template.
    """
    if file is None and template is None:
        raise UsageError("Give a definition's file, or --template NAME. `indexledger templates` lists them.")
    requests = commands.create_index.checked_requests(file and source(file), template, parse_assignments(assignments))
    by = common.actor
    # An index that is built on another cannot be a ledger's first.
    with common.open(create=not requests[0].definition.underlyings) as app:
        created = commands.create_index.create_indices(app, by, requests, template)
    first, lines = created[0], []
    for one, (definition, _) in zip(created, requests, strict=True):
        did = "already exists, with this definition" if one.existed else f"was created at position {one.position}"
        # A template's own start is easily overlooked.
        start = f"It starts at {definition.start_level:.12g} {definition.currency} on {definition.start_date}."
        lines += [f"{one.id} ({one.name}) {did}.{'' if one.existed else f' {start}'}", *one.notices]
    name, verb = (first.id, "It reads") if len(created) == 1 else (first.family, "They read")
    if kinds := list(dict.fromkeys(kind for one in created for kind in one.inputs)):
        lines.append(f"{verb} {', '.join(kinds)}: `indexledger import {name} KIND FILE`.")
    whole = {"id": name, "existed": all(one.existed for one in created), "inputs": kinds, "indices": created}
    show_done(common, asdict(first) if len(created) == 1 else {**asdict(first), **whole}, *lines)
