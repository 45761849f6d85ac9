"""A verification as the command line and the console tell it."""

from typing import TYPE_CHECKING

from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted

if TYPE_CHECKING:
    from indexledger.projections.verification.verdicts import Verification


def verdicts_table(done: "Verification") -> Table:
    rows = [(one.stream, one.status, one.events, one.levels, one.head) for one in done.verdicts]
    return Table(("stream", "status", "events", "levels", "head"), rows)


def conclusion(done: "Verification") -> str:
    if done.ok:
        rebuilt = counted(sum(verdict.levels for verdict in done.verdicts), "level")
        return f"The record is intact, and its facts give all {rebuilt}." if done.verdicts else "Nothing was altered."
    if done.problems or any(verdict.status == "failed" for verdict in done.verdicts):
        return "The record does not verify."
    return "This release cannot verify the record. Nothing was found wrong with it, but a newer release is needed."
