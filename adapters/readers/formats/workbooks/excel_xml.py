"""The XML spreadsheets of Excel 2003, which fund houses still offer under the name .xls."""

import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, Grid
from indexledger.adapters.readers.formats.safe_xml import attribute
from indexledger.adapters.readers.formats.workbooks.choice import (
    as_percentage,
    cell_of,
    chosen_sheets,
    is_percent_format,
)

_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?([eE][+-]?[0-9]{1,2})?")


def excel_xml_grids(file: str, book: Element, wanted: str | None) -> list[Grid]:
    percent = {
        attribute(style, "ID")
        for style in book.iterfind("{*}Styles/{*}Style")
        if any(is_percent_format(attribute(form, "Format") or "") for form in style.iterfind("{*}NumberFormat"))
    }
    sheets = {attribute(one, "Name") or str(n): one for n, one in enumerate(book.iterfind("{*}Worksheet"), 1)}
    is_visible = {name: "Hidden" not in sheet.findtext("*/{*}Visible", "") for name, sheet in sheets.items()}
    grids, cells = [], 0
    for name in chosen_sheets(file, is_visible, wanted):
        grids.append(grid := Grid.of(file, _rows(file, sheets[name], percent), {"format": "Excel XML", "sheet": name}))
        limits.require_size(file, cells := cells + len(grid.lengths) * len(grid.columns), 1)
        grid.serials_from_1904 = book.find("*/{*}Date1904") is not None
    return [grid for grid in grids if grid.columns]


def _rows(file: str, sheet: Element, percent: Collection[str | None]) -> Iterator[list[Cell]]:
    for line in sheet.iterfind("{*}Table/{*}Row"):
        row: list[Cell] = []
        for cell in line.iterfind("{*}Cell"):
            place, merged = max(_count(cell, "Index") - 1, len(row)), _count(cell, "MergeAcross")
            limits.require_size(file, 1, place + merged + 1)
            value = _value(cell.find("{*}Data"))
            value = as_percentage(value) if attribute(cell, "StyleID") in percent else value
            row += [*[""] * (place - len(row)), value, *[""] * merged]
        yield row


def _value(data: Element | None) -> Cell:
    text = "" if data is None else "".join(data.itertext())
    is_number = data is not None and attribute(data, "Type") == "Number" and _NUMBER.fullmatch(text.strip())
    return cell_of(float(text)) if is_number else text


def _count(element: Element, name: str) -> int:
    text = attribute(element, name) or ""
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else 0
