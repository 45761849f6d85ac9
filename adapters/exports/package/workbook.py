"""The tables that a person reads, as one workbook."""

import datetime as dt
import io
from collections.abc import Sequence

import xlsxwriter

from indexledger.adapters.exports.package.excerpts import Excerpt
from indexledger.adapters.rendering.sheets import fill
from indexledger.domain.tables import Table

_CONTENTS = ("sheet", "article_8", "record", "rows", "rows_in_this_workbook", "whole_table")


def workbook(id: str, recorded_at: str, tables: Sequence[Excerpt]) -> bytes:
    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    created = dt.datetime.fromisoformat(recorded_at).replace(tzinfo=None)
    book.set_properties({"title": f"{id}: records under Article 8", "created": created})
    styles = (book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd"}))
    fill(book.add_worksheet("contents"), Table(_CONTENTS, [_entry(table) for table in tables]), *styles)
    for table in tables:
        if table.rows_in_workbook is not None:
            fill(book.add_worksheet(table.item.name), table.for_workbook(), *styles)
    book.close()
    return out.getvalue()


def _entry(table: Excerpt) -> tuple[str | int, ...]:
    item, rows = table.item, table.rows_in_workbook
    return "" if rows is None else item.name, item.article, item.title, table.count, rows or 0, table.path
