"""The page that a reader of a package starts from."""

from collections.abc import Sequence

from indexledger.adapters.exports.manifest import Manifest
from indexledger.adapters.exports.record_csv import Written
from indexledger.adapters.rendering.charts import chart, dated
from indexledger.adapters.rendering.html import environment
from indexledger.domain.index.correction_policy import basis_points, shown_bp
from indexledger.domain.tables import Table
from indexledger.projections.article8.dossier import Dossier

_REVISIONS_SHOWN = 25


def report(manifest: Manifest, dossier: Dossier, tables: Sequence[Written], *, signed: bool) -> bytes:
    index, current = dossier.index, dossier.publications.current()
    days = [revisions for _, revisions in sorted(dossier.publications.revisions.items())]
    revised = [(each[0], each[-1]) for each in days if each[-1].proposal]
    rows = [
        (
            new.date,
            old.level if old is not new else "none",
            new.level or "removed",
            shown_bp(basis_points(old.unrounded, new.unrounded)) if old is not new else None,
            new.number,
            new.proposal,
        )
        for old, new in revised[-_REVISIONS_SHOWN:]
    ]
    drawing = chart(
        f"The level of {index.id}",
        {
            "other": dated((each[0].date, each[0].level) for each in days) if revised else [],
            "main": dated((revision.date, revision.level) for revision in current),
        },
        live_date=index.definition.live_date,
        restated=dated((new.date, new.level) for _, new in revised),
    )
    page = environment(__package__).get_template("report.html")
    return page.render(
        manifest=manifest,
        signed=signed,
        index=index,
        definition=index.definition,
        current=current,
        drawing=drawing,
        revised=Table(("date", "first_published", "now", "change_bp", "revision", "correction"), rows),
        revised_count=len(revised),
        open_matters=[*(id for id, one in index.proposals.items() if one.status == "open"), *index.open_complaints()],
        injected=any(event.clock == "injected" for event in dossier.events),
        tables={table.item.name: table for table in tables},
    ).encode()
