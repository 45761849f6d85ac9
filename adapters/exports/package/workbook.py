"""The tables that a person reads, as one workbook."""

import datetime as dt
import io
from collections.abc import Sequence

import xlsxwriter

from indexledger.adapters.exports.package.excerpts import Excerpt
from indexledger.adapters.rendering.sheets import fill
from indexledger.domain.tables import Table


def workbook(id: str, recorded_at: str, tables: Sequence[Excerpt]) -> bytes:
    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    created = dt.datetime.fromisoformat(recorded_at).replace(tzinfo=None)
    book.set_properties({"title": f"{id}: records under Article 8", "created": created})
    styles = (book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd"}))
    sheets = [(table, table.for_workbook) for table in tables]
    contents = [
        (x.item.name if sheet else "", x.item.article, x.item.title, x.count, len(sheet.rows) if sheet else 0, x.path)
        for x, sheet in sheets
    ]
    columns = ("sheet", "article_8", "record", "rows", "rows_in_this_workbook", "whole_table")
    fill(book.add_worksheet("contents"), Table(columns, contents), *styles)
    for table, sheet in sheets:
        if sheet is not None:
            fill(book.add_worksheet(table.item.name), sheet, *styles)
    book.close()
    return out.getvalue()
