"""The console's pages about what an index holds and is given: holdings, selections, inputs, and files for clients."""

import datetime as dt
from contextlib import suppress

from litestar import get

from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.application.queries.selection import selection as candidates
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.parameters import Flag, From, Id, Name, Text, To, day
from indexledger.adapters.web.views.page import Html, Page
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.errors import NotFoundError, StoppedError
from indexledger.domain.facts.kinds import KINDS, Instrument
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.moments import parse_date
from indexledger.domain.tables import Table
from indexledger.projections.reports.composition import reference_on

_A_YEAR = dt.timedelta(days=365)


@get("/indices/{id:str}/holdings", sync_to_thread=True)
def holdings(request: Call, id: Id, date: Text = None, coming: Flag = False) -> Html:
    page = Page(request, id)
    snapshot, index = page.snapshot, page.snapshot.index(id)
    wanted = day(date) or index.last_published
    table = analytics = terms = problem = None
    try:
        table = index_details.holdings(snapshot, id, wanted, coming=coming) if wanted else None
    except (NotFoundError, StoppedError) as error:
        problem = str(error)
    if wanted and table:
        with suppress(NotFoundError):
            analytics = None if coming else index_details.analytics(snapshot, id, wanted)
        instruments = recorded.inputs(snapshot, id, Instrument.kind)
        reference = reference_on(instruments, wanted)
        terms = Table(instruments.columns, [tuple(reference[r[0]].values()) for r in table.rows if r[0] in reference])
    page.tables.other_indices = list(index.underlyings)
    tables = {"holdings": table, "analytics": analytics, "terms": terms}
    return page.render("index/holdings", date=wanted, coming=coming, problem=problem, **tables)


@get("/indices/{id:str}/schedule", sync_to_thread=True)
def schedule(request: Call, id: Id) -> Html:
    page = Page(request, id)
    selects = method_of(page.snapshot.index(id).definition)[0].selection is not None
    table, published = index_details.schedule(page.snapshot, id), page.snapshot.publications(id).levels()
    return page.render("index/schedule", schedule=table, selects=selects, published=published)


@get("/indices/{id:str}/selection/{date:str}", sync_to_thread=True)
def selection(request: Call, id: Id, date: Name) -> Html:
    page = Page(request, id)
    return page.render("index/selection", selection=candidates(page.snapshot, id, parse_date(date)))


@get("/indices/{id:str}/inputs", sync_to_thread=True)
def inputs(
    request: Call, id: Id, kind: Text = None, first: From = None, last: To = None, instrument: Text = None
) -> Html:
    page = Page(request, id)
    index = page.snapshot.index(id)
    kind = kind or method_of(index.definition)[0].inputs[0]
    return inputs_page(page, kind, day(first), day(last), instrument, index.last_published)


def inputs_page(
    page: Page, kind: str, first: dt.date | None, last: dt.date | None, instrument: str | None, latest: dt.date | None
) -> Html:
    """Prices run to millions, so by default they start at the last day, or for one instrument a year before."""
    if kind == "prices" and first is None and (end := last or latest):
        first = end - _A_YEAR if instrument else end
    table = recorded.inputs(page.snapshot, str(page.id), kind, first, last, instrument)
    differences = None if page.id == FEED else recorded.feed_differences(page.snapshot, str(page.id), kind)
    return page.render("index/inputs", inputs=table, differences=differences, kind=kind, kinds=KINDS, first=first)


@get("/indices/{id:str}/files", sync_to_thread=True)
def files(request: Call, id: Id) -> Html:
    page = Page(request, id)
    return page.render("index/files", last=page.snapshot.index(id).last_published)


ROUTES = [holdings, schedule, selection, inputs, files]
