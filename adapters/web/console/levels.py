"""The console's pages about an index's levels: the chart, returns and risk, and one day."""

import datetime as dt
from typing import Annotated, Literal

from litestar import get
from litestar.params import FromQuery, QueryParameter
from litestar.response import Redirect

from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries import index_details, performance
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.application.queries.governance import status
from indexledger.adapters.rendering.charts import Chart, chart
from indexledger.adapters.rendering.level_chart import RANGES, level_chart
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.parameters import Count, Flag, From, Id, Name, Text, To, View, day, snapshot_of
from indexledger.adapters.web.views.page import Html, Page
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.moments import parse_date
from indexledger.domain.tables import Table
from indexledger.projections.reports.explanation import Explanation
from indexledger.projections.reports.performance import period_of, points_of, seam_warning, stats_table, years_table

Range = Annotated[Literal["1M", "YTD", "1Y", "all"], QueryParameter(name="range")]
_PROVENANCE = ("use", "event", "file", "sha256", "correction")


@get("/indices/{id:str}", sync_to_thread=True)
def levels(
    request: Call,
    id: Id,
    view: View = "published",
    first: From = None,
    last: To = None,
    span: Range = "all",
    compare: Text = None,
    beside: Text = None,
) -> Html | Redirect:
    page = Page(request, id)
    if not page.snapshot.head(id) and id in page.snapshot.families:
        return Redirect(page.url(family=id), status_code=303)
    snapshot, index = page.snapshot, page.snapshot.index(id)
    table = published.levels(snapshot, id, day(first), day(last), view)
    every = points_of(table)
    points = period_of(every, span) or every
    other = changes = None
    earlier = []
    if compare is not None:
        other = snapshot_of(request, compare, id)
        start = points[0].date if points and span != "all" else day(first)
        earlier = points_of(published.levels(other, id, start, day(last), view))
        before, after = sorted((other, snapshot), key=lambda moment: moment.position)
        found = index_details.diff(before, after, id).levels
        changes = Table(found.columns, sorted(found.rows, key=lambda row: row[1] is None))
    adjustments = (row[1] for row in index_details.schedule(snapshot, id, last=index.last_published).rows)
    drawing = level_chart(
        index.definition,
        points,
        restated=performance.restated_days(snapshot, id),
        rebalances=[date for date in adjustments if isinstance(date, dt.date)],
        other=earlier,
        beside=performance.beside(snapshot, beside),
    )
    return page.render(
        "index/levels",
        status=status.status(snapshot, id)[0],
        drawing=drawing,
        view=view,
        ranges=RANGES,
        span=span,
        levels=Table(table.columns, table.rows[len(every) - len(points) :]),
        other=other,
        changes=changes,
        intraday=_intraday(snapshot, id, None, index.last_published),
    )


@get("/indices/{id:str}/stats", sync_to_thread=True)
def stats(request: Call, id: Id, last: To = None) -> Html:
    page = Page(request, id)
    points = points_of(published.levels(page.snapshot, id, None, day(last)))
    tables = {"stats": stats_table(points), "years": years_table(points)}
    return page.render("index/stats", has_levels=bool(points), seam=seam_warning(points), **tables)


@get("/indices/{id:str}/days", sync_to_thread=True)
def go_to_day(request: Call, id: Id, date: FromQuery[str]) -> Redirect:
    return Redirect(Page(request, id).of_index("days", parse_date(date)), status_code=303)


@get("/indices/{id:str}/days/{date:str}", sync_to_thread=True)
def explanation(
    request: Call, id: Id, date: Name, view: View = "published", revision: Count = None, from_start: Flag = False
) -> Html:
    page, wanted = Page(request, id), parse_date(date)
    found = index_details.explain(page.snapshot, id, wanted, view, revision, from_start=from_start)
    inputs, terms = _inputs_and_terms(page.snapshot, found)
    return page.render(
        "index/day", day=found, inputs=inputs, terms=terms, intraday=_intraday(page.snapshot, id, wanted)
    )


def _inputs_and_terms(snapshot: Snapshot, found: Explanation) -> tuple[Table, Table]:
    """Reference data, such as a bond's terms, has too many parts for one cell, so it gets a table of its own."""
    reference = recorded.inputs(snapshot.at(found.facts_position), found.index, Instrument.kind)
    in_force = {row[:2]: row for row in reference.rows}
    others, terms = [], []
    for row, used in zip(found.inputs.rows, found.inputs.records(), strict=True):
        if used["kind"] == Instrument.kind and (columns := in_force.get((used["date"], used["name"]))):
            terms.append((*columns, *(used[name] for name in _PROVENANCE)))
        else:
            others.append(row)
    return Table(found.inputs.columns, others), Table((*reference.columns, *_PROVENANCE), terms)


def _intraday(
    snapshot: Snapshot, id: str, date: dt.date | None, since: dt.date | None = None
) -> tuple[Chart | None, str, Table] | None:
    """The day's line, its last time and level in words, and its table. A day before `since` is no longer news."""
    table = record_ticks.intraday_levels(snapshot, id, date)
    if not table.rows:
        return None
    times = [dt.datetime.fromisoformat(str(row[0])) for row in table.rows]
    if since and times[0].date() < since:
        return None
    start = times[0].hour * 3600 + times[0].minute * 60 + times[0].second
    ticks = list(zip(times, table.rows, strict=True))
    points = [((time - times[0]).total_seconds() + start, float(str(row[2]))) for time, row in ticks]
    readings = [f"{time:%H:%M:%S}: {row[1]}" for time, row in ticks]
    drawing = chart(f"Intraday levels of {id}", {"main": points}, readings=readings, clock=True)
    return drawing, f"{table.rows[-1][1]} at {times[-1]:%Y-%m-%d %H:%M:%S}", table


ROUTES = [levels, stats, go_to_day, explanation]
