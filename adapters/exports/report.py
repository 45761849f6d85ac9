"""The pages that a reader of a package starts from."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from indexledger.adapters.exports.package import manifest as names
from indexledger.adapters.exports.package.excerpts import Excerpt
from indexledger.adapters.exports.package.manifest import Manifest
from indexledger.adapters.rendering.charts import chart, dated
from indexledger.adapters.rendering.html import environment
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.correction_policy import basis_points, shown_bp
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.events import Body, Event
from indexledger.domain.tables import Table
from indexledger.projections.history.publications import Publications, Revision

_REVISIONS_SHOWN = 25


class Summary(NamedTuple):
    """An index's line in the report of a package that holds several."""

    id: str
    name: str
    administrator: str | None
    levels: int
    last_day: dt.date | None
    last_level: Decimal | None
    revised_days: int
    open_matters: str


def of_index(
    manifest: Manifest, events: Sequence[Event[Body]], tables: Sequence[Excerpt], *, signed: bool
) -> tuple[bytes, Summary]:
    index, publications = Index.of(events[0].stream, events), Publications(events)
    current = [revision for revision in publications.current() if manifest.scope.holds(revision.date)]
    days = [revisions for day, revisions in sorted(publications.revisions.items()) if manifest.scope.holds(day)]
    revised = [(each[0], each[-1]) for each in days if each[-1].proposal]
    drawing = chart(
        f"The level of {index.id}",
        {
            "other": dated((each[0].date, each[0].level) for each in days) if revised else [],
            "main": dated((revision.date, revision.level) for revision in current),
        },
        live_date=index.definition.live_date,
        restated=dated((new.date, new.level) for _, new in revised),
    )
    open_matters = [*(id for id, one in index.proposals.items() if one.status == "open"), *index.open_complaints()]
    administrator = index.versions[-1].definition.administrator
    last_day, last_level = (current[-1].date, current[-1].level) if current else (None, None)
    name, matters = index.definition.name, ", ".join(open_matters)
    summary = Summary(index.id, name, administrator, len(current), last_day, last_level, len(revised), matters)
    page = page_of(
        "report.html",
        manifest,
        root="../" * manifest.page(index.id, names.REPORT).count("/"),
        signed=signed,
        index=index,
        definition=index.definition,
        summary=summary,
        current=current,
        drawing=drawing,
        revised=_revisions(revised[-_REVISIONS_SHOWN:]),
        formulas=_formulas(index.versions),
        injected=any(event.clock == "injected" for event in events),
        tables={table.item.name: table for table in tables},
    )
    return page, summary


def overview(manifest: Manifest, summaries: Sequence[Summary], server: Sequence[Excerpt], *, signed: bool) -> bytes:
    indices = Table(Summary._fields, summaries).without_empty_columns()

    def link(column: str, row: int) -> str | None:
        return manifest.page(summaries[row].id, names.REPORT) if column == "id" else None

    return page_of("overview.html", manifest, root="", signed=signed, indices=indices, link=link, server=server)


def page_of(template: str, manifest: Manifest, **values: object) -> bytes:
    return environment(__package__).get_template(template).render(manifest=manifest, **values).encode()


def _revisions(revised: Sequence[tuple[Revision, Revision]]) -> Table:
    rows = [
        (
            new.date,
            old.level if old is not new else "none",
            new.level or "removed",
            shown_bp(basis_points(old.unrounded, new.unrounded)) if old is not new else None,
            new.number,
            new.proposal,
        )
        for old, new in revised
    ]
    return Table(("date", "first_published", "now", "change_bp", "revision", "correction"), rows)


def _formulas(versions: Sequence[DefinitionVersion]) -> list[tuple[DefinitionVersion, Sequence[str]]]:
    """A version's formula is left empty where it reads as that of the version before."""
    each = [_formula(version.definition) for version in versions]
    return [(version, () if n and each[n] == each[n - 1] else each[n]) for n, version in enumerate(versions)]


def _formula(definition: Definition) -> list[str]:
    method, settings = method_of(definition)
    return list(method.formula(definition, settings))
