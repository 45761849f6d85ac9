"""The tables of a web page. Many downloads named .xls are such pages."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.formats.safe_xml import require_few_elements
from indexledger.domain.errors import InvalidInputError

# A footnote's mark or a hidden sort key would otherwise become digits of the number beside it.
_NOT_SHOWN = "//script | //style | //sup | //td//*[@hidden or contains(translate(@style, ' ', ''), 'display:none')]"
_WIDEST_SPAN = 1_000


def html_grids(file: str, text: str, how: dict[str, str]) -> list[Grid]:
    require_few_elements(file, text)
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True)
    page: Any = etree.fromstring(text.encode(errors="replace"), parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise InvalidInputError(f"{file} is a web page that cannot be read to its end. Save its table as CSV.")
    tables = [] if page is None else page.xpath("//table[not(.//table)]")
    if len(tables) > limits.TABLES:
        raise limits.past_limit(file, "tables", limits.TABLES)
    for element in page.xpath(_NOT_SHOWN) if tables else ():
        element.clear(keep_tail=True)
    for element in page.iter("br", "p", "div") if tables else ():
        element.tail = f" {element.tail or ''}"
    grids, cells = [], 0
    for number, table in enumerate(tables, 1):
        grids.append(grid := Grid.of(file, _rows(file, table), {"format": "HTML", **how, "table": str(number)}))
        if (cells := cells + len(grid.lengths) * len(grid.columns)) > limits.ELEMENTS:
            raise limits.past_limit(file, "elements", limits.ELEMENTS)
    if not (grids := [grid for grid in grids if grid.columns]):
        raise InvalidInputError(f"{file} is a web page with no table. If it asks to sign in, the download failed.")
    return grids


def _rows(file: str, table: Any) -> Iterator[list[str]]:
    """A cell that spans columns fills the first. One that spans rows is repeated in each, unless it is a heading."""
    from_above: dict[int, tuple[int, str]] = {}
    cells = 0
    for number, line in enumerate(table.iter("tr")):
        from_above = {column: held for column, held in from_above.items() if held[0] > number}
        row = {column: text for column, (_, text) in from_above.items()}
        column, is_heading = 0, line.find("td") is None
        for cell in line.iter("td", "th"):
            while column in row:
                column += 1
            text, until = " ".join("".join(cell.itertext()).split()), number + _span(cell, "rowspan")
            for _ in range(_span(cell, "colspan")):
                row[column], from_above[column] = text, (until, "" if is_heading else text)
                column, text = column + 1, ""
            limits.require_size(file, number + 1, column)
        # Each cell that a span covers counts as one.
        if (cells := cells + len(row)) > limits.ELEMENTS:
            raise limits.past_limit(file, "elements", limits.ELEMENTS)
        yield [row.get(column, "") for column in range(max(row, default=-1) + 1)]


def _span(cell: Any, name: str) -> int:
    text = cell.get(name, "").strip()
    return min(int(text), _WIDEST_SPAN) if re.fullmatch("[1-9][0-9]{0,5}", text) else 1
