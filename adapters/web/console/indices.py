"""The console's pages about levels: all indices, one index, and one day."""

import datetime as dt
from contextlib import suppress
from decimal import Decimal

from litestar import get
from litestar.params import FromQuery
from litestar.response import Redirect

from indexledger.adapters.application.commands import record_ticks
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries import index_details, status
from indexledger.adapters.application.queries import levels as published
from indexledger.adapters.readers.definition_overrides import definition_toml
from indexledger.adapters.rendering.charts import Chart, chart, dated
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.console.rendering import Html, Page
from indexledger.adapters.web.parameters import Count, From, Id, Name, Text, To, View, day, snapshot_of
from indexledger.domain.errors import NotFoundError, StoppedError
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.moments import parse_date
from indexledger.domain.tables import Table

_INDICES_ON_A_PAGE, _LEVELS_SHOWN, _CHANGES_SHOWN = 50, 30, 200


@get("/", sync_to_thread=True)
def overview(request: Call, search: FromQuery[str] = "", start: Count = None) -> Html:
    page, first = Page(request), start or 0
    catalogue = page.snapshot.catalogue
    ids = [id for id, one in catalogue.items() if search.casefold() in f"{id} {one.name} {one.isin or ''}".casefold()]
    shown = [status.status(page.snapshot, id)[0] for id in ids[first : first + _INDICES_ON_A_PAGE]]
    following = first + _INDICES_ON_A_PAGE if first + _INDICES_ON_A_PAGE < len(ids) else None
    return page.render("overview", indices=shown, count=len(ids), following=following)


@get("/indices/{id:str}", sync_to_thread=True)
def levels(
    request: Call, id: Id, view: View = "published", first: From = None, last: To = None, compare: Text = None
) -> Html:
    page = Page(request, id)
    snapshot, span = page.snapshot, (day(first), day(last))
    table = published.levels(snapshot, id, *span, view)
    lines = {"other": dated([]), "main": dated((row[0], row[1]) for row in table.rows)}
    other = changes = None
    if compare is not None:
        other = snapshot_of(request, compare, id)
        lines["other"] = dated((row[0], row[1]) for row in published.levels(other, id, *span, view).rows)
        earlier, later = sorted((other, snapshot), key=lambda moment: moment.position)
        found = index_details.diff(earlier, later, id).levels
        revised_first = sorted(found.rows, key=lambda row: row[1] is None)
        changes = Table(found.columns, revised_first[:_CHANGES_SHOWN]), len(found.rows)
    restated = {revision.date for revision in snapshot.publications(id).current() if revision.proposal}
    drawing = chart(
        f"The level of {id}",
        lines,
        live_date=snapshot.index(id).definition.live_date,
        rebalances=[row[1] for row in _schedule(snapshot, id).rows if isinstance(row[1], dt.date)],
        restated=dated((row[0], row[1]) for row in table.rows if row[0] in restated),
    )
    return page.render(
        "levels",
        status=status.status(snapshot, id)[0],
        drawing=drawing,
        view=view,
        levels=Table(table.columns, table.rows[: -_LEVELS_SHOWN - 1 : -1]),
        count=len(table.rows),
        other=other,
        changes=changes,
        intraday=_intraday(snapshot, id, None),
    )


@get("/indices/{id:str}/holdings", sync_to_thread=True)
def holdings(request: Call, id: Id, date: Text = None, coming: FromQuery[bool] = False) -> Html:
    page = Page(request, id)
    wanted = day(date) or page.snapshot.index(id).last_published
    table = analytics = problem = None
    try:
        table = index_details.holdings(page.snapshot, id, wanted, coming=coming) if wanted else None
    except (NotFoundError, StoppedError) as error:
        problem = str(error)
    with suppress(NotFoundError):
        analytics = index_details.analytics(page.snapshot, id, wanted) if wanted and table and not coming else None
    tables = {"holdings": table and _at_a_glance(table), "analytics": analytics and _at_a_glance(analytics)}
    return page.render("holdings", date=wanted, coming=coming, problem=problem, **tables)


@get("/indices/{id:str}/schedule", sync_to_thread=True)
def schedule(request: Call, id: Id) -> Html:
    page = Page(request, id)
    return page.render("schedule", rebalances=index_details.schedule(page.snapshot, id).rows[::-1])


@get("/indices/{id:str}/definition", sync_to_thread=True)
def definition(request: Call, id: Id, number: Count = None) -> Html:
    page = Page(request, id)
    version = index_details.definition(page.snapshot, id, number)
    return page.render("definition", version=version, toml=definition_toml(version.definition))


@get("/indices/{id:str}/days", sync_to_thread=True)
def go_to_day(request: Call, id: Id, date: FromQuery[str]) -> Redirect:
    return Redirect(Page(request, id).of_index("days", parse_date(date)), status_code=303)


@get("/indices/{id:str}/days/{date:str}", sync_to_thread=True)
def explanation(request: Call, id: Id, date: Name, view: View = "published", revision: Count = None) -> Html:
    page, wanted = Page(request, id), parse_date(date)
    found = index_details.explain(page.snapshot, id, wanted, view, revision)
    return page.render("day", day=found, intraday=_intraday(page.snapshot, id, wanted))


def _at_a_glance(table: Table) -> Table:
    """Figures that line up, and weights in percent. A day's explanation has every digit."""

    def short(name: str, cell: Cell) -> Cell:
        if not isinstance(cell, float):
            return cell
        return Decimal(f"{cell * 100:.2f}" if name == "weight" else f"{cell:.{8 if name == 'shares' else 4}f}")

    columns = tuple(f"{name} %" if name in ("weight", "yield") else name for name in table.columns)
    return Table(columns, [tuple(map(short, table.columns, row)) for row in table.rows], table.title)


def _schedule(snapshot: Snapshot, id: str) -> Table:
    return index_details.schedule(snapshot, id, last=snapshot.index(id).last_published)


def _intraday(snapshot: Snapshot, id: str, date: dt.date | None) -> tuple[Chart | None, str, object] | None:
    """The day's line, and its last time and level."""
    if not (rows := record_ticks.intraday_levels(snapshot, id, date).rows):
        return None
    times = [dt.datetime.fromisoformat(str(row[0])) for row in rows]
    seconds = [(time - times[0]).total_seconds() + _seconds_of_day(times[0]) for time in times]
    points = [(x, float(str(row[2]))) for x, row in zip(seconds, rows, strict=True)]
    return (
        chart(f"Intraday levels of {id}", {"main": points}, clock=True),
        f"{times[-1]:%Y-%m-%d %H:%M:%S}",
        rows[-1][1],
    )


def _seconds_of_day(time: dt.datetime) -> int:
    return time.hour * 3600 + time.minute * 60 + time.second


ROUTES = [overview, levels, holdings, schedule, definition, go_to_day, explanation]
