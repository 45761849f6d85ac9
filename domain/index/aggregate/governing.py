"""How an index is changed by two people, and what it keeps in its registers."""

import datetime as dt

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.inputs import Inputs
from indexledger.domain.people import Actor, checked_text


class Governing(Inputs):
    def file_record(
        self,
        by: Actor,
        register: e.Register,
        date: dt.date,
        text: str,
        party: str | None,
        refers_to: str | None,
        documents: tuple[e.Document, ...],
    ) -> str:
        """Returns the record's id. The same entry is not filed twice."""
        entry = (register, date, checked_text(text, "The record's text"), party, refers_to, documents)
        for record, event in self.records.items():
            if event.data == e.RecordFiled(record, *entry):
                return record
        if party is not None:
            checked_text(party, "The party")
        if refers_to is not None and refers_to not in {*self.records, *self.proposals}:
            raise InvalidInputError(f"{self.id} has no record or proposal '{refers_to}'.")
        if register == "outcome" and refers_to not in self.open_complaints():
            still_open = ", ".join(self.open_complaints()) or "none"
            raise InvalidInputError(f"An outcome names an open complaint with --refers-to. Open now: {still_open}.")
        record = f"{self.id}-R{len(self.records) + 1}"
        self.append(by, e.RecordFiled(record, *entry))
        return record

    def open_complaints(self) -> list[str]:
        closed = {event.data.refers_to for event in self.records.values() if event.data.register == "outcome"}
        return [id for id, event in self.records.items() if event.data.register == "complaint" and id not in closed]

    def review_due(self) -> dt.date:
        """A year after the last methodology review, or after the index came into this ledger."""
        held = [event.data.date for event in self.records.values() if event.data.register == "review"]
        return max(held, default=self.local_date(self.created_at)) + dt.timedelta(days=365)
