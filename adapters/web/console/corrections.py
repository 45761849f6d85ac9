"""The console's pages about corrections: proposing, judging, and the notice."""

import datetime as dt

from litestar import get, post
from litestar.response import Redirect

from indexledger.adapters.application.commands.governance import approve_or_reject
from indexledger.adapters.application.commands.governance.propose import Proposed
from indexledger.adapters.application.queries.governance import proposals as proposal_views
from indexledger.adapters.application.queries.governance.notices import notice_of, rebalance_notice
from indexledger.adapters.rendering.charts import Chart, chart, dated
from indexledger.adapters.rendering.notices import Notice
from indexledger.adapters.web import downloads
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.bodies import Proposal
from indexledger.adapters.web.console.uploads import flags
from indexledger.adapters.web.parameters import From, Id, Name, Text, To, day
from indexledger.adapters.web.views.forms import field, form_as
from indexledger.adapters.web.views.page import Html, Page
from indexledger.adapters.web.views.shelf import Receipt
from indexledger.domain.facts.kinds import INPUT_KINDS
from indexledger.domain.index.correction_policy import shown_bp
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.people import same_person
from indexledger.projections.changes.impact import Impact
from indexledger.projections.changes.old_and_new import shared

_OUTCOME_OF = "outcome:"


@get("/corrections", sync_to_thread=True)
def corrections(request: Call, status: Text = None, first: From = None, last: To = None) -> Html:
    return _listed(Page(request), status, day(first), day(last))


@get("/indices/{id:str}/corrections", sync_to_thread=True)
def corrections_of_index(request: Call, id: Id, status: Text = None, first: From = None, last: To = None) -> Html:
    return _listed(Page(request, id), status, day(first), day(last))


@post("/corrections", sync_to_thread=True, duty="propose")
def propose_to_any(request: Call) -> Redirect:
    return to_proposal(request, form_as(request, Proposal).propose(request, field(request, "ids") or FEED))


@post("/indices/{id:str}/corrections", sync_to_thread=True, duty="propose")
def propose(request: Call, id: Id) -> Redirect:
    return to_proposal(request, form_as(request, Proposal).propose(request, field(request, "ids") or id))


@get("/corrections/{name:str}", sync_to_thread=True)
def correction(request: Call, name: Name, index: Text = None) -> Html:
    """One page however many indices it reaches: a line for each, and the days of one of them."""
    page = Page(request)
    view = proposal_views.show_proposal(page.snapshot, name)
    affected = [impact for impact in view.impacts if impact.days]
    chosen = max(affected, key=lambda impact: (impact.index == index, impact.largest_bp), default=None)
    return page.render(
        "governance/correction",
        view=view,
        changes=shared(view.changes, view.family),
        affected=affected,
        summary=view.summary_table(),
        warnings=dict.fromkeys(warning for impact in view.impacts for warning in impact.warnings),
        choose=lambda shown: (
            lambda column, row: column == "index" and f"{page.here(index=shown.records[row]['index'])}#impact"
        ),
        chosen=chosen,
        drawing=chosen and _drawing(chosen),
        is_own=same_person(request.user.name, view.proposed_by.name),
    )


@post("/corrections/{name:str}/approve", sync_to_thread=True, duty="decide")
def approve(request: Call, name: Name) -> Redirect:
    outcomes: approve_or_reject.Outcomes = {
        key.removeprefix(_OUTCOME_OF): str(value) for key, value in request.state.fields if key.startswith(_OUTCOME_OF)
    }
    reason, digest = field(request, "reason"), field(request, "digest") or ""
    approve_or_reject.approve(ledger_of(request), request.user, name, outcomes, reason, digest)
    return Page(request).redirect("corrections", name)


@post("/corrections/{name:str}/reject", sync_to_thread=True, duty="decide")
def reject(request: Call, name: Name) -> Redirect:
    approve_or_reject.reject(ledger_of(request), request.user, name, field(request, "reason") or "")
    return Page(request).redirect("corrections", name)


@post("/corrections/{name:str}/retract", sync_to_thread=True, duty="propose")
def retract(request: Call, name: Name) -> Redirect:
    approve_or_reject.retract(ledger_of(request), request.user, name, field(request, "reason") or "")
    return Page(request).redirect("corrections", name)


@get("/corrections/{name:str}/notice", sync_to_thread=True)
def notice(request: Call, name: Name) -> Html:
    page = Page(request)
    found = notice_of(page.snapshot, name)
    indices = [impact.index for impact in proposal_views.show_proposal(page.snapshot, name).impacts]
    return _notice_page(page, found, f"notice-{name}", ",".join(indices), name)


@get("/indices/{id:str}/notice", sync_to_thread=True)
def notice_of_rebalance(request: Call, id: Id, date: Text = None) -> Html:
    page = Page(request, id)
    return _notice_page(page, rebalance_notice(page.snapshot, id, day(date)), f"notice-{id}-rebalance", id)


def _notice_page(page: Page, found: Notice, file: str, ids: str, proposal: str | None = None) -> Html:
    """It downloads as the page or the Markdown that goes to clients."""
    if page.download in ("notice.html", "notice.md"):
        form = page.download.removeprefix("notice")
        text = found.html() if form == ".html" else found.markdown()
        return downloads.attachment(page.request, text.encode(), file + form, page.snapshot.position, page.id)
    return page.render("governance/public_notice", notice=found, ids=ids, proposal=proposal)


def to_proposal(request: Call, proposed: Proposed) -> Redirect:
    done = Receipt([], proposed.notices) if proposed.notices else None
    return Page(request).redirect("corrections", proposed.id, done=done)


def _listed(page: Page, status: str | None, first: dt.date | None, last: dt.date | None) -> Html:
    table = proposal_views.list_proposals(page.snapshot, page.id, status, first, last)
    return page.render("governance/corrections", proposals=table, kinds=INPUT_KINDS, flags=flags())


def _drawing(impact: Impact) -> Chart | None:
    """In basis points, since two lines of levels would hide most errors."""
    days = [day for day in impact.days if day.total_bp is not None]
    differs = any(day.own_bp != day.total_bp for day in days)
    lines = {
        "other": dated((day.date, day.own_bp) for day in days if differs),
        "main": dated((day.date, day.total_bp) for day in days),
    }
    readings = [f"{day.date}: {shown_bp(day.total_bp)} bp" for day in days]
    return chart(f"The impact on {impact.index} in basis points", lines, readings=readings, from_zero=True)


ROUTES = [
    corrections,
    corrections_of_index,
    propose_to_any,
    propose,
    correction,
    approve,
    reject,
    retract,
    notice,
    notice_of_rebalance,
]
