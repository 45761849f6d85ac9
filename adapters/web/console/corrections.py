"""The console's pages about corrections: proposing, judging, and the notice."""

from litestar import get, post
from litestar.params import MultipartBody, URLEncodedBody
from litestar.response import Redirect

from indexledger.adapters.application.commands import approve_or_reject
from indexledger.adapters.application.queries import proposals as proposal_views
from indexledger.adapters.application.queries.notices import notice_of
from indexledger.adapters.rendering.charts import Chart, chart, dated
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.api_writes import Proposal
from indexledger.adapters.web.console.rendering import Html, Page
from indexledger.adapters.web.parameters import Id, Name, Text
from indexledger.domain.facts.kinds import INPUT_KINDS
from indexledger.projections.changes.impact import Impact

_OUTCOME_OF = "outcome:"


class ProposalForm(Proposal, kw_only=True):
    csrf: str = ""


@get("/corrections", sync_to_thread=True)
def corrections(request: Call, status: Text = None) -> Html:
    page = Page(request)
    return page.render("corrections", proposals=proposal_views.list_proposals(page.snapshot, None, status), kinds=())


@get("/indices/{id:str}/corrections", sync_to_thread=True)
def corrections_of_index(request: Call, id: Id, status: Text = None) -> Html:
    page = Page(request, id)
    proposals = proposal_views.list_proposals(page.snapshot, id, status)
    return page.render("corrections", proposals=proposals, kinds=INPUT_KINDS)


@post("/indices/{id:str}/corrections", sync_to_thread=True, duty="propose")
def propose(request: Call, id: Id, data: MultipartBody[ProposalForm]) -> Redirect:
    return _to(request, data.propose(request, id).id)


@get("/corrections/{name:str}", sync_to_thread=True)
def correction(request: Call, name: Name) -> Html:
    page = Page(request)
    view = proposal_views.show_proposal(page.snapshot, name)
    return page.render("correction", view=view, impacts=[(impact, _drawing(impact)) for impact in view.impacts])


@post("/corrections/{name:str}/approve", sync_to_thread=True, duty="decide")
def approve(request: Call, name: Name, data: URLEncodedBody[dict[str, str]]) -> Redirect:
    outcomes: approve_or_reject.Outcomes = {
        field.removeprefix(_OUTCOME_OF): outcome for field, outcome in data.items() if field.startswith(_OUTCOME_OF)
    }
    approve_or_reject.approve(
        ledger_of(request), request.user, name, outcomes, data.get("reason") or None, data.get("digest", "")
    )
    return _to(request, name)


@post("/corrections/{name:str}/reject", sync_to_thread=True, duty="decide")
def reject(request: Call, name: Name, data: URLEncodedBody[dict[str, str]]) -> Redirect:
    approve_or_reject.reject(ledger_of(request), request.user, name, data.get("reason", ""))
    return _to(request, name)


@get("/corrections/{name:str}/notice", sync_to_thread=True)
def notice(request: Call, name: Name) -> Html:
    page = Page(request)
    return page.render("public_notice", name=name, notice=notice_of(page.snapshot, name))


def _to(request: Call, name: str) -> Redirect:
    return Redirect(Page(request).url("corrections", name, as_of=None), status_code=303)


def _drawing(impact: Impact) -> Chart | None:
    """In basis points, since two lines of levels would hide most errors."""
    days = [day for day in impact.days if day.total_bp is not None]
    differs = any(day.own_bp != day.total_bp for day in days)
    lines = {
        "other": dated((day.date, day.own_bp) for day in days if differs),
        "main": dated((day.date, day.total_bp) for day in days),
    }
    return chart(f"The impact on {impact.index} in basis points", lines, from_zero=True)


ROUTES = [corrections, corrections_of_index, propose, correction, approve, reject, notice]
