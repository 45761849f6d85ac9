"""One index's events, as format 1 reads them."""

import datetime as dt
from functools import cached_property

from indexledger.projections.article8.csv_bytes import Cell
from indexledger.projections.article8.format1 import wording
from indexledger.projections.article8.stored import Stored, years_after
from indexledger.projections.article8.stored_index import ERASED, FILED, StoredIndex

STAMP_COLUMNS = ("event", "position", "recorded_at", "by", "keep_until")


class Dossier(StoredIndex):
    KEYS = wording.KEYS
    VALUES = wording.VALUES

    @cached_property
    def erased(self) -> set[str]:
        erased: set[str] = set()
        for event, body in self.of(FILED, ERASED):
            if event.topic == ERASED:
                erased.add(body["sha256"])
            else:
                erased -= {document["sha256"] for document in body.get("documents", ())}
        return erased

    def keep_until(self, event: Stored) -> dt.date:
        is_communication = event.topic == FILED and event.body()["register"] == "communication"
        return years_after(event.recorded_at.date(), 3 if is_communication else 5)

    def stamp(self, event: Stored) -> tuple[Cell, ...]:
        return event.version, event.position, event.time, event.by.name, self.keep_until(event)
