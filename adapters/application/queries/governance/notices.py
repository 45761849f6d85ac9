"""What clients are told of an approved change, and of a rebalance. A notice names no proposal, event or position."""

import datetime as dt
from collections.abc import Iterator

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries.governance.proposals import ProposalView, show_proposal
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.rendering.notices import Notice, Section
from indexledger.domain.errors import NotFoundError, RefusedError
from indexledger.domain.facts.kinds import Cell, History, Instrument
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.correction_policy import shown_bp
from indexledger.domain.index.definition import Definition
from indexledger.domain.tables import Table
from indexledger.projections.changes.impact import Impact
from indexledger.projections.changes.old_and_new import shared
from indexledger.projections.reports.wording import counted

_TITLES = {
    "correction": "Notice of correction",
    "amendment": "Notice of a change to the methodology",
    "termination": "Notice of termination",
    "decision": "Notice of a committee decision",
}
_A_YEAR = dt.timedelta(days=370)


def notice_of(snapshot: Snapshot, id: str) -> Notice:
    view = show_proposal(snapshot, id)
    if view.status != "approved" or view.decided_at is None:
        raise RefusedError(f"{id} is {view.status}. Only an approved change has a notice.")
    if view.type not in _TITLES:
        raise RefusedError(f"{id} is an {view.type}, which changes nothing for clients and has no notice.")
    indices = {impact.index: snapshot.index(impact.index) for impact in view.impacts}
    date = next(iter(indices.values())).local_date(view.decided_at) if indices else view.decided_at.date()
    facts = [*_heading(date, list(indices.values())), ("Cause" if view.type == "correction" else "Reason", view.reason)]
    changes = shared(view.changes, view.family)
    facts += [("Effect", _dated(kind, old, new)) for _, kind, _, old, new in filter(_is_date_row, changes.rows)][:1]
    changes = Table(changes.columns, [row for row in changes.rows if not _is_date_row(row)])
    if len({row[0] for row in changes.rows}) == 1:
        changes = changes.without(["index"])
    if view.type in ("amendment", "termination") and not any(impact.days for impact in view.impacts):
        facts, sections = [*facts, ("Published levels", "Unchanged")], []
    elif view.family:
        sections = [_together(view, indices)]
    else:
        sections = [
            Section(_named(indices[one.index].definition), list(_lines(view, one, indices)), _levels(one))
            for one in view.impacts
        ]
    return Notice(_TITLES[view.type], facts, changes, sections)


def rebalance_notice(snapshot: Snapshot, id: str, day: dt.date | None = None) -> Notice:
    """The additions and deletions of the next rebalance, as they stood after a day's close."""
    index = snapshot.index(id)
    if (day := day or index.last_published) is None:
        raise NotFoundError(f"{id} has published no level yet.")
    ahead = index_details.schedule(snapshot, id, day + dt.timedelta(days=1), day + _A_YEAR).rows
    if not ahead:
        raise NotFoundError(f"{id} has no rebalance in the year after {day}.")
    selection_day, adjustment_day = ahead[0][:2]
    if str(day) < str(selection_day) < str(adjustment_day):
        raise RefusedError(f"The members for {adjustment_day} are not selected until {selection_day}.")
    held = {row["instrument"] for row in index_details.holdings(snapshot, id, day).records()}
    coming = {
        row["instrument"]: row["weight"] for row in index_details.holdings(snapshot, id, day, coming=True).records()
    }
    market = Command(snapshot).book(index, dt.date.max).market()

    def row(change: str, instrument: Cell) -> tuple[Cell, ...]:
        terms, weight = market.series(Instrument, str(instrument)).latest(day), coming.get(instrument)
        return (
            change,
            instrument,
            terms.name if terms else None,
            round(weight * 100, 4) if isinstance(weight, float) else None,
        )

    rows = [row("addition", name) for name in sorted(coming.keys() - held, key=str)]
    rows += [row("deletion", name) for name in sorted(held - coming.keys(), key=str)]
    facts = [
        *_heading(day, [index]),
        ("Selection day", str(selection_day)),
        ("Effect", f"After the close of {adjustment_day}"),
        ("Members then", f"{len(coming):,}" + ("" if rows else ", with no addition and no deletion")),
    ]
    changes = Table(("change", "instrument", "name", "indicative_weight_percent"), rows)
    return Notice("Notice of rebalance", facts, changes.without_empty_columns(), [])


def _heading(date: dt.date, indices: list[Index]) -> Iterator[tuple[str, str]]:
    yield "Date", str(date)
    if administrators := dict.fromkeys(filter(None, (one.definition.administrator for one in indices))):
        yield "Administrator", "; ".join(administrators)
    if indices:
        yield "Indices" if len(indices) > 1 else "Index", "; ".join(_named(one.definition) for one in indices)


def _named(definition: Definition) -> str:
    return f"{definition.name} ({f'ISIN {definition.isin}' if definition.isin else definition.id})"


def _is_date_row(row: tuple[Cell, ...]) -> bool:
    return row[1] == "termination" or (row[1] == "definition" and str(row[2]).startswith("version "))


def _dated(kind: Cell, old: Cell, new: Cell) -> str:
    was, now = (str(cell).removeprefix("effective ") for cell in (old, new))
    if new == "cancelled":
        return f"The {kind if kind == 'termination' else 'change'} that was announced for {was} is cancelled"
    effect = f"No level is published after {now}" if kind == "termination" else f"From {now}"
    return effect + (f", in place of {was}" if old and old != new else "")


def _lines(view: ProposalView, impact: Impact, indices: dict[str, Index]) -> Iterator[str]:
    if impact.through in indices:
        yield f"This index is built on {_named(indices[impact.through].definition)}."
    if not impact.days:
        inherited = any(row[:2] == (impact.index, History.kind) for row in view.changes.rows)
        yield (
            "These inherited levels change, and no calculated one." if inherited else "No published level is affected."
        )
        return
    until = f" to {impact.days[-1].date}" if len(impact.days) > 1 else ""
    yield f"Period: {impact.days[0].date}{until}, {counted(len(impact.days), 'day')}."
    yield f"Policy: {impact.policy}"
    if impact.outcome != impact.recommended:
        yield f"The administrator departed from the policy: {view.decision_reason}"
    if impact.outcome == "restate":
        yield "The levels are restated: the new ones replace the old."
    else:
        yield "The published levels stand. Later levels follow the corrected data, so the next may step."
    if view.absorbs.get(impact.index):
        yield "The new levels also take in earlier corrections that had not been restated."


def _together(view: ProposalView, indices: dict[str, Index]) -> Section:
    """A family's levels in one table."""
    lines, rows = [], []
    for impact in view.impacts:
        definition = indices[impact.index].definition
        lines.append(" ".join([f"{_named(definition)}:", *_lines(view, impact, indices)]))
        restated = "yes" if impact.outcome == "restate" else "no"
        rows += [(definition.isin or definition.id, *row, restated) for row in _levels(impact).rows]
    return Section(
        "Levels", lines, Table(("index", "date", "old_level", "corrected_level", "difference_bp", "restated"), rows)
    )


def _levels(impact: Impact) -> Table:
    new = "new_level" if impact.outcome == "restate" else "recalculated_level"
    rows = [(day.date, day.published or "none", day.corrected or "none", shown_bp(day.total_bp)) for day in impact.days]
    return Table(("date", "old_level", new, "difference_bp"), rows)
