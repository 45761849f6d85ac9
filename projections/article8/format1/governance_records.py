"""Items 1(b), 1(c), 1(e) to 1(h) and 2: the methodology, what people decided and did, and how long it is kept."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from heapq import merge
from itertools import chain

from indexledger.projections.article8.csv_bytes import Cell, Rows
from indexledger.projections.article8.format1 import wording
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS, Dossier
from indexledger.projections.article8.stored import Json, Person, Stored
from indexledger.projections.article8.stored_index import (
    APPROVED,
    DELIVERED,
    FILED,
    PROPOSED,
    PUBLISHED,
    REJECTED,
    RESTATED,
)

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

ACTS = {
    "index-created.v1": "created the index",
    "delivery-received.v1": "submitted data",
    "facts-withdrawn.v1": "withdrew data",
    "levels-published.v1": "determined levels",
    "levels-restated.v1": "restated levels",
    "move-accepted.v1": "accepted a price move",
    "change-proposed.v1": "proposed a change",
    "change-approved.v1": "approved a change",
    "change-rejected.v1": "rejected a change",
    "record-filed.v1": "filed a record",
    "document-erased.v1": "erased a document",
    "intraday-recorded.v1": "determined intraday levels",
}


def methodology(dossier: Dossier) -> Rows:
    for event, body, version in dossier.definitions():
        about = (body["software"], body.get("proposal"), *dossier.stamp(event))
        for key, value in wording.settings(version["definition"]).items():
            for one in value if key == "readings" else [value]:
                cell = wording.as_json(one) if isinstance(one, list | dict) else one
                yield version["number"], version["effective"], key, cell, *about


def judgement(dossier: Dossier) -> Rows:
    for event, body in dossier.of("move-accepted.v1", FILED, APPROVED):
        if event.topic == APPROVED:
            about = (body.get("first_affected"), body["proposal"])
            if body["type"] == "decision":
                yield "committee decision", *about, change_in_words(dossier, body), body["cause"], *dossier.stamp(event)
            if body["outcome"] != body["recommended"]:
                what = f"{body['outcome']}, where the policy recommended {body['recommended']}. {body['policy']}"
                yield "departure from the policy", *about, what, body.get("reason"), *dossier.stamp(event)
        elif move := body.get("move"):
            yield "accepted move", move["date"], move["subject"], move["text"], body["reason"], *dossier.stamp(event)
        elif body["register"] == "judgement":
            yield "judgement", body["date"], body["record"], None, body["text"], *dossier.stamp(event)


def deviations(dossier: Dossier) -> Rows:
    for event, body in dossier.of(PUBLISHED, RESTATED, APPROVED, FILED):
        for note in body.get("notes", ()):
            type_ = "no level" if note["type"] == "skipped" else note["type"]
            yield type_, note["date"], note["subject"], note["text"], *dossier.stamp(event)
        if event.topic == APPROVED:
            outcome = f" Outcome: {body['outcome']}." if "first_affected" in body else ""
            what = f"{change_in_words(dossier, body)}.{outcome} Reason: {body['cause']}"
            yield body["type"], body.get("first_affected"), body["proposal"], what, *dossier.stamp(event)
        elif body.get("register") == "review":
            yield "methodology review", body["date"], body["record"], body["text"], *dossier.stamp(event)


def people(dossier: Dossier) -> Rows:
    return people_behind(dossier, dossier.events_of(*ACTS), ACTS)


def people_behind(dossier: Dossier, events: Iterable[Stored], act_of: Mapping[str, str]) -> Rows:
    acts: dict[tuple[Person, str], tuple[int, Stored, Stored]] = {}
    for event in chain(events, dossier.intraday):
        if act := act_of.get(event.topic):
            count, first, _ = acts.get((event.by, act), (0, event, event))
            acts[event.by, act] = (count + 1, first, event)
    for (by, act), (count, first, last) in sorted(acts.items(), key=lambda item: item[0][0].name):
        times = (first.time, last.time, dossier.keep_until(last))
        role = by.role or ("approver" if act.startswith(("approved", "rejected", "restated")) else "operator")
        yield by.name, by.identity, by.os_user, role, act, count, *times


def register(dossier: Dossier, names: Collection[str]) -> Rows:
    for event, body in dossier.of(FILED):
        if body["register"] in names:
            documents = "; ".join(
                f"{one['name']} ({one['sha256']}{', erased' * (one['sha256'] in dossier.erased)})"
                for one in body.get("documents", ())
            )
            said = map(body.get, ("record", "register", "date", "party", "text", "refers_to"))
            yield *said, documents, *dossier.stamp(event)


def retention(dossier: Dossier) -> Rows:
    for event in chain(dossier.events, dossier.intraday):
        yield event.stream, *dossier.stamp(event)[:-1], event.topic, event.hash, dossier.keep_until(event)


def levels(dossier: Dossier) -> Rows:
    """By date. The closes come in that order, so only the restatements have to be sorted."""
    restated = sorted(_levels(dossier, RESTATED), key=_date) if any(dossier.versions_of(RESTATED)) else []
    return iter(merge(_levels(dossier, PUBLISHED), restated, key=_date))


def _levels(dossier: Dossier, topic: str) -> Rows:
    live = dossier.definition["live_date"] or ""
    for event, body, revisions in (one for one in dossier.publications() if one[0].topic == topic):
        about = (body.get("proposal"), body["software"], *dossier.stamp(event))
        for day, level, exact, number in zip(body["dates"], body["levels"], body["unrounded"], revisions, strict=True):
            yield day, level, None if exact is None else float(exact), number, day < live, *about


def _date(row: tuple[Cell, ...]) -> str:
    return str(row[0])


def corrections(dossier: Dossier) -> Rows:
    """Every proposal that names the index or has reached it."""
    proposed, approved, rejected, impacts = map(
        dossier.by_proposal, (PROPOSED, APPROVED, REJECTED, "impact-recorded.v1")
    )
    for id in dict.fromkeys(body["proposal"] for _, body in dossier.of(PROPOSED, APPROVED)):
        if id in approved:
            (event, body), days = approved[id], impacts[id][1]["days"]
            about = (id, body["type"], "approved", body["cause"], body["proposed_by"], event.by.name, event.time)
            outcome = (body["recommended"], body["outcome"]) if days else (None, None)
            said = map(body.get, ("policy", "reason", "through", "first_affected", "last_affected"))
            largest = max((abs(float(day["total_bp"])) for day in days if day["total_bp"] is not None), default=0.0)
            yield *about, *outcome, *said, len(days), round(largest, 4)
        else:
            (event, body), no = proposed[id], rejected.get(id)
            decided = (no[0].by.name, no[0].time, None, None, None, no[1]["reason"]) if no else (None,) * 6
            yield id, body["type"], "rejected" if no else "open", body["reason"], event.by.name, *decided, *[None] * 5


def documents(dossier: Dossier) -> Rows:
    for event, body in dossier.of(DELIVERED, PROPOSED, FILED):
        for one in [body["file"]] if event.topic == DELIVERED else body.get("documents", ()):
            status = "erased" if one["sha256"] in dossier.erased else "kept"
            yield one["sha256"], one["name"], one["size"], status, *dossier.stamp(event)


def change_in_words(dossier: Dossier, approval: Json) -> str:
    if (found := dossier.proposed.get(approval["proposal"])) is None:
        return f"The levels of {approval.get('through')} were restated"
    rows = [
        *wording.fact_changes(found[1], dossier.facts, dossier.VALUES),
        *wording.other_changes(found[0].body_in_floats()),
    ]
    if approval["type"] == "correction" and "facts" in found[1]:
        counts = Counter(row[0] for row in rows)
        return "Changed " + ", ".join(f"{n:,} value{'s' * (n != 1)} of {kind}" for kind, n in counts.items())
    return "; ".join(f"{item}: {f'{old} to ' if old else ''}{new or 'withdrawn'}" for _, item, old, new in rows)
