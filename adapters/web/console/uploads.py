"""The console's import: upload files, see how they are read and what they would change, and record them."""

import ast
import inspect
import re
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple, get_args, get_origin

import msgspec
from litestar import get, post
from litestar.datastructures import UploadFile
from litestar.response import Redirect
from msgspec import Struct
from msgspec.structs import replace

from indexledger.adapters.application.commands.inputs import withdraw_facts
from indexledger.adapters.application.commands.inputs.import_facts import FileReport, Imported
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.adapters.web.bodies import Importing, ReadFlags, targets, uploads
from indexledger.adapters.web.parameters import Name
from indexledger.adapters.web.views.forms import field, form_as
from indexledger.adapters.web.views.page import Html, Page
from indexledger.adapters.web.views.shelf import Receipt, shelf_of
from indexledger.domain.errors import InvalidInputError, LedgerError, StorageError
from indexledger.domain.facts.kinds import INPUT_KINDS
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import counted, some


class Sent(Struct):
    file: list[UploadFile] = []
    rows: str | None = None


class Addressed(Importing, kw_only=True):
    ids: str = FEED
    kind: str


class Flag(NamedTuple):
    name: str
    type: type
    choices: list[str]
    help: str


@get("/import", sync_to_thread=True, duty="operate")
def choose(request: Call) -> Html:
    return Page(request).render("evening/import", kinds=INPUT_KINDS)


@post("/import", sync_to_thread=True, duty="operate")
def upload(request: Call) -> Redirect:
    sent = form_as(request, Sent)
    files = uploads(sent.file) + ([Upload("pasted.csv", sent.rows.encode(errors="replace"))] if sent.rows else [])
    if not files:
        raise InvalidInputError("Choose a file, or paste some rows.")
    given = {name: field(request, name) for name in ("ids", "kind", "source")}
    return Page(request).redirect("import", shelf_of(request).keep_files(request, files), done=None, **given)


@get("/import/{key:str}", sync_to_thread=True, duty="operate")
def preview(request: Call, key: Name) -> Html:
    """A dry run, with the flags in the address."""
    files = shelf_of(request).files(request, key)
    readings, imported, refusal = [], None, None
    try:
        form = form_as(request, Addressed)
        readings = form.read(files, form.kind)
        imported = replace(form, dry_run=True).record(request, form.ids, readings)
    except StorageError:
        raise
    except LedgerError as error:
        refusal = error
    return Page(request).render(
        "evening/preview",
        key=key,
        names=[file.name for file in files],
        kinds=INPUT_KINDS,
        flags=flags(),
        wanted=[*request.query_params, *(x.replace("-", "_") for x in re.findall("--([a-z-]+)", str(refusal)))],
        readings=readings,
        refusal=refusal,
        imported=imported,
        first_rows={one.file: one.preview for one in _reports(imported)} if imported else {},
        effect=imported and _effect(imported),
        conflicts=imported and _grouped(imported, "conflicts"),
        warnings=imported and _grouped(imported, "warnings"),
    )


@post("/import/{key:str}", sync_to_thread=True, duty="operate")
def record(request: Call, key: Name) -> Redirect:
    page, form = Page(request), replace(form_as(request, Addressed), dry_run=False)
    if form.on_conflict == "propose" and not form.reason:
        raise InvalidInputError("Say what was wrong with the published values. The approver and the notice need it.")
    imported = form.record(request, form.ids, form.read(shelf_of(request).files(request, key), form.kind))
    files = some(sorted({report.file for report in _reports(imported)}))
    line = f"Imported {form.kind} from {files}. The ledger is at position {imported.position}."
    warnings = [*(str(row[1]) for row in _grouped(imported, "warnings").rows), *imported.notices]
    done = Receipt([line], warnings, _effect(imported))
    if imported.proposal:
        return page.redirect("corrections", imported.proposal, done=Receipt([line], done.warnings))
    return page.redirect("close", done=done, ids=None if form.ids == FEED else form.ids)


@post("/import/{key:str}/withdraw", sync_to_thread=True, duty="operate")
def withdraw(request: Call, key: Name) -> Redirect:
    form = form_as(request, Addressed)
    readings = form.read(shelf_of(request).files(request, key), form.kind, withdrawal=True)
    done = withdraw_facts.withdraw(ledger_of(request), request.user, targets(form.ids), readings, form.reason or "")
    line = f"{counted(done.withdrawn, 'fact')} withdrawn. The ledger is at position {done.position}."
    return Page(request).redirect(
        "close", done=Receipt([line], done.notices), ids=None if form.ids == FEED else form.ids
    )


@cache
def flags() -> list[Flag]:
    """The flags that settle a doubt, with the command line's own help."""
    statements = ast.parse(inspect.getsource(ReadOptions)).body[0].body  # type: ignore[attr-defined]
    helps = {
        ast.unparse(one.target): ast.literal_eval(after.value)
        for one, after in pairwise(statements)
        if isinstance(one, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
    helps["column"] = f"{helps['columns']} May be repeated."
    found = []
    for one in msgspec.structs.fields(ReadFlags):
        choices = [
            word for part in get_args(one.type) if get_origin(part) is Literal for word in get_args(part) if word
        ]
        found.append(
            Flag(
                one.name,
                get_origin(one.type) or one.type,
                choices,
                helps[one.name].replace("`", "").replace("May be repeated.", "One on each line."),
            )
        )
    return found


def _reports(imported: Imported) -> list[FileReport]:
    return [*imported.feed, *imported.files]


def _effect(imported: Imported) -> Table:
    """The rare counts are empty where they are zero, so that their columns show only when they matter."""
    rows = []
    for one in _reports(imported):
        rare = (one.superseding, len(one.conflicts), one.outdated, one.overridden)
        rows.append((one.index, one.file, one.recorded, one.duplicates, *(count or None for count in rare)))
    columns = (
        "index",
        "file",
        "new",
        "duplicates",
        "replacing_a_value",
        "in_conflict",
        "superseded_earlier",
        "overridden",
    )
    return Table(columns, rows)


def _grouped(imported: Imported, part: str) -> Table:
    """A family's variants mostly say the same, so each line is given once."""
    indices: dict[str, list[str]] = {}
    for report in _reports(imported):
        for line in getattr(report, part):
            indices.setdefault(line, []).append("the feed" if report.index == FEED else report.index)
    return Table(("indices", part.removesuffix("s")), [(some(ids), line) for line, ids in indices.items()])


ROUTES = [choose, upload, preview, record, withdraw]
