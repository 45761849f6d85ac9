"""Article 8(2): the calls and messages that one person took part in."""

import re
from collections.abc import Iterable, Iterator

from indexledger.domain.index.events import Body, Event, RecordFiled
from indexledger.domain.moments import timestamp
from indexledger.domain.people import same_person
from indexledger.projections.article8.csv_bytes import Cell
from indexledger.projections.article8.format2.dossier import YEARS_COMMUNICATIONS_KEPT
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.stored import years_after

EXTRACT = Item(
    "1h-communications",
    ("index", "id", "date", "party", "text", "documents", "event", "recorded_at", "by", "hash", "keep_until"),
    "1(h)",
    "Calls and messages",
)
_BETWEEN_NAMES = re.compile(r"[;,()]| and | & ")


def communications(events: Iterable[Event[Body]]) -> Iterator[tuple[Event[Body], RecordFiled]]:
    for event in events:
        if isinstance(event.data, RecordFiled) and event.data.register == "communication":
            yield event, event.data


def took_part(person: str, event: Event[Body], record: RecordFiled) -> bool:
    """As the party, as one of several that it names, or as the one who filed it."""
    party = record.party or ""
    names = [event.by.name, party, *party.split(";"), *_BETWEEN_NAMES.split(party)]
    return any(same_person(person, name) for name in names if name.strip())


def row(event: Event[Body], record: RecordFiled, erased: set[str]) -> tuple[Cell, ...]:
    documents = "; ".join(f"{d.name} ({d.sha256}{', erased' * (d.sha256 in erased)})" for d in record.documents)
    until = years_after(event.recorded_at.date(), YEARS_COMMUNICATIONS_KEPT)
    stamp = (event.version, timestamp(event.recorded_at), event.by.name, event.hash, until)
    return event.stream, record.record, record.date, record.party, record.text, documents, *stamp
