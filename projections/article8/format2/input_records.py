"""Item 1(a): every input, once in one list and once in the columns of its kind. Prices are put together in bulk."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache

import msgspec

from indexledger.domain.facts.encoding import ENCODER
from indexledger.projections.article8.csv_bytes import Cell, Piece, Rows, cells, joined, woven
from indexledger.projections.article8.format1 import input_records as format1
from indexledger.projections.article8.format1.dossier import STAMP_COLUMNS
from indexledger.projections.article8.format1.wording import label
from indexledger.projections.article8.format2.dossier import RETRACTED, Dossier
from indexledger.projections.article8.stored import PRICES, Json, Stored, price_columns
from indexledger.projections.article8.stored_facts import Key, topic_of

INPUTS = (*format1.INPUTS, "currency")
PROVENANCE = ("record_status", *INPUTS[INPUTS.index("event") : -1])
CALENDARS = ("date", "calendar", "status", "covers_from", "covers_to", "source", *STAMP_COLUMNS)
TICKS = ("date", "time", "instrument", "price", "level_time", *STAMP_COLUMNS)

KIND_COLUMNS = {
    **{kind: tuple(dict.fromkeys([*keys, *Dossier.VALUES[kind]])) for kind, keys in Dossier.KEYS.items()},
    "members": ("date", "instrument", "weight", "shares"),
    "weights": ("date", "currency", "weight"),
}
del KIND_COLUMNS["prices"]
"""Prices have all their columns in the one list, and are too many to give twice."""

_STANDING = {"members", "weights", "instruments", "tax", "shares", "cpi"}
"""These hold until the next one, so a period needs those from before it."""
_MAIN_VALUE = {"members": "weight", "weights": "weight", "fx": "spot", "instruments": "name"}
_EXPONENT = re.compile(rb"[Ee]")


def inputs(dossier: Dossier) -> Iterator[Piece]:
    """Every fact that was ever in force, in the order of recording, with its main value."""
    ended = _ended(dossier)
    for event in dossier.events_of(*map(topic_of, Dossier.KEYS)):
        if event.topic == PRICES:
            yield from _prices(dossier, event, ended.get(event.version, {}))
        elif kind := dossier.facts.kind_recorded(event):
            main = _MAIN_VALUE.get(kind) or Dossier.VALUES[kind][0]
            yield from joined(
                b"%b,,%b,%b\n" % (cells(kind, key[0], label(key[1:]), row.get(main)), about, cells(row.get("currency")))
                for key, row, about in _facts(dossier, kind, event, ended)
            )


def of_kind(dossier: Dossier, kind: str) -> Iterator[Piece]:
    """The last column holds, as JSON, any stored field that this format has no column for."""
    ended, columns = _ended(dossier), KIND_COLUMNS[kind]
    known = frozenset(columns)

    def line(row: Json, about: bytes) -> bytes:
        more = {} if known.issuperset(row) else {name: row[name] for name in row if name not in known}
        other = cells(ENCODER.encode(more).decode()) if more else b""
        return b"%b,%b,%b\n" % (cells(*map(row.get, columns)), about, other)

    events = dossier.events_of(topic_of(kind))
    return joined(line(row, about) for event in events for _, row, about in _facts(dossier, kind, event, ended))


def calendars(dossier: Dossier) -> Rows:
    """Each day that is not a full weekday or a closed weekend, and one row with no date for the span itself."""
    for event, body in dossier.of("calendar-recorded.v1"):
        span = body["calendar"]
        about = (span["first"], span["last"], span.get("source"), *dossier.stamp(event))
        lists = {"closed": "closed", "early": "early", "open": "open_weekends"}
        yield None, span["name"], None, *about
        for day, status in sorted((day, status) for status, field in lists.items() for day in span.get(field, ())):
            yield day, span["name"], status, *about


def ticks(dossier: Dossier) -> Rows:
    for event in dossier.intraday:
        body, stamp = event.body(), dossier.stamp(event)
        for level in body.get("levels", ()):
            yield from ((body["date"], *tick[:3], level["time"], *stamp) for tick in level.get("ticks", ()))


def disregarded(dossier: Dossier) -> Rows:
    yield from format1.disregarded(dossier)
    for event, body in dossier.of(RETRACTED):
        changes = dossier.proposed[body["proposal"]][1].get("facts", ())
        facts = [(change["kind"], fact) for change in changes for fact in change.get("facts", ())]
        yield from format1.disregarded_rows(dossier, "retracted", facts, f"{body['proposal']}: {body['reason']}", event)


def provenance(dossier: Dossier, event: Stored, origin: int, proposal: str | None) -> tuple[Cell, ...]:
    """The person behind a copy from the feed is the one who delivered the file there."""
    row = format1.provenance(dossier, event, origin, proposal)
    body = dossier.events[origin - 1].body()
    if feed := body.get("feed"):
        return *row[:3], feed["submitted_by"]["name"], *row[4:]
    if dossier.events[origin - 1].topic == "underlying-weights-copied.v1":
        return *row[:4], f"{body['stream']} event {body['version']}", *row[5:]
    return row


def _ended(dossier: Dossier) -> dict[int, dict[Key, str]]:
    """By the event that recorded them, the status of the values that are no longer in force."""
    ended: dict[int, dict[Key, str]] = {}
    for one in dossier.facts.ended:
        ended.setdefault(one.recorded, {})[one.key] = "withdrawn" if one.withdrawn else "superseded"
    return ended


def _facts(
    dossier: Dossier, kind: str, event: Stored, ended: dict[int, dict[Key, str]]
) -> Iterator[tuple[Key, Json, bytes]]:
    """Each row of the event as in a clean input file, with its key, and its status and provenance."""
    body, statuses = event.body(), ended.get(event.version, {})
    origin = cells(*provenance(dossier, event, body["origin"], body.get("proposal")))
    in_force = b"in force," + origin
    for fact in body["facts"]:
        key = dossier.facts.key(kind, fact)
        if not dossier.scope.holds(key[0], standing=kind in _STANDING):
            continue
        about = b"%b,%b" % (statuses[key].encode(), origin) if key in statuses else in_force
        if kind == "fx":
            yield (key[0], fact["pair"], key[2]), {"fixing": key[2], **fact}, about
        elif "weights" in fact:
            weights, shares = fact.pop("weights"), fact.pop("shares", None)
            for name in sorted(weights):
                row = {**fact, KIND_COLUMNS[kind][1]: name, "weight": weights[name]}
                yield (*key, name), {**row, "shares": shares.get(name)} if shares else row, about
        else:
            yield key, fact, about


def _prices(dossier: Dossier, event: Stored, statuses: dict[Key, str]) -> Iterator[Piece]:
    day = price_columns(event)
    if not dossier.scope.holds(day.date) or not (names := day.names):
        return
    origin = cells(*provenance(dossier, event, day.origin, day.proposal))
    ending: bytes | list[bytes] = b",in force,%b,\n" % origin
    if (currencies := msgspec.json.decode(day.currencies)) or statuses:
        ending = [
            b",%b,%b,%b\n" % (statuses.get((day.date, name), "in force").encode(), origin, (currency or "").encode())
            for name, currency in zip(names, currencies or [None] * len(names), strict=True)
        ]
    asks = _numbers(day.asks) if len(day.asks) > len(b"[]") else b""
    start = cells("prices", day.date) + b","
    yield len(names), woven(len(names), start, _name_cells(names), _numbers(day.prices), b",", asks, ending)


@lru_cache(maxsize=8)
def _name_cells(names: tuple[str, ...]) -> list[bytes]:
    return [cells(name) + b"," for name in names]


def _numbers(array: msgspec.Raw) -> Sequence[bytes]:
    """The stored literals themselves, unless one has an exponent."""
    text = bytes(array)
    if _EXPONENT.search(text):
        return [cells(number) for number in msgspec.json.decode(text, type=list[Decimal | None])]
    return text[1:-1].replace(b"null", b"").split(b",")
