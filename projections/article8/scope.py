"""What an export was asked to leave out of its tables."""

import datetime as dt

from msgspec import Struct


class Scope(Struct, frozen=True):
    first: dt.date | None = None
    last: dt.date | None = None
    documents: bool = True

    def holds(self, day: object, *, standing: bool = False) -> bool:
        """`day` is a date or its text. A record with no date is always held, and a standing one from before too."""
        if not day or not (self.first or self.last):
            return True
        is_early = self.first is not None and not standing and str(day) < str(self.first)
        return not is_early and (self.last is None or str(day) <= str(self.last))


WHOLE = Scope()
