"""The options that many commands share."""

import datetime as dt
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Group, Parameter, Token

from indexledger.adapters import application
from indexledger.adapters.application import commands
from indexledger.adapters.readers import limits
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.moments import parse_date

if TYPE_CHECKING:
    from indexledger.adapters.application.application import App
    from indexledger.adapters.application.ledger_view import Snapshot
    from indexledger.domain.facts.parsed_file import Reading
    from indexledger.domain.people import Actor

Format = Literal["table", "csv", "json"]
View = Literal["published", "recalculated"]
STANDARD_INPUT = "<standard input>"
"""What a lone `-` becomes, since the parser would take it for an option."""


class UsageError(Exception):
    """The command was typed wrongly."""


def _date(_: object, tokens: Sequence[Token]) -> dt.date:
    try:
        return parse_date(tokens[0].value)
    except InvalidInputError as error:
        raise ValueError(error.message) from None


Date = Annotated[dt.date, Parameter(converter=_date)]
From = Annotated[Date | None, Parameter(name="--from", help="The first day.")]
To = Annotated[Date | None, Parameter(name="--to", help="The last day.")]
Id = Annotated[str, Parameter(help="The index.")]
Ids = Annotated[str, Parameter(help="The index, several with commas between, or a family.")]
Text = Annotated[str, Parameter(allow_leading_hyphen=True)]
Files = Annotated[str, Parameter(allow_leading_hyphen=False, help="The files. - is standard input.")]
Documents = Annotated[Sequence[str], Parameter(name="--document", help="A file to keep with it. May be repeated.")]
Assignments = Annotated[
    Sequence[str], Parameter(name="--set", help="KEY=VALUE: a dotted key and a TOML value. May be repeated.")
]


@Parameter(name="*", group=Group("Everywhere", sort_key=9))
@dataclass(frozen=True, kw_only=True)
class Common:
    ledger: Annotated[str, Parameter(env_var="INDEXLEDGER_URL")] = "ledger.db"
    """A SQLite file, or a PostgreSQL URL."""
    by: Annotated[Text | None, Parameter(env_var="INDEXLEDGER_USER")] = None
    """Who acts. By default the operating-system user."""
    format: Format = "table"
    """How to print the result."""

    @property
    def actor(self) -> "Actor":
        return application.application.declared(self.by)

    def open(self, *, create: bool = False) -> "closing[App]":
        if self.ledger == ":memory:":
            raise InvalidInputError("A ledger in memory would be gone when the command ends. Use it from Python.")
        return closing(application.application.App(self.ledger, create=create))


@Parameter(name="*", group=Group("Everywhere", sort_key=9))
@dataclass(frozen=True, kw_only=True)
class Read(Common):
    as_of: str | None = None
    """What was known at a position (1042), a time with a zone, or the end of a date."""

    @contextmanager
    def snapshot(self, index: str | None = None) -> Iterator["Snapshot"]:
        with self.open() as app:
            yield app.snapshot(self.as_of, index)


@Parameter(name="*", group=Group("Reading the file", sort_key=5))
@dataclass(frozen=True)
class FileFlags(ReadOptions):
    columns: Annotated[Mapping[str, str], Parameter(parse=False)] = field(default_factory=dict)
    column: Sequence[str] = ()
    """NAME=HEADER: which of the file's columns holds one of ours. May be repeated."""

    @property
    def options(self) -> ReadOptions:
        given = {one.name: getattr(self, one.name) for one in fields(ReadOptions)}
        return ReadOptions(**{**given, "columns": dict(pair(text, "--column NAME=HEADER") for text in self.column)})

    def read(self, files: Sequence[str], kind: str, *, withdrawal: bool = False) -> list["Reading"]:
        if not files:
            raise UsageError("Name at least one file, or - for standard input.")
        return commands.inputs.deliveries.read_files(
            list(map(source, files)), kind, self.options, withdrawal=withdrawal
        )


COMMON, READ, FILE_FLAGS = Common(), Read(), FileFlags()


def pair(text: str, form: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise UsageError(f"Write {form}, not '{text}'.")
    return name.strip(), value


def source(file: str) -> str | Upload:
    return Upload("stdin", sys.stdin.buffer.read(limits.FILE_BYTES + 1)) if file == STANDARD_INPUT else file


def targets(words: Sequence[str], every: bool) -> tuple[list[str] | None, str, Sequence[str]]:
    """Splits `ID KIND FILE...`, in which --all stands in for ID, and ID may be several with commas between."""
    if len(words) < (2 if every else 3):
        raise UsageError("Give ID KIND FILE..., or KIND FILE... --all.")
    return (None, words[0], words[1:]) if every else (words[0].split(","), words[1], words[2:])
