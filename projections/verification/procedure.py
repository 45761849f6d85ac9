"""Whether every change was made as the rules ask: proposed, approved by a second person, and applied as approved."""

from collections.abc import Iterator, Sequence

from indexledger.domain.facts.kinds import Decision
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.domain.people import same_name
from indexledger.projections.verification.chain import event_name

_ROUTINE = {e.DeliveryReceived, e.PricesRecorded, e.LevelsPublished}


def procedure_problems(events: Sequence[Event[Body]]) -> Iterator[str]:
    events = [x for x in events if type(x.data) not in _ROUTINE or e.proposal_behind(x.data)]
    approvals = {x.data.proposal: x for x in events if isinstance(x.data, e.ChangeApproved)}
    proposed: dict[str, Event[Body]] = {}
    decided: set[str] = set()
    for event in events:
        body = event.data
        if (id := e.proposal_behind(body)) is not None:
            approval = approvals.get(id)
            if approval is None or approval.position != event.position:
                yield f"{event_name(event)} has no approval: {id} was not approved with it."
            elif isinstance(body, e.LevelsRestated) and getattr(approval.data, "outcome", None) != "restate":
                yield f"{event_name(event)} restates levels, but {id} was approved to go forward."
        elif isinstance(body, e.FactsRecorded | e.FactsWithdrawn) and body.kind == Decision.kind:
            yield f"{event_name(event)} changes a decision with no approval."
        elif isinstance(body, e.ChangeProposed):
            proposed[body.proposal] = event
        elif isinstance(body, e.ChangeApproved | e.ChangeRejected):
            yield from _second_person(event, body, proposed.get(body.proposal), body.proposal in decided)
            decided.add(body.proposal)


def _second_person(
    event: Event[Body], body: e.ChangeApproved | e.ChangeRejected, proposed: Event[Body] | None, decided: bool
) -> Iterator[str]:
    cascaded = body.proposed_by if isinstance(body, e.ChangeApproved) and body.through else None
    proposer = proposed.by.name if proposed else cascaded
    if proposer is None or decided:
        yield f"{event_name(event)} decides {body.proposal}, which was not open."
    elif same_name(proposer, event.by.name):
        yield f"{event_name(event)} has no second person: {proposer} proposed {body.proposal} too."
