"""`workbook`."""

from msgspec.structs import asdict

from indexledger.adapters.cli.options import READ, From, Id, Read, To
from indexledger.adapters.cli.output import progress, show_done
from indexledger.projections.reports.wording import counted


def workbook(id: Id, /, *, out: str, first: From = None, last: To = None, common: Read = READ) -> None:
    """Redo a period's levels in live spreadsheet formulas, for Excel or LibreOffice. At most a million cells.

    Args:
        out: The file to write, such as FILE.xlsx.
    """
    from indexledger.adapters.application.queries.workbook import write_workbook

    with common.snapshot(id) as snapshot, progress("Writing the workbook"):
        done = write_workbook(snapshot, id, out, first, last)
    period = f"{counted(done.levels, 'level')} of {id} from {done.first} to {done.last}"
    show_done(common, asdict(done), f"Wrote {out}: {period}, as of position {done.position}.")
