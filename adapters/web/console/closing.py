"""The console's close: what it would publish, what stops it, and the ways out."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256

import msgspec
from litestar import get, post
from litestar.response import Redirect
from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application import all_indices
from indexledger.adapters.application.all_indices import ClosedAll
from indexledger.adapters.application.commands.close_index import Closed, CloseOptions
from indexledger.adapters.application.queries.governance.status import gaps
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.parameters import Flag, Text, day
from indexledger.adapters.web.views.forms import form_as
from indexledger.adapters.web.views.page import Html, Page
from indexledger.adapters.web.views.shelf import Receipt
from indexledger.domain.errors import RefusedError
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import some

_TRIED_UNASKED = 50
_TRIAL = "A trial, which records nothing."


class Closing(Struct):
    ids: str | None = None
    through: str | None = None
    accept: str | None = None
    seen: str = ""


@dataclass
class Finding:
    """One thing that a close says, with every index that it says it of."""

    lines: tuple[str, ...]
    indices: list[str] = field(default_factory=list)


@get("/close", sync_to_thread=True, duty="operate")
def preview(request: Call, ids: Text = None, through: Text = None, dry_run: Flag = False) -> Html:
    page = Page(request)
    chosen = page.snapshot.resolve(ids) if ids else list(page.snapshot.catalogue)
    if len(chosen) > _TRIED_UNASKED and not dry_run:
        return page.render("evening/close", ids=ids, count=len(chosen), trial=None)
    trial = _trial(request, ids, day(through))
    clear = [one for one in trial.closed if not one.accepted]
    suspect = [one for one in trial.closed if one.accepted]
    return page.render(
        "evening/close",
        ids=ids,
        count=len(chosen),
        trial=trial,
        ready=_levels(clear),
        if_accepted=_levels(suspect),
        suspects=_findings([(one.index, (f"{x.date}: {x.text}",)) for one in suspect for x in one.accepted]),
        seen=_digest(suspect),
        stops=_findings([(one.index, _stop(one.index, one.message, one.problems)) for one in trial.failed]),
        waiting=_findings([(one.index, (line,)) for one in trial.closed for line in gaps(one.waiting)]),
        notes=_findings([(one.index, (f"{x.date}: {x.sentence}",)) for one in trial.closed for x in one.notes]),
    )


@post("/close", sync_to_thread=True, duty="operate")
def close(request: Call) -> Redirect:
    form = form_as(request, Closing)
    through, seen = day(form.through), []
    if form.accept is not None:
        suspect = [one for one in _trial(request, form.ids, through).closed if one.accepted]
        seen = [(one.index, breach) for one in suspect for breach in one.accepted]
        if _digest(suspect) != form.seen:
            raise RefusedError("The suspect values are no longer the ones that you saw. Look at them again.")
    done = _close(request, form.ids, CloseOptions(through, form.accept, seen=seen))
    table = _levels(done.closed)
    line = f"Closed {some([str(row[0]) for row in table.rows])}." if table.rows else "Nothing was published."
    stops = _findings([(one.index, _stop(one.index, one.message, ())) for one in done.failed])
    warnings = [f"{some(stop.indices)}: {stop.lines[0]}" for stop in stops]
    receipt = Receipt([f"{line} The ledger is at position {done.position}."], warnings, table)
    return Page(request).redirect("close", done=receipt, ids=form.ids)


def _trial(request: Call, ids: str | None, through: dt.date | None) -> ClosedAll:
    """`accepted` is left with the values that would stop a close: those to which no second person has agreed."""
    trial = _close(request, ids, CloseOptions(through, _TRIAL, dry_run=True))
    snapshot = ledger_of(request).snapshot()

    def still_suspect(one: Closed) -> Closed:
        agreed = snapshot.index(one.index).acceptance_of
        return replace(one, accepted=[breach for breach in one.accepted if agreed(breach) is None])

    return replace(trial, closed=[still_suspect(one) if one.accepted else one for one in trial.closed])


def _close(request: Call, ids: str | None, options: CloseOptions) -> ClosedAll:
    return all_indices.close_all(ledger_of(request), request.user, options, only=ids)


def _levels(closed: Sequence[Closed]) -> Table:
    rows = [
        (
            one.index,
            len(days),
            days[0][0],
            days[-1][0],
            days[-1][1],
            sum(x.type == "fallback" for x in one.notes) or None,
        )
        for one in closed
        if (days := one.levels.rows)
    ]
    return Table(("index", "days", "from", "through", "level", "fallbacks"), rows)


def _stop(id: str, message: str, problems: Sequence[str]) -> tuple[str, ...]:
    """Without the index's name, so that a family's stop is told once."""
    return (message.replace(f"The close of {id} ", "The close "), *problems)


def _findings(said: Sequence[tuple[str, tuple[str, ...]]]) -> list[Finding]:
    found: dict[tuple[str, ...], Finding] = {}
    for id, lines in said:
        found.setdefault(lines, Finding(lines)).indices.append(id)
    return list(found.values())


def _digest(suspect: Sequence[Closed]) -> str:
    return sha256(msgspec.json.encode([(one.index, one.accepted) for one in suspect])).hexdigest()


ROUTES = [preview, close]
