"""A finished workbook: its first sheet, which is text for a reader, and its tables."""

import datetime as dt
from typing import Literal, NamedTuple

from indexledger.domain.workbook.formulas import Formula
from indexledger.domain.workbook.sheets import Given, Sheet

COVER = "about"
Look = Literal["title", "heading", "text", "formula", "difference", "count", "input", "sheet"]


class Line(NamedTuple):
    """With a `label`, the content stands beside it. The label of a `sheet` line links to that sheet."""

    look: Look
    content: Formula | Given
    label: str = ""


class Workbook(NamedTuple):
    title: str
    created: dt.datetime
    cover: list[Line]
    sheets: list[Sheet]
