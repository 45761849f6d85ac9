"""XML, as the objects and lists that JSON would have."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.formats.nested.records import nested_grids
from indexledger.adapters.readers.formats.safe_xml import local_name, parse_xml
from indexledger.adapters.readers.formats.workbooks.excel_xml import excel_xml_grids
from indexledger.adapters.readers.options import ReadOptions

_STRAY_AMPERSAND = re.compile(r"&(?![#\w]{1,40};)")
_NAMES_OF_A_FIELD = ("id", "name", "concept", "key")
_OF_THE_SCHEMA = "{http://www.w3.org/"


def xml_grids(file: str, text: str, options: ReadOptions, how: dict[str, str]) -> list[Grid]:
    # Some exporters leave the ampersand of "S&P" as it is.
    root = parse_xml(file, (text if "<![CDATA[" in text else _STRAY_AMPERSAND.sub("&amp;", text)).lstrip())
    if local_name(root.tag) == "Workbook":
        return excel_xml_grids(file, root, options.sheet)
    (value,) = _values(file, [root], 0)
    return nested_grids(file, {local_name(root.tag): value}, options, {"format": "XML", **how})


def _values(file: str, elements: Sequence[Element], depth: int) -> list[Any]:
    """Elements of one name and depth are taken together, so that a child is a list in all of them or in none."""
    if depth > limits.NESTING:
        raise limits.past_limit(file, "levels of nesting", limits.NESTING)
    values: list[dict[str, Any]] = []
    children: dict[str, list[tuple[int, Element]]] = defaultdict(list)
    for place, element in enumerate(elements):
        fields = {local_name(name): text for name, text in element.items() if not name.startswith(_OF_THE_SCHEMA)}
        if text := (element.text or "").strip():
            fields[local_name(element.tag)] = text
        for child in element:
            if (name := _field_name(child)) and name not in fields:
                fields[name] = child.attrib["value"]
            elif not child.tag.startswith(_OF_THE_SCHEMA):
                children[local_name(child.tag)].append((place, child))
        values.append(fields)
    records = [name for name, found in children.items() if len(found) > 1 or _is_record(found[0][1])]
    for name, found in children.items():
        # A table of one row reads as it would with two.
        is_list = len({place for place, _ in found}) < len(found) or (len(elements) == 1 and records == [name])
        for (place, _), value in zip(found, _values(file, [child for _, child in found], depth + 1), strict=True):
            key = (
                f"{name} element" if name in elements[place].attrib or name == local_name(elements[place].tag) else name
            )
            if is_list:
                values[place].setdefault(key, []).append(value)
            else:
                values[place][key] = value
    if all(len(value) < 2 and not len(element) for value, element in zip(values, elements, strict=True)):
        return [next(iter(value.values()), "") for value in values]
    return values


def _is_record(element: Element) -> bool:
    return len(element) > 0 or len(element.attrib) > 1


def _field_name(element: Element) -> str | None:
    """As in <Value id="CURRENCY" value="USD"/>."""
    if len(element.attrib) != 2 or "value" not in element.attrib or len(element):
        return None
    name = next(filter(None, map(element.get, _NAMES_OF_A_FIELD)), "")
    return name if name[:1].isalpha() else None
