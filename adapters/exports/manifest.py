"""What a package holds, and where. docs/format.md describes it."""

import re
from pathlib import PurePath

from msgspec import Raw, Struct

from indexledger.domain.index.events import Document

MANIFEST, SIGNATURE, REPORT, WORKBOOK = "manifest.json", "signature.json", "report.html", "records.xlsx"
MEMBER = re.compile(
    r"manifest\.json|signature\.json|report\.html|records\.xlsx|records/[0-9a-z-]{1,40}\.csv"
    r"|events/[A-Za-z0-9][A-Za-z0-9_.-]{0,63}(\+intraday)?\.jsonl|documents/[0-9a-f]{64}(\.[a-z]{2,7})?"
)
LARGEST_RATIO = 500
"""Of a large member's size to its packed size. The writer leaves a document unpacked rather than go past it."""

# A stored CSV or web page is someone else's text, and must not open as anything but text.
_AS_TEXT = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".toml", ".md", ".html", ".htm", ".xml", ".svg")
_AS_IS = (".pdf", ".png", ".jpg", ".jpeg", ".eml", ".docx", ".xlsx", ".xls", ".ods", ".zip", ".gz", ".parquet")


class Head(Struct, frozen=True):
    version: int
    hash: str


class Member(Struct, frozen=True):
    sha256: str
    size: int


class Manifest(Struct, frozen=True):
    format: int
    index: str
    position: int
    recorded_at: str
    software: str
    streams: dict[str, Head]
    files: dict[str, Member]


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
