"""The HTTP API's reads of each index's state, definition, proposals, registers and notices."""

from litestar import get
from msgspec.structs import asdict

from indexledger.adapters.application.commands.governance import registers
from indexledger.adapters.application.queries import index_details
from indexledger.adapters.application.queries.governance import proposals, status
from indexledger.adapters.application.queries.governance.notices import notice_of, rebalance_notice
from indexledger.adapters.application.queries.governance.overview import overview as lines_of
from indexledger.adapters.web.access import Call
from indexledger.adapters.web.api.answers import Json, answer
from indexledger.adapters.web.parameters import (
    AsOf,
    Count,
    From,
    Id,
    Name,
    Text,
    To,
    day,
    snapshot_of,
)


@get("/indices", sync_to_thread=True)
def indices(request: Call, as_of: AsOf = None) -> Json:
    """Every index, with its last close, what is missing and what waits for whom."""
    snapshot = snapshot_of(request, as_of)
    return answer(snapshot, indices=status.status(snapshot))


@get("/indices/{id:str}", sync_to_thread=True)
def index(request: Call, id: Id, as_of: AsOf = None) -> Json:
    """One index's last close, what is missing and what waits for whom."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, **asdict(status.status(snapshot, snapshot.index(id).id)[0]))


@get("/status", sync_to_thread=True)
def check(request: Call, as_of: AsOf = None, ids: Text = None) -> Json:
    """What `status --check` says: who is late and why, and what is overdue. `ok` is the result."""
    snapshot = snapshot_of(request, as_of)
    return answer(snapshot, **asdict(status.check(status.status(snapshot, ids))))


@get("/overview", sync_to_thread=True)
def overview(request: Call, as_of: AsOf = None) -> Json:
    """Every index's last close and state. It tries no close, so it is quick however many there are."""
    snapshot = snapshot_of(request, as_of)
    return answer(snapshot, indices=lines_of(snapshot), families=snapshot.families)


@get("/indices/{id:str}/definition", sync_to_thread=True)
def definition(request: Call, id: Id, as_of: AsOf = None, number: Count = None) -> Json:
    """A version of the definition, by default the latest."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, version=index_details.definition(snapshot, id, number))


@get("/indices/{id:str}/records", sync_to_thread=True)
def records(request: Call, id: Id, as_of: AsOf = None, register: Text = None) -> Json:
    """The entries in the registers."""
    snapshot = snapshot_of(request, as_of, id)
    return answer(snapshot, records=registers.records(snapshot, id, register))


@get("/corrections", sync_to_thread=True)
def corrections(
    request: Call, as_of: AsOf = None, index: Text = None, status: Text = None, first: From = None, last: To = None
) -> Json:
    """The corrections, decisions, amendments and terminations that have been proposed."""
    snapshot = snapshot_of(request, as_of, index)
    return answer(snapshot, corrections=proposals.list_proposals(snapshot, index, status, day(first), day(last)))


@get("/corrections/{name:str}", sync_to_thread=True)
def correction(request: Call, name: Name, as_of: AsOf = None) -> Json:
    """What a proposal changes, its impact, and the `digest` of that impact."""
    snapshot = snapshot_of(request, as_of)
    return answer(snapshot, **asdict(proposals.show_proposal(snapshot, name)))


@get("/corrections/{name:str}/notice", sync_to_thread=True)
def notice(request: Call, name: Name, as_of: AsOf = None) -> Json:
    """The public notice of an approved change."""
    snapshot = snapshot_of(request, as_of)
    found = notice_of(snapshot, name)
    return answer(snapshot, markdown=found.markdown(), html=found.html())


@get("/indices/{id:str}/notice", sync_to_thread=True)
def rebalance(request: Call, id: Id, as_of: AsOf = None, date: Text = None) -> Json:
    """The public notice of the next rebalance's additions and deletions, as they stood after a day's close."""
    snapshot = snapshot_of(request, as_of, id)
    found = rebalance_notice(snapshot, id, day(date))
    return answer(snapshot, markdown=found.markdown(), html=found.html())


ROUTES = [indices, index, check, overview, definition, records, corrections, correction, notice, rebalance]
