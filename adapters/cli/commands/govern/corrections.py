"""`correction`: proposing, judging and reading changes that need a second person."""

from collections.abc import Sequence
from typing import Annotated, Literal

from cyclopts import App, Parameter
from msgspec.structs import asdict

from indexledger.adapters.application import commands, queries
from indexledger.adapters.cli.commands.daily.import_facts import Every, Words, how_read
from indexledger.adapters.cli.commands.govern.notices import show_notice
from indexledger.adapters.cli.commands.govern.proposal_text import draft, proposal_lines, show_proposed
from indexledger.adapters.cli.options import (
    COMMON,
    FILE_FLAGS,
    READ,
    Assignments,
    Common,
    Documents,
    FileFlags,
    From,
    Read,
    Text,
    To,
    UsageError,
    source,
    targets,
)
from indexledger.adapters.cli.output import notice, say, say_json, show_done, show_rows
from indexledger.adapters.readers.definition_overrides import parse_assignments, rewriting

correction = App(name="correction", help="Propose a correction; list, show, approve, reject or retract any proposal.")
Name = Annotated[str, Parameter(help="The proposal's id, such as DE30-C1.")]
_AFTER_APPROVAL = {"acceptance": "An operator can now close.", "erasure": "The document is erased."}


@correction.command
def propose(
    *words: Words,
    reason: Text,
    every: Every = False,
    withdraw: bool = False,
    replace: Sequence[str] = (),
    reinstate: bool = False,
    source_name: Annotated[Text | None, Parameter(name="--source")] = None,
    assignments: Assignments = (),
    number: int | None = None,
    documents: Documents = (),
    flags: FileFlags = FILE_FLAGS,
    common: Common = COMMON,
) -> None:
    """Propose a correction, and show its impact. Nothing changes until a second person approves it.

    To mend the definition itself, write `ID definition`, with a TOML file or --set.

    Args:
        reason: What was wrong. The notice to clients quotes it.
        withdraw: Withdraw the files' facts instead of recording them.
        replace: Also withdraw the facts of this earlier file, as when an ex-date has moved. May be repeated.
        reinstate: Include values that were superseded or withdrawn earlier.
        source_name: Who delivered the files, for the record.
        number: The version of the definition to mend. By default the latest.
    """
    by, proposing = common.actor, commands.governance.propose
    with common.open() as app:
        if words[1:2] == ("definition",):
            if len(words) > 3 or every or withdraw or replace or not (assignments or words[2:]):
                raise UsageError("Give ID definition, then one TOML file or --set KEY=VALUE.")
            rewrite = rewriting(source(words[2]) if words[2:] else None, parse_assignments(assignments))
            proposed = proposing.propose_definition(app, by, words[0], rewrite, draft(reason, documents), number)
        elif assignments or number is not None:
            raise UsageError("--set and --number belong to a correction of the definition: write ID definition.")
        elif withdraw and replace:
            raise UsageError("Give --withdraw or --replace, not both.")
        else:
            ids, kind, files = targets(words, every)
            readings = flags.read(files, kind, withdrawal=withdraw)
            replaced = flags.read(replace, kind, withdrawal=True) if replace else []
            notice(*how_read([*replaced, *readings]))
            proposed = commands.governance.propose_facts.propose_facts(
                app,
                by,
                ids,
                readings,
                draft(reason, documents),
                withdraw=withdraw,
                reinstate=reinstate,
                source=source_name,
                replace=replaced,
            )
        show_proposed(app, proposed, common)


@correction.command(name="list")
def list_(
    id: str | None = None,
    /,
    *,
    status: Literal["open", "approved", "rejected", "retracted"] | None = None,
    first: Annotated[From, Parameter(help="Only those proposed on or after this day, in UTC.")] = None,
    last: Annotated[To, Parameter(help="Only those proposed on or before this day.")] = None,
    common: Read = READ,
) -> None:
    """The corrections, decisions, amendments and terminations that have been proposed.

    Args:
        id: Only those that reach this index.
        status: Only those with this status.
    """
    with common.snapshot(id) as snapshot:
        table = queries.governance.proposals.list_proposals(snapshot, id, status, first, last)
    if common.format == "table" and not table.rows and (status or first or last):
        notice(f"As of position {snapshot.position}. No proposal matches.")
    else:
        show_rows(common, "corrections", table, snapshot.position)


@correction.command
def show(name: Name | None = None, /, *, common: Read = READ) -> None:
    """What a proposal, by default the latest, changes: its impact on every day, and what the policy recommends."""
    with common.snapshot() as snapshot:
        name = name or queries.governance.proposals.latest_proposal(snapshot)
        view = queries.governance.proposals.show_proposal(snapshot, name)
    if common.format == "json":
        say_json({"position": snapshot.position, **asdict(view)})
    elif common.format == "csv":
        show_rows(common, "affected days", view.impact_table(), snapshot.position)
    else:
        say(*proposal_lines(view, whole=True))
        notice(f"As of position {snapshot.position}.")


@correction.command(name="notice")
def notice_(name: Name | None = None, /, *, html: bool = False, out: str | None = None, common: Read = READ) -> None:
    """The public notice of an approved change, by default the latest, in Markdown.

    Args:
        html: A web page instead. An --out that ends in .html means the same.
        out: Write it to this file.
    """
    from indexledger.adapters.application.queries.governance.notices import notice_of

    with common.snapshot() as snapshot:
        found = notice_of(snapshot, name or queries.governance.proposals.latest_proposal(snapshot, "approved"))
    show_notice(found, snapshot.position, html, out, common)


@correction.command
def approve(name: Name, /, *, outcome: Sequence[str] = (), reason: Text | None = None, common: Common = COMMON) -> None:
    """Approve someone else's proposal. It takes effect at once, on every index that it reaches.

    Args:
        outcome: restate or forward, or ID=restate for one index or family. By default what the policy recommends.
        reason: Why. It is needed at short notice, and to depart from the policy. Clients are told of a departure.
    """
    outcomes: dict[str | None, str] = {}
    for index, _, chosen in (text.rpartition("=") for text in outcome):
        if chosen not in ("restate", "forward") or outcomes.setdefault(index or None, chosen) != chosen:
            raise UsageError("--outcome takes restate, forward, ID=restate or ID=forward, once for each index.")
    with common.open() as app:
        decided = commands.governance.approve_or_reject.approve(app, common.actor, name, outcomes, reason)
        view = queries.governance.proposals.show_proposal(app.snapshot(decided.position), name)
    ending = "You had approved it already." if decided.repeated else f"The ledger is at position {decided.position}."
    hint = _AFTER_APPROVAL.get(view.type, f"`indexledger correction notice {name}` prints the notice.")
    show_done(common, {**asdict(view), **asdict(decided)}, *proposal_lines(view, whole=False), "", f"{ending} {hint}")


@correction.command
def reject(name: Name, /, *, reason: Text, common: Common = COMMON) -> None:
    """Reject someone else's proposal. Its values stay on record as disregarded input.

    Args:
        reason: Why.
    """
    with common.open() as app:
        decided = commands.governance.approve_or_reject.reject(app, common.actor, name, reason)
    show_done(common, asdict(decided), f"{name} is rejected. The ledger is at position {decided.position}.")


@correction.command
def retract(name: Name, /, *, reason: Text, common: Common = COMMON) -> None:
    """Take back your own proposal. Its values stay on record as disregarded input.

    Args:
        reason: Why.
    """
    with common.open() as app:
        decided = commands.governance.approve_or_reject.retract(app, common.actor, name, reason)
    show_done(common, asdict(decided), f"{name} is retracted. The ledger is at position {decided.position}.")
