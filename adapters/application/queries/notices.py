"""What the public is told of an approved change."""

from collections.abc import Iterator

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.proposals import ProposalView, show_proposal
from indexledger.adapters.rendering.notices import Notice, Section
from indexledger.domain.errors import RefusedError
from indexledger.domain.index.correction_policy import shown_bp
from indexledger.domain.index.definition import Definition
from indexledger.domain.tables import Table
from indexledger.projections.changes.impact import Impact
from indexledger.projections.reports.wording import counted


def notice_of(snapshot: Snapshot, id: str) -> Notice:
    view = show_proposal(snapshot, id)
    if view.status != "approved" or view.decided_at is None:
        raise RefusedError(f"{id} is {view.status}. Only an approved change has a notice.")
    indices = {impact.index: snapshot.index(impact.index) for impact in view.impacts}
    facts = [
        ("Date", str(next(iter(indices.values())).local_date(view.decided_at))),
        ("Indices" if len(indices) > 1 else "Index", "; ".join(_named(one.definition) for one in indices.values())),
        ("Cause" if view.type == "correction" else "Reason", view.reason),
    ]
    sections = [
        Section(_named(indices[impact.index].definition), list(_lines(view, impact)), _levels(impact))
        for impact in view.impacts
    ]
    return Notice(f"Notice of {view.type} {id}", facts, view.changes, sections)


def _named(definition: Definition) -> str:
    return f"{definition.name} ({definition.id}, {f'ISIN {definition.isin}' if definition.isin else 'no ISIN'})"


def _lines(view: ProposalView, impact: Impact) -> Iterator[str]:
    if impact.through:
        yield f"This index is built on {impact.through}, whose levels were restated."
    if not impact.days:
        yield "No published level is affected."
        return
    until = f" to {impact.days[-1].date}" if len(impact.days) > 1 else ""
    yield f"Period: {impact.days[0].date}{until}, {counted(len(impact.days), 'day')}."
    yield f"Policy: {impact.policy} It recommends: {impact.recommended}."
    if impact.outcome != impact.recommended:
        yield f"The approver departed from the policy: {view.decision_reason}"
    if impact.outcome == "restate":
        yield "Outcome: restate. The new levels below replace the old ones."
    else:
        yield "Outcome: forward. The old levels stand. Later levels follow the corrected facts, so the next may step."
    if absorbed := view.absorbs.get(impact.index):
        yield f"The new levels also take in {', '.join(absorbed)}, which had gone forward."


def _levels(impact: Impact) -> Table:
    columns = (
        "date",
        "old_level",
        "new_level" if impact.outcome == "restate" else "recalculated_level",
        "difference_bp",
    )
    rows = [(day.date, day.published or "none", day.corrected or "none", shown_bp(day.total_bp)) for day in impact.days]
    return Table(columns, rows)
