"""The HTTP API's commands. Each is recorded under the name that its token belongs to."""

from typing import Any, Literal

from litestar import post
from litestar.params import JSONBody, MultipartBody
from msgspec import Struct
from msgspec.structs import asdict

from indexledger.adapters.application.commands import approve_or_reject, close_index, import_facts
from indexledger.adapters.application.commands import propose as proposing
from indexledger.adapters.application.commands.import_facts import OnConflict
from indexledger.adapters.application.commands.propose import Proposed
from indexledger.adapters.application.commands.propose_facts import propose_facts
from indexledger.adapters.application.queries import proposals
from indexledger.adapters.rendering.cells import plain
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.parameters import Files, Id, Name, day

Outcome = Literal["restate", "forward"]


class Delivery(Files, kw_only=True):
    on_conflict: OnConflict = "refuse"
    reason: str | None = None
    dry_run: bool = False


class Proposal(Files, kw_only=True):
    kind: str
    reason: str
    withdraw: bool = False

    def propose(self, request: Call, id: str) -> Proposed:
        readings, draft = self.read(self.kind, withdrawal=self.withdraw), proposing.Draft(self.reason)
        return propose_facts(
            ledger_of(request),
            request.user,
            id.split(","),
            readings,
            draft,
            withdraw=self.withdraw,
            reinstate=self.reinstate,
            source=self.source or None,
        )


class Close(Struct, forbid_unknown_fields=True):
    through: str | None = None
    accept: str | None = None
    dry_run: bool = False


class Approval(Struct, forbid_unknown_fields=True):
    outcome: Outcome | dict[str, Outcome] = {}
    reason: str | None = None
    digest: str | None = None


class Rejection(Struct, forbid_unknown_fields=True):
    reason: str


@post("/indices/{id:str}/inputs/{kind:str}", sync_to_thread=True, status_code=200, duty="operate")
def import_files(request: Call, id: Id, kind: Name, data: MultipartBody[Delivery]) -> dict[str, Any]:
    """Record the facts in files, all of them or none. The fields are the flags of `indexledger import`."""
    options = import_facts.ImportOptions(
        data.source or None, data.on_conflict, data.reinstate, data.reason, data.dry_run
    )
    return _json(
        import_facts.import_readings(ledger_of(request), request.user, id.split(","), data.read(kind), options)
    )


@post("/indices/{id:str}/close", sync_to_thread=True, status_code=200, duty="operate")
def close(request: Call, id: Id, data: JSONBody[Close | None] = None) -> dict[str, Any]:
    """Publish every calculation day after the last published one."""
    data = data or Close()
    options = close_index.CloseOptions(day(data.through), data.accept, data.dry_run)
    return _json(close_index.close_index(ledger_of(request), request.user, id, options))


@post("/indices/{id:str}/corrections", sync_to_thread=True, status_code=200, duty="propose")
def propose(request: Call, id: Id, data: MultipartBody[Proposal]) -> dict[str, Any]:
    """Propose a correction, and see its impact. Nothing changes until a second person approves it."""
    proposed = data.propose(request, id)
    view = proposals.show_proposal(ledger_of(request).snapshot(proposed.position), proposed.id)
    return _json(view) | _json(proposed)


@post("/corrections/{name:str}/approve", sync_to_thread=True, status_code=200, duty="decide")
def approve(request: Call, name: Name, data: JSONBody[Approval | None] = None) -> dict[str, Any]:
    """Approve someone else's proposal. With `digest`, only if the impact is still the one that was shown."""
    data = data or Approval()
    outcomes: approve_or_reject.Outcomes = (
        {None: data.outcome} if isinstance(data.outcome, str) else dict(data.outcome.items())
    )
    return _json(approve_or_reject.approve(ledger_of(request), request.user, name, outcomes, data.reason, data.digest))


@post("/corrections/{name:str}/reject", sync_to_thread=True, status_code=200, duty="decide")
def reject(request: Call, name: Name, data: JSONBody[Rejection]) -> dict[str, Any]:
    """Reject someone else's proposal."""
    return _json(approve_or_reject.reject(ledger_of(request), request.user, name, data.reason))


def _json(result: Struct) -> dict[str, Any]:
    answer: dict[str, Any] = plain(asdict(result))
    return answer


ROUTES = [import_files, close, propose, approve, reject]
