"""What format 2 adds to the record of what people decided: dates, amendments, retractions, erasures and registers."""

import datetime as dt
from collections.abc import Collection, Iterator

import msgspec
from msgspec.structs import replace

from indexledger.projections.article8.csv_bytes import Cell, Rows
from indexledger.projections.article8.format1 import governance_records as format1
from indexledger.projections.article8.format1 import wording
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS
from indexledger.projections.article8.format2.dossier import CANCELLED, CLOCK_RESET, RETRACTED, Dossier
from indexledger.projections.article8.stored import Json, Person, Stored
from indexledger.projections.article8.stored_index import APPROVED, DELIVERED, ERASED, FILED, PROPOSED

METHODOLOGY = (*format1.METHODOLOGY, "status")
CORRECTIONS = (*format1.CORRECTIONS, "proposed_at", "effective")
AMENDMENTS = ("effective", "proposal", "type", "setting", "old", "new", "reason", "proposed_by", *STAMP_COLUMNS)
REGISTER = (*format1.REGISTER, "about")
ERASURES = ("sha256", "name", "reason", "proposal", "proposed_by", "was_due_to_be_kept_until", *STAMP_COLUMNS)

_ACTS = format1.ACTS | {RETRACTED: "retracted a proposal", CLOCK_RESET: "reset the clock"}
_Change = tuple[str | None, str, Cell, Cell]
"""From when, what, old and new."""


def methodology(dossier: Dossier) -> Rows:
    standing = {event.version for event, _ in dossier.versions.values()}
    cancellations = [(body["number"], event.version) for event, body in dossier.of(CANCELLED)]
    place = METHODOLOGY.index("event")
    for row in format1.methodology(dossier):
        is_cancelled = any(number == row[0] and version > int(str(row[place])) for number, version in cancellations)
        yield *row, "stands" if row[place] in standing else "cancelled" if is_cancelled else "replaced"


def corrections(dossier: Dossier) -> Rows:
    retracted = dossier.by_proposal(RETRACTED)
    for cells in format1.corrections(dossier):
        row, id = dict(zip(format1.CORRECTIONS, cells, strict=True)), str(cells[0])
        if id in retracted:
            event, body = retracted[id]
            row |= {"status": "retracted", "decided_by": event.by.name, "decided_at": event.time}
            row["decision_reason"] = body["reason"]
        proposed = dossier.proposed.get(id)
        yield *row.values(), *((proposed[0].time, _effective(proposed[0])) if proposed else (None, None))


def amendments(dossier: Dossier) -> Rows:
    """Each approved change to the definition or the last day, by setting, with the date from which it holds."""
    for event, body in dossier.of(APPROVED):
        about = (body["cause"], body["proposed_by"], *dossier.stamp(event))
        if proposed := dossier.proposed.get(body["proposal"]):
            for effective, *change in _changes(proposed[0]):
                yield effective, body["proposal"], body["type"], *change, *about


def judgement(dossier: Dossier) -> Rows:
    return (_dated(dossier, row) for row in format1.judgement(dossier))


def deviations(dossier: Dossier) -> Rows:
    place = format1.DEVIATIONS.index("event")
    for row in format1.deviations(dossier):
        event = dossier.events[int(str(row[place])) - 1]
        body = event.body() if event.topic == APPROVED else {}
        proposed = dossier.proposed.get(body.get("proposal", ""))
        if proposed and (said := _in_words(proposed[0])):
            outcome = f" Outcome: {body['outcome']}." if "first_affected" in body else ""
            row = (*row[:3], f"{said}.{outcome} Reason: {body['cause']}", *row[4:])
        elif body.get("through") == "_feed" and not proposed:
            row = (*row[:3], f"Rows that were copied from the feed were corrected. Reason: {body['cause']}", *row[4:])
        yield _dated(dossier, row) if body else row
    for event, body in dossier.of(CLOCK_RESET):
        what = f"The clock ran ahead at positions {body['first_position']} to {body['last_position']}."
        yield "clock reset", event.time[:10], None, f"{what} Reason: {body['reason']}", *dossier.stamp(event)


def people(dossier: Dossier) -> Rows:
    """A copy from the feed counts for the person who delivered the file there."""
    events = (_as_submitted(event) if event.topic == DELIVERED else event for event in dossier.events_of(*_ACTS))
    return format1.people_behind(dossier, events, _ACTS)


def register(dossier: Dossier, names: Collection[str]) -> Rows:
    about = {body["record"]: "; ".join(body.get("about", ())) for _, body in dossier.of(FILED)}
    return ((*row, about[row[0]]) for row in format1.register(dossier, names))


def documents(dossier: Dossier) -> Rows:
    """A file that went to the feed holds other indices' rows too, and is kept there."""
    on_feed = {event.version for event, body in dossier.of(DELIVERED) if "feed" in body}
    for row in format1.documents(dossier):
        status = "kept with the feed" if row[4] in on_feed else "kept" if dossier.scope.documents else "withheld"
        yield row if row[3] == "erased" else (*row[:3], status, *row[4:])


def erasures(dossier: Dossier) -> Rows:
    named: dict[str, tuple[str, Cell]] = {}
    erased = {body["sha256"] for _, body in dossier.of(ERASED)}
    for event, body in dossier.of(DELIVERED, PROPOSED, FILED, ERASED) if erased else ():
        for one in [body["file"]] if event.topic == DELIVERED else body.get("documents", ()):
            if one["sha256"] in erased:
                named[one["sha256"]] = (one["name"], dossier.keep_until(event))
        if event.topic == ERASED:
            name, due = named.get(body["sha256"], (None, None))
            proposed = dossier.proposed.get(body.get("proposal", ""))
            who = (body.get("proposal"), proposed[0].by.name if proposed else None)
            yield body["sha256"], name, body["reason"], *who, due, *dossier.stamp(event)


def _as_submitted(delivery: Stored) -> Stored:
    if (feed := delivery.body().get("feed")) is None:
        return delivery
    at = msgspec.convert(feed.get("submitted_at") or delivery.recorded_at, dt.datetime)
    return replace(delivery, by=msgspec.convert(feed["submitted_by"], Person), recorded_at=at)


def _dated(dossier: Dossier, row: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """A change that moved no published level is dated by the day from which it holds, or else by its approval."""
    if row[1]:
        return row
    proposed, recorded_at = dossier.proposed.get(str(row[2])), str(row[-3])
    return row[0], (_effective(proposed[0]) if proposed else None) or recorded_at[:10], *row[2:]


def _effective(proposed: Stored) -> str | None:
    body = proposed.body()
    days = [change[0] for change in _changes(proposed)] + [move["date"] for move in body.get("moves", ())]
    for change in body.get("facts", ()):
        days += [fact.get(Dossier.KEYS[change["kind"]][0]) for fact in change.get("facts", ())]
        days += [key[0] for key in change.get("withdraws", ())]
    return min(filter(None, days), default=None)


def _changes(proposed: Stored) -> Iterator[_Change]:
    body: Json = proposed.body_in_floats()
    change, cancelled = body.get("definition"), body.get("cancels")
    if change:
        effective, name = change["version"]["effective"], f"version {change['version']['number']}"
        yield effective, name, cancelled and f"effective {cancelled['effective']}", f"effective {effective}"
        for _, setting, old, new in list(wording.other_changes({"definition": change}))[1:]:
            yield effective, setting, old, new
    elif cancelled:
        name = f"version {cancelled['number']}"
        yield cancelled["effective"], name, f"effective {cancelled['effective']}", "cancelled"
    if body["type"] == "termination":
        old, new = body.get("former_last_day"), body.get("last_day")
        yield new or old, "last day", old, new or "cancelled"


def _in_words(proposed: Stored) -> str:
    """Empty for a change of facts, which format 1 has words for."""
    body = proposed.body()
    said = [f"{item}: {f'{old} to ' if old else ''}{new or 'none'}" for _, item, old, new in _changes(proposed)]
    said += [f"Accepted: {move['text'].rstrip('.?')}" for move in body.get("moves", ())]
    return "; ".join([*said, *([f"Erased the document {body['erases']}"] if "erases" in body else [])])
