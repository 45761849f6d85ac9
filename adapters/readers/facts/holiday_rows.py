"""A plain list of holidays, which has dates and perhaps their names, but no status."""

import datetime as dt
from collections.abc import Iterator

from indexledger.adapters.readers.facts.row_values import Row
from indexledger.adapters.readers.formats.grid import text_of
from indexledger.adapters.readers.table.languages import HALF_DAYS, plain
from indexledger.adapters.readers.table.sheet import Sheet

# No market is closed on so many days of one month, so such a list is one of trading days.
_MOST_IN_A_MONTH = 15


def holiday_rows(sheet: Sheet, rows: list[Row]) -> Iterator[tuple[int, Row]]:
    if "status" in sheet.cells:
        yield from enumerate(rows)
        return
    is_said = "status" in sheet.options.columns
    months: dict[tuple[str | None, dt.date], set[dt.date]] = {}
    for row in rows:
        if "date" in row and row["date"].weekday() < 5:
            months.setdefault((row.get("calendar"), row["date"].replace(day=1)), set()).add(row["date"])
    if not is_said and max(map(len, months.values()), default=0) > _MOST_IN_A_MONTH:
        raise sheet.body.refusal("lists most weekdays of a month. If each row is a closed day, give --column status=.")
    sheet.how["status"] = "closed on each day listed"
    remarks = [sheet.body.columns[column] for column in sheet.unread()]
    for place, row in enumerate(rows):
        words = {plain(word) for column in remarks for word in text_of(column[place]).replace("-", " ").split()}
        if not is_said and not words.isdisjoint(HALF_DAYS):
            sheet.fault(
                place, None, "it may be a short day. Add a column of status, or give --column status= if it is closed"
            )
        yield place, {**row, "status": "closed"}
