"""A period of an index as a spreadsheet of live formulas."""

import datetime as dt
from pathlib import Path

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.workbook.xlsx import xlsx
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.results import Result
from indexledger.projections.workbook.contents import Contents

_OTHER_FORMATS = (".csv", ".html", ".ods", ".pdf", ".xls", ".xlsm")


class WorkbookWritten(Result, frozen=True):
    index: str
    first: dt.date
    last: dt.date
    levels: int
    """How many published levels it redoes."""
    position: int


def workbook(
    snapshot: Snapshot, id: str, first: dt.date | None = None, last: dt.date | None = None
) -> tuple[bytes, WorkbookWritten]:
    """The xlsx file's content. By default the period is every published day."""
    contents = Contents(snapshot.index(id), snapshot.events(id), first, last)
    done = WorkbookWritten(id, contents.first, contents.last, len(contents.published), snapshot.position)
    return xlsx(contents.workbook(snapshot.position)), done


def write_workbook(
    snapshot: Snapshot, id: str, out: PathLike, first: dt.date | None = None, last: dt.date | None = None
) -> WorkbookWritten:
    if (path := Path(out)).suffix.lower() in _OTHER_FORMATS:
        raise InvalidInputError(f"A workbook is an xlsx file, and would not open as {out}. Name it {path.stem}.xlsx.")
    with new_file(out) as draft:
        content, done = workbook(snapshot, id, first, last)
        draft.write_bytes(content)
    return done
