"""What a command takes, from the API or from a form, and the call that it makes. Fields are named as the flags are."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import PureWindowsPath
from typing import Any, Literal

from litestar.datastructures import UploadFile
from msgspec import Struct
from msgspec.structs import asdict

from indexledger.adapters.application.commands.governance import propose, registers
from indexledger.adapters.application.commands.governance.propose import Draft, Proposed
from indexledger.adapters.application.commands.governance.propose_facts import propose_facts
from indexledger.adapters.application.commands.inputs import import_facts, withdraw_facts
from indexledger.adapters.application.commands.inputs.deliveries import read_files
from indexledger.adapters.application.commands.inputs.import_facts import Imported, ImportOptions, OnConflict
from indexledger.adapters.files import LARGEST_DOCUMENT_BYTES
from indexledger.adapters.readers.definition_overrides import parse_assignments, rewriting
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.parameters import day
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts import kinds
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.facts.vocabulary import DecisionType
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.moments import parse_date

Outcome = Literal["restate", "forward"]


class ReadFlags(Struct, kw_only=True, forbid_unknown_fields=True):
    """The fields that settle how files are read: see `ReadOptions`."""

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
    date: str | None = None
    rescale: bool = False
    quote: str | None = None
    per: int | None = None
    timezone: str | None = None
    no_header: bool = False
    where: list[str] = []

    def read(self, files: Sequence[Upload], kind: str, *, withdrawal: bool = False) -> list[Reading]:
        sent = asdict(self) | {"where": list(filter(None, self.where))}
        given: dict[str, Any] = {
            one.name: sent[one.name] for one in fields(ReadOptions) if sent.get(one.name, "") != ""
        }
        options = ReadOptions(**given, columns=_pairs(list(filter(None, self.column))))
        return read_files(files, kind, options, withdrawal=withdrawal)


class Importing(ReadFlags, kw_only=True):
    source: str | None = None
    reinstate: bool = False
    on_conflict: OnConflict = "refuse"
    reason: str | None = None
    dry_run: bool = False

    def record(self, request: Call, ids: str, readings: Sequence[Reading]) -> Imported:
        options = ImportOptions(self.source or None, self.on_conflict, self.reinstate, self.reason, self.dry_run)
        return import_facts.import_readings(ledger_of(request), request.user, targets(ids), readings, options)


class Delivery(Importing, kw_only=True):
    file: list[UploadFile]


class Withdrawal(ReadFlags, kw_only=True):
    file: list[UploadFile]
    reason: str

    def withdraw(self, request: Call, ids: str, kind: str) -> withdraw_facts.Withdrawn:
        readings = self.read(uploads(self.file), kind, withdrawal=True)
        return withdraw_facts.withdraw(ledger_of(request), request.user, targets(ids), readings, self.reason)


class Proposal(ReadFlags, kw_only=True):
    file: list[UploadFile]
    kind: str
    reason: str
    source: str | None = None
    reinstate: bool = False
    withdraw: bool = False
    document: list[UploadFile] = []
    replace: list[UploadFile] = []

    def propose(self, request: Call, ids: str) -> Proposed:
        return propose_facts(
            ledger_of(request),
            request.user,
            targets(ids),
            self.read(uploads(self.file), self.kind, withdrawal=self.withdraw),
            Draft(self.reason, _documents(self.document)),
            withdraw=self.withdraw,
            reinstate=self.reinstate,
            source=self.source or None,
            replace=self.read(uploads(self.replace), self.kind, withdrawal=True) if self.replace else (),
        )


class Close(Struct, forbid_unknown_fields=True):
    through: str | None = None
    accept: str | None = None
    dry_run: bool = False


class Approval(Struct, forbid_unknown_fields=True):
    outcome: Outcome | dict[str, Outcome] = {}
    reason: str | None = None
    digest: str | None = None


class Rejection(Struct, forbid_unknown_fields=True):
    reason: str


class Entry(Struct, forbid_unknown_fields=True):
    register: str
    text: str
    date: str | None = None
    party: str | None = None
    refers_to: str | None = None
    about: list[str] = []
    document: list[UploadFile] = []

    def file(self, request: Call, ids: str) -> registers.Filed:
        said = (self.text, day(self.date), self.party, self.refers_to, _documents(self.document), self.about)
        return registers.file_record(ledger_of(request), request.user, ids, registers.Entry(self.register, *said))


class Change(Struct, kw_only=True, forbid_unknown_fields=True):
    reason: str
    document: list[UploadFile] = []

    @property
    def draft(self) -> Draft:
        return Draft(self.reason, _documents(self.document))


class Decision(Change, kw_only=True):
    type: DecisionType
    date: str
    instrument: str | None = None
    price: str | None = None
    to: str | None = None
    withdraw: bool = False

    def propose(self, request: Call, ids: str) -> Proposed:
        price = propose.exact_price(self.price)
        decision = kinds.Decision(parse_date(self.date), self.type, self.instrument, price, day(self.to))
        app, by = ledger_of(request), request.user
        return propose.propose_decision(app, by, ids, decision, self.draft, withdraw=self.withdraw)


class Amendment(Change, kw_only=True):
    effective: str
    set: list[str] = []
    move_to: str | None = None
    cancel: bool = False

    def propose(self, request: Call, ids: str) -> Proposed:
        app, by, effective = ledger_of(request), request.user, parse_date(self.effective)
        if [bool(self.set), self.move_to is not None, self.cancel].count(True) != 1:
            raise InvalidInputError("Give the settings to change, or a day to move the amendment to, or cancel it.")
        if not self.set:
            return propose.propose_new_date(app, by, ids, effective, day(self.move_to), self.draft)
        rewrite = rewriting(None, parse_assignments(self.set))
        return propose.propose_amendment(app, by, ids, rewrite, effective, self.draft)


class Termination(Change, kw_only=True):
    last_day: str | None = None
    cancel: bool = False

    def propose(self, request: Call, ids: str) -> Proposed:
        if (self.last_day is None) != self.cancel:
            raise InvalidInputError("Give a last day, or cancel the termination.")
        return propose.propose_termination(ledger_of(request), request.user, ids, day(self.last_day), self.draft)


def targets(ids: str) -> list[str] | None:
    return None if ids == FEED else ids.split(",")


def uploads(files: Sequence[UploadFile]) -> list[Upload]:
    return [Upload(PureWindowsPath(one.filename).name or "upload", one.file.read()) for one in files]


def _documents(files: Sequence[UploadFile]) -> list[tuple[str, bytes]]:
    documents = [(one.name, one.content) for one in uploads(files)]
    if large := [name for name, content in documents if len(content) > LARGEST_DOCUMENT_BYTES]:
        raise InvalidInputError(f"{large[0]} is larger than the limit of {LARGEST_DOCUMENT_BYTES // 2**20} MiB.")
    return documents


def _pairs(texts: Sequence[str]) -> dict[str, str]:
    if wrong := [text for text in texts if "=" not in text[1:]]:
        raise InvalidInputError(f"A column is given as NAME=HEADER, not '{wrong[0]}'.")
    return {name.strip(): header for name, _, header in (text.partition("=") for text in texts)}
