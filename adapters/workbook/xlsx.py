"""A workbook as xlsx. Text is written as text, so nothing that a user delivered can become a formula or a link."""

import datetime as dt
import io
import math
from decimal import Decimal
from functools import cache
from typing import Any

import xlsxwriter

from indexledger.adapters.rendering.sheets import write_cell
from indexledger.domain.workbook.cover import COVER, Line, Workbook
from indexledger.domain.workbook.formulas import Formula
from indexledger.domain.workbook.sheets import Column, Given, Sheet

_INK, _BLUE, _GREEN = "#1F2A37", "#0B4FB3", "#1E7B4F"
_INPUT = {"font_color": _BLUE, "bg_color": "#EAF2FD"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK}
_UNIT = {"italic": True, "font_color": "#55606E", "bg_color": "#EEF0F3", "bottom": 1}
_TABS = {"result": _GREEN, "calculation": "#8A94A3", "given": _BLUE}
_DATE = "yyyy-mm-dd"
_DIFFERS = {"font_color": "#A61B1B", "bg_color": "#FDECEC"}
_NOISE = 1e-7
"""In index points. A greater difference is marked."""
_NUMBER_FORMATS = {"date": _DATE, "days": "0", "count": "0", "rounded": "General", "difference": "0.0000000000"}
_COVER_WIDTHS = (30, 92)
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "heading": {"bold": True, "font_size": 12, "font_color": _INK, "bottom": 1},
    "text": {},
    "formula": {"font_name": "Consolas", "font_size": 10},
    "difference": {"bold": True, "num_format": _NUMBER_FORMATS["difference"]},
    "count": {"bold": True},
    "input": _INPUT,
    "sheet": {},
}


def xlsx(workbook: Workbook) -> bytes:
    out = io.BytesIO()
    writer = _Writer(xlsxwriter.Workbook(out, {"in_memory": True, "nan_inf_to_errors": True}))
    writer.book.set_properties({"title": workbook.title, "created": workbook.created.replace(tzinfo=None)})
    writer.cover(workbook.cover)
    for sheet in workbook.sheets:
        writer.table(sheet)
    writer.book.close()
    return out.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda **look: book.add_format(look))

    def cover(self, lines: list[Line]) -> None:
        page = self._page(COVER, _GREEN)
        page.hide_gridlines(2)
        page.set_portrait()
        for column, width in enumerate(_COVER_WIDTHS):
            page.set_column(column, column, width)
        row, link = 0, self.style(font_color=_BLUE, underline=1, valign="top")
        for line in lines:
            row += line.look == "heading"
            style = self.style(**_LOOKS[line.look], text_wrap=True, valign="top", align="left")
            if line.look == "sheet":
                page.write_url(row, 0, f"internal:'{line.label}'!A1", link, line.label)
            elif line.label:
                page.write_string(row, 0, line.label, self.style(valign="top", font_color="#55606E"))
            else:
                page.merge_range(row, 0, row, 1, "", style)
            _write(page, row, 1 if line.label else 0, line.content, style)
            if line.look in ("difference", "count"):
                self._mark_differences(page, (row, 1, row, 1))
            # A spreadsheet does not fit the height of merged cells to their text.
            room = (_COVER_WIDTHS[1] if line.label else sum(_COVER_WIDTHS)) * (0.6 if line.look == "title" else 1)
            rows = math.ceil(len(line.content) / room) if isinstance(line.content, str) else 1
            page.set_row(row, max(rows, 1) * {"title": 24, "heading": 18}.get(line.look, 15))
            row += 1

    def table(self, sheet: Sheet) -> None:
        page = self._page(sheet.name, _TABS[sheet.role])
        page.freeze_panes(sheet.header_rows, 1)
        page.repeat_rows(0, sheet.header_rows - 1)
        for place, column in enumerate(sheet.columns):
            contents = [row[column.name].content for row in sheet.rows if column.name in row.cells]
            numeric = any(isinstance(content, Formula | int | float | Decimal) for content in contents[:50])
            align = {"align": "right"} if numeric and column.unit != "date" else {"align": "left", "indent": 1}
            page.set_column(place, place, _width(column, contents[:500]))
            page.write_string(0, place, column.name, self.style(**_HEADER, **align))
            if sheet.header_rows > 1:
                page.write_string(1, place, column.unit, self.style(**_UNIT, **align))
            if sheet.role == "result" and column.name in ("difference", "differs"):
                self._mark_differences(page, (1, place, len(sheet.rows), place))
            given = _INPUT if sheet.role == "given" else {}
            as_date = self.style(**given, **align, num_format=_DATE)
            as_given = self.style(**given, **align)
            as_number = self.style(**align, num_format=_number_format(column, contents))
            as_published = self.style(**_INPUT, **align, num_format=_number_format(column, contents))
            for row in sheet.rows:
                content = row[column.name].content if column.name in row.cells else None
                style = as_date if isinstance(content, dt.date) else as_given
                if isinstance(content, Formula):
                    style = as_number
                elif sheet.role == "result" and isinstance(content, int | float | Decimal):
                    style = as_published
                _write(page, row.number - 1, place, content, style)

    def _mark_differences(self, page: Any, cells: tuple[int, int, int, int]) -> None:
        limits = {"criteria": "not between", "minimum": -_NOISE, "maximum": _NOISE}
        page.conditional_format(*cells, {"type": "cell", **limits, "format": self.style(**_DIFFERS)})

    def _page(self, name: str, tab: str) -> Any:
        page = self.book.add_worksheet(name)
        page.set_tab_color(tab)
        page.set_landscape()
        page.set_paper(9)  # A4
        page.fit_to_pages(1, 0)
        page.set_header("&L&A&R&P")
        return page


def _write(page: Any, row: int, column: int, content: Formula | Given, style: Any) -> None:
    if isinstance(content, Formula):
        value = content.value + 0.0 if math.isfinite(content.value) else "#NUM!"
        page.write_formula(row, column, f"={content.text(page.name)}", style, value)
    else:
        write_cell(page, row, column, content, style)


def _number_format(column: Column, contents: list[Formula | Given]) -> str:
    """About ten digits of the column's largest number. A cell holds all of its own."""
    if column.unit in _NUMBER_FORMATS:
        return _NUMBER_FORMATS[column.unit]
    values = (each.value if isinstance(each, Formula) else each for each in contents)
    largest = max((abs(value) for value in values if isinstance(value, float) and math.isfinite(value)), default=0)
    return "#,##0." + "0" * min(max(10 - len(str(int(largest))), 2), 8)


def _width(column: Column, contents: list[Formula | Given]) -> float:
    def length(content: Formula | Given) -> int:
        if isinstance(content, Formula):
            return 5 if column.unit in ("days", "count") else max(12, len(f"{content.value:,.2f}"))
        return 12 if isinstance(content, float) else len(str(content or ""))

    return min(max(len(column.name), len(column.unit), *map(length, contents), 4) + 3, 110)
