"""What requests carry: addresses, queries and uploaded files."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import fields
from pathlib import PureWindowsPath
from typing import Annotated, Literal

from litestar.datastructures import UploadFile
from litestar.params import FromQuery, PathParameter, QueryParameter
from msgspec import Struct
from msgspec.structs import asdict

from indexledger.adapters.application.commands.deliveries import read_files
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.moments import parse_date

_LARGEST = 2**53

Id = Annotated[str, PathParameter(description="The index.")]
Name = Annotated[str, PathParameter()]
Number = Annotated[int, PathParameter(le=_LARGEST)]
AsOf = Annotated[str | None, QueryParameter(description="A position, a time with a zone, or a date.")]
From = Annotated[str | None, QueryParameter(name="from", description="The first day.")]
To = Annotated[str | None, QueryParameter(name="to", description="The last day.")]
View = FromQuery[Literal["published", "recalculated"]]
Text = FromQuery[str | None]
Count = Annotated[int | None, QueryParameter(ge=0, le=_LARGEST)]
Since = Annotated[int, QueryParameter(ge=0, le=_LARGEST, description="Only what came after this position.")]
Limit = Annotated[int, QueryParameter(ge=1, le=10_000, description="A page ends with the command that fills it.")]


class Files(Struct, kw_only=True, forbid_unknown_fields=True):
    """Uploaded files, and the fields that settle how they are read: see `ReadOptions`."""

    file: list[UploadFile]
    source: str | None = None
    reinstate: bool = False
    instrument: str | None = None
    instrument_from_name: bool = False
    column: list[str] = []
    date_order: Literal["dmy", "mdy", "ymd", ""] | None = None
    decimal: Literal["point", "comma", ""] | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    points_scale: int | None = None
    base: str | None = None
    pence: Literal["keep", "pounds"] | None = None
    percent: bool = False

    def read(self, kind: str, *, withdrawal: bool = False) -> list[Reading]:
        """A form sends the fields that were left empty too."""
        sent = asdict(self)
        given = {one.name: sent[one.name] for one in fields(ReadOptions) if sent.get(one.name, "") != ""}
        options = ReadOptions(**given, columns=_pairs(list(filter(None, self.column))))
        uploads = [Upload(PureWindowsPath(one.filename).name or "upload", one.file.read()) for one in self.file]
        return read_files(uploads, kind, options, withdrawal=withdrawal)


def snapshot_of(request: Call, as_of: str | None, id: str | None = None) -> Snapshot:
    # An unescaped + in an address arrives as a space.
    if as_of and len(as_of) > len("2024-03-01T18:00") and as_of[-6] == " ":
        as_of = f"{as_of[:-6]}+{as_of[-5:]}"
    return ledger_of(request).snapshot(as_of, id)


def day(text: str | None) -> dt.date | None:
    return None if text is None else parse_date(text)


def _pairs(texts: Sequence[str]) -> dict[str, str]:
    if wrong := [text for text in texts if "=" not in text[1:]]:
        raise InvalidInputError(f"A column is given as NAME=HEADER, not '{wrong[0]}'.")
    return {name.strip(): header for name, _, header in (text.partition("=") for text in texts)}
