"""What a calculation has to say beside its levels. Both types are stored with each publication."""

import datetime as dt
from typing import Literal

from msgspec import Struct


class Note(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A fallback that was used, a day that has no level, or something that an operator should know."""

    date: dt.date
    type: Literal["fallback", "skipped", "warning"]
    subject: str
    """The instrument, pair or series; empty for the whole index."""
    text: str
    missing: bool = False
    """An input for this day has not arrived. A close without `--through` does not end on such a day."""

    @property
    def sentence(self) -> str:
        """The text may end with someone's reason, which may have its own stop."""
        return self.text if self.text.endswith((".", "?", "!")) else f"{self.text}."


class Breach(Struct, frozen=True, forbid_unknown_fields=True):
    """A suspect input. The calculation goes on, but the close stops unless someone accepts it."""

    date: dt.date
    subject: str
    value: float
    text: str


def suspect(guard: float | bool | None, breach: Breach, breaches: list[Breach], notes: list[Note]) -> None:
    """Add a finding as its guard says: a stop, a warning if the definition lacks the guard, or nothing if it is off."""
    if guard is None:
        notes.append(Note(breach.date, "warning", breach.subject, breach.text))
    elif guard is not False:
        breaches.append(breach)
