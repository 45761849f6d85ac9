"""`stats` and `factsheet`."""

from decimal import Decimal

from indexledger.adapters.cli.options import READ, Id, Read, To
from indexledger.adapters.cli.output import notice, show_done, show_rows
from indexledger.domain.tables import Table


def stats(id: Id, /, *, last: To = None, common: Read = READ) -> None:
    """Returns and risk in percent, over periods that end with the last level."""
    from indexledger.adapters.application.queries.performance import points
    from indexledger.projections.reports.performance import seam_warning, stats_table

    with common.snapshot(id) as snapshot:
        found = points(snapshot, id, last)
    table = stats_table(found)
    if common.format == "table":
        rows = [tuple(Decimal(f"{x:z.2f}") if isinstance(x, float) else x for x in row) for row in table.rows]
        table = Table(table.columns, rows)
    show_rows(common, "stats", table, snapshot.position)
    if warning := seam_warning(found):
        notice(f"Warning: {warning}")


def factsheet(id: Id, /, *, out: str, last: To = None, beside: str | None = None, common: Read = READ) -> None:
    """One printable page with the chart, returns, risk, largest members, countries and currencies.

    Args:
        out: The HTML file to write.
        beside: Another index to draw, rebased, beside this one.
    """
    from indexledger.adapters.application.queries.performance import write_factsheet

    with common.snapshot(id) as snapshot:
        write_factsheet(snapshot, id, out, last, beside)
    line = f"Wrote the factsheet of {id} to {out}, as of position {snapshot.position}."
    show_done(common, {"index": id, "file": out, "position": snapshot.position}, line)
