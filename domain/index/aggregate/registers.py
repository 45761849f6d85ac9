"""What an index keeps in its registers."""

import datetime as dt
from typing import NamedTuple

from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.state import IndexState
from indexledger.domain.people import Actor, checked_name, checked_text, same_person

_SENT = ("notice", "consultation")
_DECIDED = ("complaint", "manipulation")


class Entry(NamedTuple):
    register: e.Register
    date: dt.date
    text: str
    party: str | None = None
    refers_to: str | None = None
    documents: tuple[e.Document, ...] = ()
    about: tuple[str, ...] = ()


class Registers(IndexState):
    def file_record(self, by: Actor, entry: Entry) -> str:
        """Returns the record's id. The same entry is not filed twice."""
        entry = entry._replace(about=tuple(map(checked_name, entry.about)))
        for record, event in self.records.items():
            if event.data == e.RecordFiled(record, *entry):
                return record
        self._check(entry)
        if entry.register == "outcome":
            self._require_may_decide_complaint(by, entry.refers_to)
        record = f"{self.id}-R{len(self.records) + 1}"
        self.append(by, e.RecordFiled(record, *entry))
        return record

    def holds_document(self, sha256: str) -> bool:
        return any(document.sha256 == sha256 for event in self.records.values() for document in event.data.documents)

    @property
    def erasing_takes_two(self) -> bool:
        """An amendment that asks for it counts from its approval, since an erasure cannot be undone."""
        return self.versions[-1].definition.governance.second_person_erases

    def erase(self, by: Actor, sha256: str, reason: str, proposal: str | None = None) -> None:
        if proposal is None and self.erasing_takes_two:
            raise RefusedError(f"{self.id} erases a document only once a second person agrees.")
        if sha256 not in self.erased:
            self.append(by, e.DocumentErased(sha256, checked_text(reason), proposal))

    def open_complaints(self) -> list[str]:
        """Reports of suspected manipulation too."""
        closed = {event.data.refers_to for event in self.records.values() if event.data.register == "outcome"}
        return [id for id, event in self.records.items() if event.data.register in _DECIDED and id not in closed]

    def review_due(self) -> dt.date:
        """A year after the last methodology review, or after the index came into this ledger."""
        held = [event.data.date for event in self.records.values() if event.data.register == "review"]
        return max(held, default=self.local_date(self.created_at)) + dt.timedelta(days=365)

    def _check(self, entry: Entry) -> None:
        checked_text(entry.text, "The record's text")
        if entry.party is not None:
            checked_text(entry.party, "The party")
        elif entry.register in _SENT:
            raise InvalidInputError(f"Say with --party whom the {entry.register} went to.")
        if entry.about and entry.register not in _DECIDED:
            raise InvalidInputError("--about belongs to a complaint, or to suspected manipulation.")
        known = {*self.records, *self.proposals, *(approval.data.proposal for approval in self.approvals)}
        if entry.refers_to is not None and entry.refers_to not in known:
            raise InvalidInputError(f"{self.id} has no record or proposal '{entry.refers_to}'.")

    def _require_may_decide_complaint(self, by: Actor, id: str | None) -> None:
        if id is None or id not in self.open_complaints():
            still_open = ", ".join(self.open_complaints()) or "none"
            raise InvalidInputError(f"An outcome names an open complaint with --refers-to. Open now: {still_open}.")
        if any(same_person(name, by.name) for name in self.records[id].data.about):
            raise RefusedError(f"{id} is about {by.name}, so someone else must decide it.")
