"""The console's pages about the record: events, registers, verification and the export."""

from litestar import get

from indexledger.adapters.application import all_indices
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.console.rendering import Html, Page
from indexledger.adapters.web.parameters import Count, From, Id, Number, Text, To, day
from indexledger.domain.index.events import documents_of
from indexledger.domain.index.hash_chain import TOPICS
from indexledger.projections.reports.event_log import LogFilter, summary

_EVENTS_ON_A_PAGE = 100


@get("/indices/{id:str}/events", sync_to_thread=True)
def events(
    request: Call,
    id: Id,
    kind: Text = None,
    first: From = None,
    last: To = None,
    instrument: Text = None,
    person: Text = None,
    before: Count = None,
) -> Html:
    page, wanted = Page(request, id), LogFilter(kind, day(first), day(last), instrument, person)
    table = index_details.latest_events(page.snapshot, id, wanted, before, _EVENTS_ON_A_PAGE)
    older = table.rows[-1][0] if len(table.rows) == _EVENTS_ON_A_PAGE else None
    return page.render("events", events=table, older=older, kinds=sorted({topic.split("-")[0] for topic in TOPICS}))


@get("/indices/{id:str}/events/{number:int}", sync_to_thread=True)
def event(request: Call, id: Id, number: Number) -> Html:
    page = Page(request, id)
    found, stored = index_details.event(page.snapshot, id, number)
    origin = getattr(found.data, "origin", None)
    source = index_details.event(page.snapshot, id, origin)[0] if origin else found
    return page.render(
        "event",
        event=found,
        stored=stored,
        summary=summary(found.data),
        origin=origin,
        proposal=getattr(found.data, "proposal", None),
        documents=documents_of(source.data),
    )


@get("/indices/{id:str}/registers", sync_to_thread=True)
def registers(request: Call, id: Id) -> Html:
    return Page(request, id).render("registers")


@get("/indices/{id:str}/audit", sync_to_thread=True)
def audit(request: Call, id: Id) -> Html:
    page = Page(request, id)
    return page.render("audit", result=all_indices.verify(ledger_of(request), id, page.snapshot.position))


ROUTES = [events, event, registers, audit]
