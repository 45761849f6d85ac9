"""Every refusal that the product makes. A command that is refused leaves nothing recorded."""

from collections.abc import Iterable
from datetime import date


class LedgerError(Exception):
    """A refusal: one sentence on the cause, then one line for each bad row or finding."""

    def __init__(self, message: str, problems: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n  ".join([self.message, *self.problems])


class InvalidInputError(LedgerError):
    """A file, a definition or an argument cannot be used as it is."""


class NotFoundError(LedgerError):
    """There is no such ledger, index, day, event or proposal."""


class RefusedError(LedgerError):
    """The request is well formed, but a rule forbids it."""


class ConflictError(RefusedError):
    """The change would alter something published, so it needs a correction."""


class StoppedError(RefusedError):
    """The calculation cannot pass `day` without guessing."""

    def __init__(self, message: str, problems: Iterable[str] = (), *, day: date | None = None) -> None:
        super().__init__(message, problems)
        self.day = day


class CheckFailedError(LedgerError):
    """A verification failed, or some of many indices did not close."""


class StorageError(LedgerError):
    """The database failed, is damaged, or is not a ledger."""


class UnsupportedError(LedgerError):
    """This needs a newer release, or an extra that is not installed."""


def stopped(day: date, problems: Iterable[str]) -> StoppedError:
    """What a method raises. Each problem names what is missing or wrong, and what to do."""
    return StoppedError(f"The calculation stops at {day}.", problems, day=day)


def is_from_a_newer_release(error: Exception) -> bool:
    """Whether msgspec refused a field or a word that it does not know, rather than something malformed."""
    return str(error).startswith(("Object contains unknown field", "Invalid enum value"))


def newer_release_needed(what: str, finding: object) -> UnsupportedError:
    return UnsupportedError(
        f"{what} holds something that this release does not know ({finding}). A newer release is needed."
    )
