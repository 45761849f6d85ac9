"""The console's pages about how an index is governed: its definition, decisions and registers."""

from typing import get_args

from litestar import get, post
from litestar.response import Redirect

from indexledger.adapters.application.commands.governance import registers as filing
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries import inputs as recorded
from indexledger.adapters.readers.definition_overrides import definition_toml
from indexledger.adapters.web import bodies
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.console.corrections import to_proposal
from indexledger.adapters.web.parameters import Count, Id, Ids, Text
from indexledger.adapters.web.views.forms import field, form_as
from indexledger.adapters.web.views.page import Html, Page
from indexledger.adapters.web.views.shelf import Receipt
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.facts.kinds import Decision
from indexledger.domain.facts.vocabulary import DecisionType


@get("/indices/{id:str}/definition", sync_to_thread=True)
def definition(request: Call, id: Id, number: Count = None) -> Html:
    page = Page(request, id)
    version = index_details.definition(page.snapshot, id, number)
    method, settings = method_of(version.definition)
    formula = method.formula(version.definition, settings)
    return page.render(
        "governance/definition", version=version, formula=formula, toml=definition_toml(version.definition)
    )


@post("/indices/{id:str}/amendments", sync_to_thread=True, duty="propose")
def amend(request: Call, id: Ids) -> Redirect:
    return to_proposal(request, form_as(request, bodies.Amendment).propose(request, field(request, "ids") or id))


@post("/indices/{id:str}/termination", sync_to_thread=True, duty="propose")
def terminate(request: Call, id: Ids) -> Redirect:
    return to_proposal(request, form_as(request, bodies.Termination).propose(request, field(request, "ids") or id))


@get("/indices/{id:str}/decisions", sync_to_thread=True)
def decisions(request: Call, id: Id) -> Html:
    page = Page(request, id)
    table = recorded.inputs(page.snapshot, id, Decision.kind)
    return page.render("governance/decisions", decisions=table, types=get_args(DecisionType))


@post("/indices/{id:str}/decisions", sync_to_thread=True, duty="propose")
def decide(request: Call, id: Ids) -> Redirect:
    return to_proposal(request, form_as(request, bodies.Decision).propose(request, field(request, "ids") or id))


@get("/indices/{id:str}/registers", sync_to_thread=True)
def registers(request: Call, id: Id, register: Text = None) -> Html:
    page = Page(request, id)
    records = filing.records(page.snapshot, id, register)
    return page.render("governance/registers", records=records, registers=filing.REGISTERS)


@post("/indices/{id:str}/registers", sync_to_thread=True, duty="propose")
def file_record(request: Call, id: Ids) -> Redirect:
    filed = form_as(request, bodies.Entry).file(request, field(request, "ids") or id)
    done = Receipt([filing.filed_in_words(filed)])
    return Page(request).redirect("indices", ledger_of(request).snapshot().resolve(id)[0], "registers", done=done)


@post("/indices/{id:str}/registers/erase", sync_to_thread=True, duty="decide")
def erase(request: Call, id: Id) -> Redirect:
    sha256, reason = (field(request, name) or "" for name in ("sha256", "reason"))
    page, erased = Page(request), filing.erase_document(ledger_of(request), request.user, sha256, reason)
    if erased.proposal:
        return page.redirect("corrections", erased.proposal)
    return page.redirect("indices", id, "registers", done=Receipt([filing.erased_in_words(erased)]))


ROUTES = [definition, amend, terminate, decisions, decide, registers, file_record, erase]
