"""Items 1(a) and 1(d): all input data, and what was disregarded."""

from collections import defaultdict
from collections.abc import Iterable

from indexledger.projections.article8.csv_bytes import Cell, Rows
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS, Dossier
from indexledger.projections.article8.format1.wording import described
from indexledger.projections.article8.stored import PRICES, Json, Stored, price_columns
from indexledger.projections.article8.stored_facts import WITHDRAWN, price_facts
from indexledger.projections.article8.stored_index import APPROVED, DELIVERED, FILED, PROPOSED, REJECTED

INPUTS = (
    "kind", "date", "name", "value", "ask", "status", "event", "file", "recorded_at", "by", "source", "file_sha256",
    "correction", "keep_until",
)  # fmt: skip
DISREGARDED = ("type", "kind", "date", "name", "value", "reason", *STAMP_COLUMNS)


def inputs(dossier: Dossier) -> Rows:
    """Every fact that was ever in force, in the order of recording."""
    ended = {(x.recorded, x.key): "withdrawn" if x.withdrawn else "superseded" for x in dossier.facts.ended}
    for event in dossier.events:
        if event.topic == PRICES:
            columns = price_columns(event)
            origin = provenance(dossier, event, columns.origin, columns.proposal)
            for fact in price_facts(event):
                key = (fact["date"], fact["instrument"])
                yield "prices", *key, fact["price"], fact["ask"], ended.get((event.version, key), "in force"), *origin
        elif kind := dossier.facts.kind_recorded(event):
            body = event.body()
            origin = provenance(dossier, event, body["origin"], body.get("proposal"))
            for fact in body["facts"]:
                whole = dossier.facts.key(kind, fact)
                yield (
                    *described(kind, whole, fact, dossier.VALUES),
                    None,
                    ended.get((event.version, whole), "in force"),
                    *origin,
                )


def disregarded(dossier: Dossier) -> Rows:
    ended = defaultdict(list)
    for one in sorted(dossier.facts.ended, key=lambda one: one.key):
        ended[one.ended].append((one.kind, one.fact))
    approved, proposed = dossier.by_proposal(APPROVED), dossier.proposed
    for version in sorted({*ended, *dossier.versions_of(WITHDRAWN, "facts-skipped.v1", REJECTED, FILED)}):
        event = dossier.events[version - 1]
        if event.topic == WITHDRAWN:
            yield from disregarded_rows(dossier, "withdrawn", ended[event.version], event.body()["reason"], event)
        elif event.version in ended:
            id = event.body().get("proposal")
            reason = f"{id}: {approved[id][1]['cause']}" if id else "A later value came before any level used it."
            yield from disregarded_rows(dossier, "superseded", ended[event.version], reason, event)
        elif event.topic == "facts-skipped.v1":
            body = event.body()
            yield from disregarded_rows(
                dossier, "skipped", [(body["kind"], x) for x in body["facts"]], body["reason"], event
            )
        elif event.topic == REJECTED:
            body = event.body()
            changes = proposed[body["proposal"]][1].get("facts", ())
            facts = [(change["kind"], fact) for change in changes for fact in change.get("facts", ())]
            yield from disregarded_rows(dossier, "rejected", facts, f"{body['proposal']}: {body['reason']}", event)
        elif event.topic == FILED and (body := event.body())["register"] == "disregarded":
            yield "recorded", None, body["date"], body.get("party"), None, body["text"], *dossier.stamp(event)
    for event in dossier.intraday:
        body = event.body()
        for tick in body.get("disregarded", ()):
            yield (
                "tick",
                "intraday",
                body["date"],
                f"row {tick['row']}",
                tick["text"],
                tick["reason"],
                *dossier.stamp(event),
            )


def disregarded_rows(
    dossier: Dossier, type_: str, facts: Iterable[tuple[str, Json]], reason: str, event: Stored
) -> Rows:
    for kind, fact in facts:
        said = described(kind, dossier.facts.key(kind, fact), fact, dossier.VALUES)
        yield type_, *said, reason, *dossier.stamp(event)


def provenance(dossier: Dossier, event: Stored, origin_version: int, proposal: str | None) -> tuple[Cell, ...]:
    origin = dossier.events[origin_version - 1]
    body = origin.body()
    file = source = digest = None
    if origin.topic == DELIVERED:
        file, source, digest = body["file"]["name"], body.get("source"), body["file"]["sha256"]
    elif origin.topic == "underlying-copied.v1":
        source = f"{body['stream']} event {body['version']}"
    elif origin.topic == PROPOSED:
        source = f"decision {body['proposal']}"
    return event.version, file, event.time, origin.by.name, source, digest, proposal, dossier.keep_until(event)
