"""One index's events, as format 2 reads them."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from indexledger.domain.index.hash_chain import Link
from indexledger.projections.article8.format1 import dossier as format1
from indexledger.projections.article8.scope import Scope
from indexledger.projections.article8.stored import Json, Stored, years_after
from indexledger.projections.article8.stored_index import FILED, PUBLISHED, RESTATED

YEARS_KEPT, YEARS_COMMUNICATIONS_KEPT = 5, 3
CANCELLED, RETRACTED, CLOCK_RESET = "definition-cancelled.v1", "change-retracted.v1", "clock-reset.v1"

_MORE_VALUES = {
    "actions": "currency",
    "instruments": "issuer sector rating labels last_coupon_date",
    "shares": "shares free_float",
    "history": "level",
}


class Dossier(format1.Dossier):
    KEYS = format1.Dossier.KEYS | {"shares": ["date", "instrument"], "history": ["date"]}
    VALUES = {kind: [*format1.Dossier.VALUES.get(kind, ()), *_MORE_VALUES.get(kind, "").split()] for kind in KEYS}  # noqa: RUF012

    def __init__(self, links: Sequence[Link], intraday: Sequence[Link], scope: Scope) -> None:
        super().__init__(links, intraday)
        self.scope = scope

    def keep_until(self, event: Stored) -> dt.date:
        """Each level rests on all before it, so whatever is no entry in a register is needed by the last level."""
        return self._registers_kept.get(event.hash) or max(_after(event, YEARS_KEPT), self._levels_kept)

    @cached_property
    def _levels_kept(self) -> dt.date:
        return max((_after(event, YEARS_KEPT) for event in self.events_of(PUBLISHED, RESTATED)), default=dt.date.min)

    @cached_property
    def _registers_kept(self) -> dict[str, dt.date]:
        """By each entry's hash. An entry is kept as long as any later one that refers to it."""
        by_hash, by_id = {}, dict[str | None, dt.date]()
        for event, body in reversed(list(self.of(FILED))):
            own = _after(event, YEARS_COMMUNICATIONS_KEPT if body["register"] == "communication" else YEARS_KEPT)
            by_hash[event.hash] = until = max(own, by_id.get(body["record"], own))
            by_id[body.get("refers_to")] = max(until, by_id.get(body.get("refers_to"), until))
        return by_hash

    @cached_property
    def versions(self) -> dict[int, tuple[Stored, Json]]:
        """The definition's versions that stand, by number, each with the event that recorded it."""
        standing = {version["number"]: (event, version) for event, _, version in self.definitions()}
        for event, body in self.of(CANCELLED):
            if body["number"] in standing and standing[body["number"]][0].version < event.version:
                del standing[body["number"]]
        return standing


def _after(event: Stored, years: int) -> dt.date:
    return years_after(event.recorded_at.astimezone(dt.UTC).date(), years)
