"""Whether every change was made as the rules ask: proposed, approved by a second person, and applied as approved.

These are the rules that every release has kept. A rule that was tightened later must not fail older history.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

import msgspec

from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Decision, Fact, Key, Price
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.proposal_rules import is_for_the_committee, is_outsider
from indexledger.domain.people import same_name, same_person
from indexledger.projections.reports.wording import fact_label
from indexledger.projections.verification.chain import event_name

_ROUTINE = {e.DeliveryReceived, e.PricesRecorded, e.LevelsPublished}
_Answer = e.ChangeApproved | e.ChangeRejected | e.ChangeRetracted
_Facts = dict[tuple[str, Key], Fact | None]
"""By kind and key. None is a withdrawal."""


def procedure_problems(stream: Sequence[Event[Body]]) -> Iterator[str]:
    events = [x for x in stream if type(x.data) not in _ROUTINE or e.proposal_behind(x.data)]
    approvals = {x.data.proposal: x for x in events if isinstance(x.data, e.ChangeApproved)}
    index, decided = Index(stream[0].stream), set[str]()
    applied: dict[str, list[Event[Body]]] = defaultdict(list)
    committee, position = tuple[str, ...](), 0
    for event in events:
        body = event.data
        if index.versions and event.position != position:
            committee, position = index.governance_on(index.local_date(event.recorded_at)).committee, event.position
        if (id := e.proposal_behind(body)) is not None:
            applied[id].append(event)
            yield from _approved(event, id, approvals.get(id))
        elif isinstance(body, _Answer):
            faults = list(_answered(event, body, index, body.proposal in decided, committee))
            decided.add(body.proposal)
            if isinstance(body, e.ChangeApproved) and not faults:
                own = index.proposals.get(body.proposal)
                faults += _as_proposed(event, own.proposed.data if own else None, applied[body.proposal], stream)
            yield from faults
            if faults:
                continue
        else:
            yield from _alone(event, index)
        index.apply(event)


def _approved(event: Event[Body], id: str, approval: Event[Body] | None) -> Iterator[str]:
    if approval is None or approval.position != event.position:
        yield f"{event_name(event)} has no approval: {id} was not approved with it."
    elif isinstance(event.data, e.LevelsRestated):
        if getattr(approval.data, "outcome", None) != "restate":
            yield f"{event_name(event)} restates levels, but {id} was approved to go forward."
    elif event.version > approval.version:
        yield f"{event_name(event)} was added to {id} after its approval."


def _alone(event: Event[Body], index: Index) -> Iterator[str]:
    """What one person may not do."""
    body = event.data
    if isinstance(body, e.FactsRecorded | e.FactsWithdrawn) and body.kind == Decision.kind:
        yield f"{event_name(event)} changes a decision with no approval."
    elif isinstance(body, e.DocumentErased) and index.erasing_takes_two:
        yield f"{event_name(event)} erases a document with no second person."
    elif isinstance(body, e.MoveAccepted):
        needs_two = index.governance_on(index.local_date(event.recorded_at)).second_person_accepts
        if needs_two and index.acceptance_of(body.move) is None:
            yield f"{event_name(event)} accepts a suspect value with no second person."


def _answered(
    event: Event[Body], body: _Answer, index: Index, decided: bool, committee: Sequence[str]
) -> Iterator[str]:
    own, name = index.proposals.get(body.proposal), event.by.name
    is_approval = isinstance(body, e.ChangeApproved)
    cascaded = body.proposed_by if isinstance(body, e.ChangeApproved) and body.through else None
    proposer = own.proposed.by.name if own else cascaded
    if proposer is None or decided:
        yield f"{event_name(event)} decides {body.proposal}, which was not open."
    elif isinstance(body, e.ChangeRetracted):
        if not same_person(proposer, name):
            yield f"{event_name(event)} retracts {body.proposal}, which {proposer} proposed."
    elif same_name(proposer, name):
        yield f"{event_name(event)} has no second person: {proposer} proposed {body.proposal} too."
    elif is_approval and own and is_outsider(name, committee) and is_for_the_committee(own.proposed.data):
        yield f"{event_name(event)} was approved by {name}, who is not on the committee."


def _as_proposed(
    approval: Event[Body],
    change: e.ChangeProposed | None,
    applied: Sequence[Event[Body]],
    stream: Sequence[Event[Body]],
) -> Iterator[str]:
    """Copies from the feed or an underlying come with an approval too. They are held against their sources."""
    origins = {facts.origin for facts in change.facts} if change else set()
    done: _Facts = {}
    others = []
    for body in (event.data for event in applied):
        if not isinstance(body, e.PricesRecorded | e.FactsRecorded | e.FactsWithdrawn):
            others.append(body)
        elif body.origin in origins or not _is_copy(stream[body.origin - 1].data):
            done |= _facts_of(body)
    wanted: _Facts = {}
    for facts in change.facts if change else ():
        wanted |= {(facts.kind, fact.key): _bare(fact) for fact in decode_facts(facts.kind, facts.facts)}
        wanted |= {(facts.kind, key): None for key in facts.withdraws}
    differing = [key for key in {**wanted, **done} if wanted.get(key, False) != done.get(key, False)]
    said = f"What was applied before {event_name(approval)} is not what was proposed"
    if differing:
        yield f"{said}: {differing[0][0]} {fact_label(differing[0][1])}."
    if list(map(_effect, others)) != (_effects_asked(change) if change else []):
        yield f"{said}: the definition, the last day or the erasure differs."


def _is_copy(origin: Body) -> bool:
    return isinstance(origin, e.UnderlyingCopied) or (
        isinstance(origin, e.DeliveryReceived) and origin.feed is not None
    )


def _facts_of(body: e.PricesRecorded | e.FactsRecorded | e.FactsWithdrawn) -> _Facts:
    if isinstance(body, e.FactsWithdrawn):
        return {(body.kind, key): None for key in body.keys}
    if isinstance(body, e.FactsRecorded):
        return {(body.kind, fact.key): fact for fact in body.decoded()}
    names = msgspec.json.decode(body.instruments, type=list[str])
    bids = msgspec.json.decode(body.prices, type=list[Decimal])
    asks = msgspec.json.decode(body.asks, type=list[Decimal | None]) or [None] * len(names)
    prices = (Price(body.date, *quote) for quote in zip(names, bids, asks, strict=True))
    return {(Price.kind, price.key): price for price in prices}


def _bare(fact: Fact) -> Fact:
    """A price's stated currency is a check on it, and no part of its value."""
    return Price(fact.date, fact.instrument, fact.price, fact.ask) if isinstance(fact, Price) else fact


def _effect(body: Body) -> object:
    match body:
        case e.DefinitionRecorded():
            return body.version
        case e.IndexTerminated():
            return body.last_day
        case e.DocumentErased():
            return body.sha256
    return body.topic


def _effects_asked(change: e.ChangeProposed) -> list[object]:
    versions = [*([change.definition.version] if change.definition else []), *change.other_versions]
    asked: list[object] = [*sorted(versions, key=lambda version: version.number)]
    if change.cancels and not change.definition:
        asked.append(e.DefinitionCancelled.TOPIC)
    if change.type == "termination":
        asked.append(change.last_day or e.TerminationCancelled.TOPIC)
    return asked + ([change.erases] if change.erases else [])
