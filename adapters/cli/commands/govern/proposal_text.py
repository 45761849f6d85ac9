"""A proposal from its flags, and on the terminal: its changes, its impact and what the policy recommends."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from indexledger.adapters.application import commands, queries
from indexledger.adapters.cli.options import (
    Common,
)
from indexledger.adapters.cli.output import layout, notice, show_done
from indexledger.adapters.files import read_document
from indexledger.domain.moments import timestamp
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.adapters.application.application import App as Ledger
    from indexledger.adapters.application.commands.governance.propose import Draft, Proposed
    from indexledger.adapters.application.queries.governance.proposals import ProposalView

_SHOWN_AT_EACH_END = 5


def draft(reason: str, documents: Sequence[str]) -> "Draft":
    return commands.governance.propose.Draft(reason, list(map(read_document, documents)))


def show_proposed(app: "Ledger", proposed: "Proposed", common: Common) -> None:
    view = queries.governance.proposals.show_proposal(app.snapshot(proposed.position), proposed.id)
    notice(*proposed.notices)
    ending = f"Nothing changes until a second person runs `indexledger correction approve {view.id}`."
    show_done(common, {**asdict(view), "position": proposed.position}, *proposal_lines(view, whole=False), "", ending)


def proposal_lines(view: "ProposalView", *, whole: bool) -> Iterator[str]:
    from indexledger.projections.changes.old_and_new import shared

    yield f"{view.id}: {view.type}, {view.status}"
    yield f"Proposed by {view.proposed_by.name} at {timestamp(view.proposed_at)}: {view.reason}"
    if view.decided_by and view.decided_at:
        why = f": {view.decision_reason}" if view.decision_reason else ""
        yield f"{view.status.capitalize()} by {view.decided_by.name} at {timestamp(view.decided_at)}{why}"
    yield from (f"Document: {document.name} ({document.sha256})" for document in view.documents)
    yield from ("", *_rows(shared(view.changes, view.family), view.id, whole))
    if view.obstacle:
        yield from ("", "It cannot be approved:", *view.obstacle.split("\n"))
    if view.family:
        yield from ("", *layout(view.summary_table().without_empty_columns()))
        yield from (f"{impact.index}: {impact.policy}" for impact in view.impacts if impact.days and whole)
        yield from (f"Warning: {text}" for text in dict.fromkeys(t for impact in view.impacts for t in impact.warnings))
        yield f"`indexledger correction show {view.id} --format csv` lists each day."
        return
    inherited = any(row[1] == "history" for row in view.changes.rows)
    for impact in view.impacts:
        through = f", through {impact.through}" if impact.through else ""
        if not impact.days:
            yield from (
                "",
                f"{impact.index}{through}: no {'calculated' if inherited else 'published'} level is affected.",
            )
            continue
        yield from ("", f"{impact.index}{through}: {counted(len(impact.days), 'day')} affected.")
        yield from _rows(impact.table(), view.id, whole)
        yield f"The policy recommends: {impact.recommended}. {impact.policy}"
        yield from [f"Outcome: {impact.outcome}."] if impact.outcome else ()
        yield from [f"It absorbs {', '.join(view.absorbs[impact.index])}."] if impact.index in view.absorbs else ()
        yield from (f"Warning: {warning}" for warning in impact.warnings)


def _rows(table: Table, id: str, whole: bool) -> list[str]:
    ends = _SHOWN_AT_EACH_END
    if whole or len(table.rows) <= 3 * ends:
        return layout(table)
    lines = layout(Table(table.columns, [*table.rows[:ends], *table.rows[-ends:]]))
    more = f"... {len(table.rows) - 2 * ends:,} more: `indexledger correction show {id}`"
    return [*lines[:-ends], more, *lines[-ends:]]
