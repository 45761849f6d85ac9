"""The registers: judgements, disregarded input, reviews, complaints and communications, with their documents."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from indexledger.adapters.application.application import App
from indexledger.adapters.application.commands.governance.propose import Files, Ids, Part, open_proposal, twin_of
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.index import events as e
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import registers
from indexledger.domain.moments import timestamp
from indexledger.domain.people import Actor, checked_text
from indexledger.domain.results import Result
from indexledger.domain.suggestions import suggestion
from indexledger.domain.tables import Table

REGISTERS: tuple[e.Register, ...] = get_args(e.Register)
_ON_DECISIONS = "`indexledger record ID decision` proposes a decision, and `inputs ID decisions` lists those in force."
_COLUMNS = ("id", "register", "date", "text", "party", "refers_to", "documents", "by", "recorded_at", "event", "about")


@dataclass(frozen=True)
class Entry:
    register: str
    text: str
    date: dt.date | None = None
    """When it happened. Today by default."""
    party: str | None = None
    refers_to: str | None = None
    documents: Files = ()
    about: Sequence[str] = ()
    """The people whom a complaint is about."""


class Filed(Result, frozen=True):
    id: str
    position: int


class Erased(Result, frozen=True):
    indices: list[str]
    position: int
    proposal: str | None = None
    """Set where a second person has yet to agree. Nothing is erased until then."""


def file_record(app: App, by: Actor, ids: Ids, entry: Entry) -> Filed:
    """In each of the indices. The result names the record in each, with commas between."""
    register = _register(entry.register)

    def file(command: Command, id: str) -> str:
        index = command.index(id)
        if (date := entry.date or command.today(index)) > command.today(index):
            raise InvalidInputError(f"A record is of something that has happened, and {date} is in the future.")
        documents = tuple(command.keep(name, content) for name, content in entry.documents)
        said = (entry.text, entry.party, entry.refers_to, documents, tuple(entry.about))
        return index.file_record(by, registers.Entry(register, date, *said))

    return Filed(*app.execute(by, lambda command: ",".join(file(command, id) for id in command.snapshot.resolve(ids))))


def records(snapshot: Snapshot, id: str, register: str | None = None) -> Table:
    index, wanted = snapshot.index(id), None if register is None else _register(register)
    rows = []
    for event in index.records.values():
        body = event.data
        if wanted in (None, body.register):
            documents = "; ".join(
                f"{d.name} ({'erased' if d.sha256 in index.erased else d.sha256})" for d in body.documents
            )
            what = (body.record, body.register, body.date, body.text, body.party, body.refers_to, documents or None)
            rows.append(
                (*what, event.by.name, timestamp(event.recorded_at), event.version, "; ".join(body.about) or None)
            )
    return Table(_COLUMNS, rows)


def erase_document(app: App, by: Actor, sha256: str, reason: str) -> Erased:
    """Remove a register's document, and record that on each index that filed it."""
    checked_text(reason)

    def decide(command: Command) -> tuple[list[str], str | None]:
        holders = [index for index in map(command.index, command.catalogue()) if index.holds_document(sha256)]
        if _is_evidence(command.snapshot, sha256):
            raise RefusedError("That document is an input file or supports a proposal, so it has to be kept.")
        if not holders:
            raise NotFoundError(
                f"No register holds a document with the hash {sha256}. Give all 64 characters, as "
                "`indexledger records ID` shows them."
            )
        ids, holding = [index.id for index in holders], [index for index in holders if sha256 not in index.erased]
        if any(index.erasing_takes_two for index in holding):
            parts = [Part(index, erases=sha256) for index in holding]
            return ids, twin_of(parts, "erasure") or open_proposal(command, parts, "erasure", reason)
        for index in holding:
            index.erase(by, sha256, reason)
            command.erasures.add(sha256)
        return ids, None

    (ids, proposal), position = app.execute(by, decide)
    app.database.empty_log()
    return Erased(ids, position, proposal)


def filed_in_words(filed: Filed) -> str:
    verb = "are" if "," in filed.id else "is"
    return f"{filed.id.replace(',', ', ')} {verb} filed. The ledger is at position {filed.position}."


def erased_in_words(erased: Erased) -> str:
    if erased.proposal:
        return f"Nothing is erased until a second person runs `indexledger correction approve {erased.proposal}`."
    return f"The document is erased from {', '.join(erased.indices)}. Earlier backups and exports still hold it."


def _is_evidence(snapshot: Snapshot, sha256: str) -> bool:
    return any(
        document.sha256 == sha256
        for topic in (e.DeliveryReceived.TOPIC, e.ChangeProposed.TOPIC)
        for stream, link in snapshot.recorder.across_streams(topic, holding=sha256.encode())
        for document in e.documents_of(hash_chain.decode(stream, link).data)
    )


def _register(name: str) -> e.Register:
    for register in REGISTERS:
        if register == name:
            return register
    hint = _ON_DECISIONS if name in ("decision", "decisions") else suggestion(name, [*REGISTERS, "decision"])
    raise InvalidInputError(f"There is no register '{name}'. {hint}")
