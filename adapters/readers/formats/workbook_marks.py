"""What calamine does not pass on: which cells hold errors, and which are shown as percentages.

It reads an error as a blank, and a rate shown as 3.5% as 0.035. It also builds a sheet's whole rectangle at once, so
the size is checked here first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.unpacking import is_zip
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError

PERCENT = "%"
Marks = dict[tuple[int, int], str]
"""By row and column: PERCENT, or the text of an error."""

_NO_RESULT = "#formula that was never calculated"
_BUILT_IN_PERCENT = ("9", "10")
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_XLSX_UNUSUAL = re.compile(rb't="e"|<(?:\w+:)?f[\s>]')
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


def marks_by_sheet(file: Upload) -> tuple[str, dict[str, Marks]]:
    """The workbook's format, and each sheet's marks."""
    if not is_zip(file.content):
        return "xls", dict(_xls(file))
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    if "xl/workbook.xml" in archive.namelist():
        return "xlsx", dict(_xlsx(file.name, archive))
    if "content.xml" in archive.namelist():
        return "ods", dict(_ods(file.name, archive))
    raise InvalidInputError(f"{file.name} is a binary workbook (xlsb). Save it as xlsx.")


def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.|_.', "", number_format)


def _xls(file: Upload) -> Iterator[tuple[str, Marks]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=file.content, formatting_info=True, logfile=io.StringIO())
    formats = {key for key, one in book.format_map.items() if _is_percent(one.format_str or "")}
    for sheet in book.sheets():
        marks: Marks = {}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in formats:
                    marks[row, column] = PERCENT
        yield sheet.name, marks


def _xlsx(file: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    def parsed(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(name) if name in archive.namelist() else b"<none/>")

    styles = parsed("xl/styles.xml")
    custom = {f.get("numFmtId") for f in styles.iterfind("{*}numFmts/*") if _is_percent(f.get("formatCode", ""))}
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


def _ods(file: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    marks: Marks = {}
    row = width = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table"):
            yield _attribute(element, "name") or "", marks
            marks, row, width = {}, 0, 0
        elif element.tag.endswith("}table-row"):
            rows = range(row, row + int(_attribute(element, "number-rows-repeated") or 1))
            column = 0
            for cell in element:
                columns = range(column, column + int(_attribute(cell, "number-columns-repeated") or 1))
                if types := {value for name, value in cell.items() if name.endswith("}value-type")}:
                    limits.require_size(file, rows.stop, width := max(width, columns.stop))
                    if mark := "".join(cell.itertext()) if "error" in types else PERCENT * ("percentage" in types):
                        marks |= {(r, c): mark for r in rows for c in columns}
                column = columns.stop
            row = rows.stop
            element.clear()


def _attribute(element: ElementTree.Element, local_name: str) -> str | None:
    return next((value for name, value in element.items() if name.endswith(f"}}{local_name}")), None)
