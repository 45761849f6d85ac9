"""Items 1(b), 1(c), 1(e) to 1(h) and 2: the methodology, what people decided and did, and how long it is kept."""

from collections import Counter, defaultdict
from collections.abc import Collection

import msgspec

from indexledger.domain.index import events as e
from indexledger.domain.index.correction_policy import largest_bp, shown_bp
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.definition_validation import flattened
from indexledger.domain.moments import timestamp
from indexledger.domain.people import Actor
from indexledger.projections.article8.dossier import STAMP_COLUMNS, Dossier, Rows, keep_until, stamp
from indexledger.projections.changes.old_and_new import changes_table
from indexledger.projections.reports.wording import counted

METHODOLOGY = ("version", "effective", "key", "value", "software", "proposal", *STAMP_COLUMNS)
JUDGEMENT = ("type", "date", "reference", "what", "reason", *STAMP_COLUMNS)
DEVIATIONS = ("type", "date", "reference", "what", *STAMP_COLUMNS)
PEOPLE = ("name", "identity", "os_user", "role", "act", "times", "first_at", "last_at", "keep_until")
REGISTER = ("id", "register", "date", "party", "text", "refers_to", "documents", *STAMP_COLUMNS)
RETENTION = ("stream", "event", "position", "recorded_at", "by", "topic", "hash", "keep_until")
LEVELS = ("date", "level", "unrounded", "revision", "back_tested", "correction", "software", *STAMP_COLUMNS)
CORRECTIONS = (
    "id", "type", "status", "reason", "proposed_by", "decided_by", "decided_at", "recommended", "outcome", "policy",
    "decision_reason", "through", "first_day", "last_day", "days", "largest_bp",
)  # fmt: skip
DOCUMENTS = ("sha256", "name", "bytes", "status", *STAMP_COLUMNS)

_ACTS = {
    e.IndexCreated: "created the index",
    e.DeliveryReceived: "submitted data",
    e.FactsWithdrawn: "withdrew data",
    e.LevelsPublished: "determined levels",
    e.LevelsRestated: "restated levels",
    e.MoveAccepted: "accepted a price move",
    e.ChangeProposed: "proposed a change",
    e.ChangeApproved: "approved a change",
    e.ChangeRejected: "rejected a change",
    e.RecordFiled: "filed a record",
    e.DocumentErased: "erased a document",
    e.IntradayRecorded: "determined intraday levels",
}


def methodology(dossier: Dossier) -> Rows:
    for event in dossier.events:
        if isinstance(body := event.data, e.IndexCreated):
            version = DefinitionVersion(1, body.definition.start_date, body.definition)
        elif isinstance(body, e.DefinitionRecorded):
            version = body.version
        else:
            continue
        about = (body.software, e.proposal_behind(body), *stamp(event))
        for key, value in flattened(version.definition).items():
            for one in value if key == "readings" else [value]:
                cell = one if one is None or isinstance(one, str | int | float) else msgspec.json.encode(one).decode()
                yield version.number, version.effective, key, cell, *about


def judgement(dossier: Dossier) -> Rows:
    for event in dossier.events:
        match body := event.data:
            case e.MoveAccepted():
                yield "accepted move", body.move.date, body.move.subject, body.move.text, body.reason, *stamp(event)
            case e.RecordFiled() if body.register == "judgement":
                yield "judgement", body.date, body.record, None, body.text, *stamp(event)
            case e.ChangeApproved():
                about = (body.first_affected, body.proposal)
                if body.type == "decision":
                    yield "committee decision", *about, _what(dossier, body), body.cause, *stamp(event)
                if body.outcome != body.recommended:
                    what = f"{body.outcome}, where the policy recommended {body.recommended}. {body.policy}"
                    yield "departure from the policy", *about, what, body.reason, *stamp(event)


def deviations(dossier: Dossier) -> Rows:
    for event in dossier.events:
        match body := event.data:
            case e.LevelsPublished() | e.LevelsRestated():
                for note in body.notes:
                    type_ = "no level" if note.type == "skipped" else note.type
                    yield type_, note.date, note.subject, note.text, *stamp(event)
            case e.ChangeApproved():
                outcome = f" Outcome: {body.outcome}." if body.first_affected else ""
                what = f"{_what(dossier, body)}.{outcome} Reason: {body.cause}"
                yield body.type, body.first_affected, body.proposal, what, *stamp(event)
            case e.RecordFiled() if body.register == "review":
                yield "methodology review", body.date, body.record, body.text, *stamp(event)


def people(dossier: Dossier) -> Rows:
    acts: dict[tuple[Actor, str], list[e.Event[e.Body]]] = defaultdict(list)
    for event in (*dossier.events, *dossier.intraday):
        if act := _ACTS.get(type(event.data)):
            acts[event.by, act].append(event)
    for (by, act), events in sorted(acts.items(), key=lambda item: item[0][0].name):
        times = (timestamp(events[0].recorded_at), timestamp(events[-1].recorded_at), keep_until(events[-1]))
        role = by.role or ("approver" if act.startswith(("approved", "rejected", "restated")) else "operator")
        yield by.name, by.identity, by.os_user, role, act, len(events), *times


def register(dossier: Dossier, names: Collection[str]) -> Rows:
    for event in dossier.index.records.values():
        if (body := event.data).register in names:
            documents = "; ".join(
                f"{d.name} ({d.sha256}{', erased' * (d.sha256 in dossier.index.erased)})" for d in body.documents
            )
            yield body.record, body.register, body.date, body.party, body.text, body.refers_to, documents, *stamp(event)


def retention(dossier: Dossier) -> Rows:
    for event in (*dossier.events, *dossier.intraday):
        yield event.stream, *stamp(event)[:-1], event.data.topic, event.hash, keep_until(event)


def levels(dossier: Dossier) -> Rows:
    live = dossier.index.definition.live_date
    for day, revisions in sorted(dossier.publications.revisions.items()):
        for r in revisions:
            back_tested = live is not None and day < live
            yield day, r.level, r.unrounded, r.number, back_tested, r.proposal, r.event.data.software, *stamp(r.event)


def corrections(dossier: Dossier) -> Rows:
    """Every proposal that names the index or has reached it."""
    approvals = {event.data.proposal: event for event in dossier.index.approvals}
    impacts = {event.data.proposal: event.data.days for event in dossier.of(e.ImpactRecorded)}
    seen = (x.data.proposal for x in dossier.events if isinstance(x.data, e.ChangeProposed | e.ChangeApproved))
    for id in dict.fromkeys(seen):
        if approved := approvals.get(id):
            body, days = approved.data, impacts[id]
            about = (id, body.type, "approved", body.cause, body.proposed_by, approved.by.name)
            outcome = (body.recommended, body.outcome, body.policy) if days else (None, None, body.policy)
            extent = (body.first_affected, body.last_affected, len(days), shown_bp(largest_bp(days)))
            yield *about, timestamp(approved.recorded_at), *outcome, body.reason, body.through, *extent
        else:
            proposal = dossier.index.proposals[id]
            proposed, no = proposal.proposed, proposal.rejected
            decided = (no.by.name, timestamp(no.recorded_at), None, None, None, no.data.reason) if no else (None,) * 6
            yield id, proposed.data.type, proposal.status, proposed.data.reason, proposed.by.name, *decided, *[None] * 5


def documents(dossier: Dossier) -> Rows:
    for event in dossier.events:
        for one in e.documents_of(event.data):
            yield (
                one.sha256,
                one.name,
                one.size,
                "erased" if one.sha256 in dossier.index.erased else "kept",
                *stamp(event),
            )


def _what(dossier: Dossier, approval: e.ChangeApproved) -> str:
    if (proposal := dossier.index.proposals.get(approval.proposal)) is None:
        return f"The levels of {approval.through} were restated"
    rows = changes_table({dossier.index.id: proposal.proposed.data}).rows
    if approval.type == "correction" and proposal.proposed.data.facts:
        counts = Counter(row[1] for row in rows)
        return "Changed " + ", ".join(f"{counted(count, 'value')} of {kind}" for kind, count in counts.items())
    return "; ".join(f"{item}: {f'{old} to ' if old else ''}{new or 'withdrawn'}" for _, _, item, old, new in rows)
