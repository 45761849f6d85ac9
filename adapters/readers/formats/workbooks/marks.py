"""What calamine does not pass on: which cells hold errors, and which are shown as percentages.

It reads an error as a blank, and a rate shown as 3.5% as 0.035. It also builds a sheet's whole rectangle at once, so
the size is checked here first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.safe_xml import attribute, parse_xml, require_no_declarations
from indexledger.adapters.readers.formats.workbooks.choice import is_percent_format
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError

PERCENT = "%"
Marks = dict[tuple[int, int], str]
"""By row and column: PERCENT, or the text of an error."""

_NO_RESULT = "#formula that was never calculated"
_BUILT_IN_PERCENT = ("9", "10")
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*?)(?:/>|>((?:[^<]++|<(?!/?(?:\w+:)?c[\s>]))*+)</(?:\w+:)?c>)")
_XLSX_UNUSUAL = re.compile(rb't="e"|<(?:\w+:)?f[\s>]')
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


class WorkbookMarks(NamedTuple):
    format: str
    by_sheet: dict[str, Marks]
    serials_from_1904: bool


def marks_of(file: Upload) -> WorkbookMarks:
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    if "xl/workbook.xml" in archive.namelist():
        in_1904 = re.search(rb"""date1904\s*=\s*["'](1|true)""", archive.read("xl/workbook.xml"))
        return WorkbookMarks("xlsx", dict(_xlsx(file.name, archive)), in_1904 is not None)
    if "content.xml" in archive.namelist():
        require_no_declarations(file.name, content := archive.read("content.xml"))
        in_1904 = re.search(rb"""null-date [^>]{0,100}["']1904-01-01""", content)
        return WorkbookMarks("ods", dict(_ods(file.name, content)), in_1904 is not None)
    raise InvalidInputError(f"{file.name} is a binary workbook (xlsb). Save it as xlsx.")


def _xlsx(file: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    def parsed(name: str) -> ElementTree.Element:
        return parse_xml(file, archive.read(name) if name in archive.namelist() else b"<none/>")

    styles = parsed("xl/styles.xml")
    custom = {f.get("numFmtId") for f in styles.iterfind("{*}numFmts/*") if is_percent_format(f.get("formatCode", ""))}
    formats = [style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/*")]
    percent = {b"%d" % number for number, id in enumerate(formats) if id in custom or id in _BUILT_IN_PERCENT}
    targets = {link.get("Id"): link.get("Target", "") for link in parsed("xl/_rels/workbook.xml.rels")}
    for sheet in parsed("xl/workbook.xml").iterfind("{*}sheets/*"):
        target = targets[next(value for name, value in sheet.items() if name.endswith("}id"))]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        places = re.findall(rb'\sr="([A-Z]+)(\d+)"', xml)
        last_column = max(map(_column_number, {letters for letters, _ in places}), default=0)
        limits.require_size(file, max((int(row) for _, row in places), default=0), last_column + 1)
        yield sheet.get("name", ""), dict(_xlsx_cells(xml, percent)) if percent or _XLSX_UNUSUAL.search(xml) else {}


def _xlsx_cells(xml: bytes, percent: set[bytes]) -> Iterator[tuple[tuple[int, int], str]]:
    for cell in _XLSX_CELL.finditer(xml):
        about, inside = dict(re.findall(rb'(\w+)="([^"]*)"', cell[1])), cell[2] or b""
        value = _XLSX_VALUE.search(inside)
        if about.get(b"t") == b"e":
            mark = value[1].decode() if value else "#VALUE!"
        elif value is None and about.get(b"t") != b"str" and _XLSX_UNUSUAL.search(inside):
            mark = _NO_RESULT
        elif about.get(b"s", b"0") in percent:
            mark = PERCENT
        else:
            continue
        letters = about[b"r"].rstrip(b"0123456789")
        yield (int(about[b"r"][len(letters) :]) - 1, _column_number(letters)), mark


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _ods(file: str, content: bytes) -> Iterator[tuple[str, Marks]]:
    marks: Marks = {}
    row = width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag.endswith("}table"):
            yield attribute(element, "name") or "", marks
            marks, row, width = {}, 0, 0
        elif element.tag.endswith("}table-row"):
            rows = range(row, row + int(attribute(element, "number-rows-repeated") or 1))
            column = 0
            for cell in element:
                columns = range(column, column + int(attribute(cell, "number-columns-repeated") or 1))
                if types := {value for name, value in cell.items() if name.endswith("}value-type")}:
                    limits.require_size(file, rows.stop, width := max(width, columns.stop))
                    if mark := "".join(cell.itertext()) if "error" in types else PERCENT * ("percentage" in types):
                        marks |= {(r, c): mark for r in rows for c in columns}
                column = columns.stop
            row = rows.stop
            element.clear()
