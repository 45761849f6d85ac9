"""What a package holds, and where. docs/packages.md describes it."""

import datetime as dt
import re
from pathlib import PurePath

from msgspec import Raw, Struct

from indexledger.domain.index.events import Document
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.scope import Scope

PACKAGE_FORMAT = 2
MANIFEST, SIGNATURE, CHECKER = "manifest.json", "signature.json", "checker.html"
REPORT, WORKBOOK, RECORDS = "report.html", "records.xlsx", "records/"
_ID = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"
FOLDER = re.compile(rf"events/|documents/|records/({_ID}/)?")
MEMBER = re.compile(
    rf"manifest\.json|signature\.json|checker\.html|(records/{_ID}/)?(report\.html|records\.xlsx)"
    rf"|records/({_ID}/)?[0-9a-z-]{{1,40}}\.csv|events/_?{_ID}(\+intraday)?\.jsonl"
    r"|documents/[0-9a-f]{64}(\.[a-z]{2,7})?"
)
LARGEST_RATIO = 500
"""Of a large member's size to its packed size. The writer's light packing cannot reach it."""

# A stored CSV or web page is someone else's text, and must not open as anything but text.
_AS_TEXT = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".toml", ".md", ".html", ".htm", ".xml", ".svg")
_AS_IS = (".pdf", ".png", ".jpg", ".jpeg", ".eml", ".docx", ".xlsx", ".xls", ".ods", ".zip", ".gz", ".parquet")


class Head(Struct, frozen=True, forbid_unknown_fields=True):
    version: int
    hash: str


class Member(Struct, frozen=True, forbid_unknown_fields=True):
    sha256: str
    size: int


class Manifest(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    format: int
    index: str | None = None
    """The one index that the package is of. None if it is of several."""
    indices: tuple[str, ...] = ()
    """Every index that has tables, underlying ones too. Format 1 has none but those of `index`."""
    person: str | None = None
    """Set in the extract for one person, which has no streams."""
    position: int
    recorded_at: str
    software: str
    first_day: dt.date | None = None
    last_day: dt.date | None = None
    without_documents: bool = False
    streams: dict[str, Head]
    files: dict[str, Member]

    @property
    def scope(self) -> Scope:
        return Scope(self.first_day, self.last_day, not self.without_documents)

    def folder(self, index: str | None) -> str:
        """Of an index's tables, or with None, of the server's."""
        return RECORDS if index in (self.index, None) else f"{RECORDS}{index}/"

    def table(self, index: str | None, item: Item) -> str:
        return f"{self.folder(index)}{item.name}.csv"

    def page(self, index: str | None, name: str) -> str:
        """The path of an index's report or workbook."""
        return name if index in (self.index, None) else self.folder(index) + name


class Line(Struct, frozen=True, forbid_unknown_fields=True):
    """One line of an events file. `event` is the stored bytes, unchanged."""

    version: int
    topic: str
    hash: str
    event: Raw


def events_path(stream: str) -> str:
    return f"events/{stream.replace('/', '+')}.jsonl"


def document_path(document: Document) -> str:
    ending = PurePath(document.name).suffix.lower()
    return f"documents/{document.sha256}{'.txt' if ending in _AS_TEXT else ending if ending in _AS_IS else ''}"
