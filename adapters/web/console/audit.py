"""The console's pages about the record: events, the feed, the access log, verification and the export."""

from litestar import get

from indexledger.adapters.application import users
from indexledger.adapters.application.evidence.seal import verify_ledger
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.rendering.verification import conclusion, verdicts_table
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.console.members import inputs_page
from indexledger.adapters.web.parameters import Count, Flag, From, Id, Number, Text, To, day
from indexledger.adapters.web.usage import usage_of
from indexledger.adapters.web.views.page import Html, Page
from indexledger.domain.index.events import PricesRecorded, UnderlyingCopied, access, documents_of
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import TOPICS
from indexledger.projections.reports.access import said
from indexledger.projections.reports.event_log import LogFilter, summary
from indexledger.projections.verification.verdicts import Verification

_EVENTS_ON_A_PAGE = 100
_KINDS = sorted({topic.split("-")[0] for topic, body in TOPICS.items() if body not in access.BODIES})


def _events(
    request: Call,
    kind: Text = None,
    first: From = None,
    last: To = None,
    instrument: Text = None,
    person: Text = None,
    before: Count = None,
) -> Html:
    id = request.path_params.get("id", FEED)
    page, wanted = Page(request, id), LogFilter(kind, day(first), day(last), instrument, person)
    if page.download:
        table, older = recorded.log(page.snapshot, id, wanted), None
    else:
        table = recorded.latest_events(page.snapshot, id, wanted, before, _EVENTS_ON_A_PAGE)
        older = table.rows[-1][0] if len(table.rows) == _EVENTS_ON_A_PAGE else None
    return page.render("audit/events", events=table, older=older, kinds=_KINDS)


def _event(request: Call, number: Number) -> Html:
    page = Page(request, id := request.path_params.get("id", FEED))
    found, stored = recorded.event(page.snapshot, id, number)
    origin = getattr(found.data, "origin", None)
    source = recorded.event(page.snapshot, id, origin)[0] if origin else found
    return page.render(
        "audit/event",
        event=found,
        stored=stored,
        summary=summary(found.data),
        origin=origin,
        copied=source.data if isinstance(source.data, UnderlyingCopied) else getattr(source.data, "feed", None),
        proposal=getattr(found.data, "proposal", None),
        documents=documents_of(source.data),
    )


@get("/feed", sync_to_thread=True)
def feed(request: Call, kind: Text = None, first: From = None, last: To = None, instrument: Text = None) -> Html:
    page = Page(request, FEED)
    snapshot = page.snapshot
    newest = snapshot.recorder.latest_link(FEED, PricesRecorded.TOPIC, last=snapshot.version(FEED))
    latest = day(newest[0].needed_until) if newest else None
    return inputs_page(page, kind or "prices", day(first), day(last), instrument, latest)


@get("/access", sync_to_thread=True)
def access_log(request: Call, first: From = None, last: To = None, person: Text = None) -> Html:
    page, refused = Page(request), usage_of(request).refused
    log = users.access_log(page.snapshot, day(first), day(last), person)
    return page.render(
        "audit/access", users=users.list_users(ledger_of(request)), log=log, refused=refused and said(refused)
    )


@get("/indices/{id:str}/audit", sync_to_thread=True)
def audit(request: Call, id: Id) -> Html:
    page = Page(request, id)
    return _audit_page(page, verify_ledger(ledger_of(request), id, page.snapshot.position))


@get("/audit", sync_to_thread=True)
def audit_all(request: Call, verify: Flag = False) -> Html:
    page = Page(request)
    position = page.snapshot.position
    return _audit_page(page, verify_ledger(ledger_of(request), None, position) if verify else None)


def _audit_page(page: Page, result: Verification | None) -> Html:
    return page.render("audit/audit", result=result, verdicts=verdicts_table, conclusion=conclusion)


# Litestar cannot run one handler with two paths in a thread, so each path has its own.
_LOGS = [
    get(f"{stream}/events{number}", sync_to_thread=True)(handler)
    for stream in ("/indices/{id:str}", "/feed")
    for number, handler in (("", _events), ("/{number:int}", _event))
]
ROUTES = [*_LOGS, feed, access_log, audit, audit_all]
