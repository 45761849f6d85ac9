"""The HTTP API's commands. Each is recorded under the name that its token belongs to."""

from litestar import post
from litestar.params import JSONBody, MultipartBody

from indexledger.adapters.application import all_indices
from indexledger.adapters.application.commands import close_index
from indexledger.adapters.application.commands.governance import approve_or_reject, registers
from indexledger.adapters.application.commands.governance.propose import Proposed
from indexledger.adapters.application.queries.governance import proposals
from indexledger.adapters.web import bodies
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.api.answers import Json, done
from indexledger.adapters.web.bodies import Approval, Close, Delivery, Proposal, Rejection, uploads
from indexledger.adapters.web.parameters import Ids, Name, day
from indexledger.domain.index.events.inputs import FEED


def _command(path: str, duty: str) -> post:
    return post(path, sync_to_thread=True, status_code=200, duty=duty)


@_command("/indices/{id:str}/inputs/{kind:str}", "operate")
def import_files(request: Call, id: Ids, kind: Name, data: MultipartBody[Delivery]) -> Json:
    """Record the facts in files, all of them or none. The fields are the flags of `indexledger import`."""
    return done(data.record(request, id, data.read(uploads(data.file), kind)))


@_command("/feed/inputs/{kind:str}", "operate")
def import_to_feed(request: Call, kind: Name, data: MultipartBody[Delivery]) -> Json:
    """Record files on the feed, as `indexledger import --all` does. Each index copies the rows that it needs."""
    return done(data.record(request, FEED, data.read(uploads(data.file), kind)))


@_command("/indices/{id:str}/inputs/{kind:str}/withdraw", "operate")
def withdraw(request: Call, id: Ids, kind: Name, data: MultipartBody[bodies.Withdrawal]) -> Json:
    """Take back facts that no published level used."""
    return done(data.withdraw(request, id, kind))


@_command("/feed/inputs/{kind:str}/withdraw", "operate")
def withdraw_from_feed(request: Call, kind: Name, data: MultipartBody[bodies.Withdrawal]) -> Json:
    """Take facts back from the feed, as `indexledger withdraw --all` does."""
    return done(data.withdraw(request, FEED, kind))


@_command("/indices/{id:str}/close", "operate")
def close(request: Call, id: Ids, data: JSONBody[Close | None] = None) -> Json:
    """Publish every calculation day after the last published one. For several, the answer has `closed` and `failed`."""
    app, options = ledger_of(request), _close_options(data)
    if (ids := app.snapshot().resolve(id)) == [id]:
        return done(close_index.close_index(app, request.user, id, options))
    return done(all_indices.close_all(app, request.user, options, only=ids))


@_command("/close", "operate")
def close_all(request: Call, data: JSONBody[Close | None] = None) -> Json:
    """Close every index, underlying ones first. One that stops is listed in `failed`, and stops no other."""
    return done(all_indices.close_all(ledger_of(request), request.user, _close_options(data)))


@_command("/indices/{id:str}/corrections", "propose")
def propose(request: Call, id: Ids, data: MultipartBody[Proposal]) -> Json:
    """Propose a correction, and see its impact. Nothing changes until a second person approves it."""
    return _shown(request, data.propose(request, id))


@_command("/feed/corrections", "propose")
def propose_to_feed(request: Call, data: MultipartBody[Proposal]) -> Json:
    """Propose a correction of the feed, which reaches every index that copied its rows."""
    return _shown(request, data.propose(request, FEED))


@_command("/indices/{id:str}/decisions", "propose")
def decide(request: Call, id: Ids, data: MultipartBody[bodies.Decision]) -> Json:
    """Propose a committee decision, such as a price set by hand or going on after a disruption."""
    return _shown(request, data.propose(request, id))


@_command("/indices/{id:str}/amendments", "propose")
def amend(request: Call, id: Ids, data: MultipartBody[bodies.Amendment]) -> Json:
    """Propose new settings from the day `effective`, or move or cancel the amendment of that day."""
    return _shown(request, data.propose(request, id))


@_command("/indices/{id:str}/termination", "propose")
def terminate(request: Call, id: Ids, data: MultipartBody[bodies.Termination]) -> Json:
    """Propose a last day, or cancel one that has not come."""
    return _shown(request, data.propose(request, id))


@_command("/indices/{id:str}/records", "propose")
def file_record(request: Call, id: Ids, data: MultipartBody[bodies.Entry]) -> Json:
    """File an entry in a register."""
    return done(data.file(request, id))


@_command("/documents/{sha256:str}/erase", "decide")
def erase(request: Call, sha256: Name, data: JSONBody[Rejection]) -> Json:
    """Erase a register's document. The erasure is recorded."""
    return done(registers.erase_document(ledger_of(request), request.user, sha256, data.reason))


@_command("/corrections/{name:str}/approve", "decide")
def approve(request: Call, name: Name, data: JSONBody[Approval | None] = None) -> Json:
    """Approve someone else's proposal. With `digest`, only if the impact is still the one that was shown."""
    data = data or Approval()
    outcomes: approve_or_reject.Outcomes = (
        {None: data.outcome} if isinstance(data.outcome, str) else dict(data.outcome.items())
    )
    return done(approve_or_reject.approve(ledger_of(request), request.user, name, outcomes, data.reason, data.digest))


@_command("/corrections/{name:str}/reject", "decide")
def reject(request: Call, name: Name, data: JSONBody[Rejection]) -> Json:
    """Reject someone else's proposal."""
    return done(approve_or_reject.reject(ledger_of(request), request.user, name, data.reason))


@_command("/corrections/{name:str}/retract", "propose")
def retract(request: Call, name: Name, data: JSONBody[Rejection]) -> Json:
    """Take back a proposal of your own."""
    return done(approve_or_reject.retract(ledger_of(request), request.user, name, data.reason))


def _close_options(data: Close | None) -> close_index.CloseOptions:
    data = data or Close()
    return close_index.CloseOptions(day(data.through), data.accept, data.dry_run)


def _shown(request: Call, proposed: Proposed) -> Json:
    return done(proposals.show_proposal(ledger_of(request).snapshot(proposed.position), proposed.id)) | done(proposed)


ROUTES = [
    import_files, import_to_feed, withdraw, withdraw_from_feed, close, close_all, propose, propose_to_feed, decide,
    amend, terminate, file_record, erase, approve, reject, retract,
]  # fmt: skip
