"""The HTTP API's downloads. Each is recorded in the access log."""

import datetime as dt
import tempfile
from pathlib import Path

from litestar import get
from litestar.response import Stream

from indexledger.adapters.application.evidence import export as exporting
from indexledger.adapters.application.queries import performance
from indexledger.adapters.application.queries import workbook as workbooks
from indexledger.adapters.application.queries.client_files import client_files
from indexledger.adapters.exports.checker import checker_page
from indexledger.adapters.web.access import Call, settings_of
from indexledger.adapters.web.downloads import BYTES, XLSX, ZIP, File, attachment, streamed, zipped
from indexledger.adapters.web.parameters import AsOf, Flag, From, Id, Ids, Name, Text, To, day, snapshot_of

Span = tuple[dt.date | None, dt.date | None]


@get("/indices/{id:str}/export", sync_to_thread=True, media_type=ZIP)
def export_one(
    request: Call, id: Ids, as_of: AsOf = None, first: From = None, last: To = None, without_documents: Flag = False
) -> Stream:
    """The Article 8 records as a package, signed if the server has a key."""
    return _package(request, id, as_of, (day(first), day(last)), without_documents, None)


@get("/export", sync_to_thread=True, media_type=ZIP)
def export(
    request: Call,
    as_of: AsOf = None,
    ids: Text = None,
    first: From = None,
    last: To = None,
    without_documents: Flag = False,
    person: Text = None,
) -> Stream:
    """The Article 8 records of `ids` or of the whole ledger. With `person`, only their calls and messages."""
    return _package(request, ids, as_of, (day(first), day(last)), without_documents, person)


def _package(
    request: Call, ids: str | None, as_of: str | None, span: Span, without_documents: bool, person: str | None
) -> Stream:
    snapshot, key = snapshot_of(request, as_of, ids), settings_of(request).key
    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name, "package.zip")
    try:
        exporting.export(
            snapshot, ids, path, key, first=span[0], last=span[1], without_documents=without_documents, person=person
        )
        return streamed(
            request, path, f"{ids or 'ledger'}-{snapshot.position}.zip", snapshot.position, ids, folder.cleanup
        )
    except BaseException:
        folder.cleanup()
        raise


@get("/checker", sync_to_thread=True, media_type="text/html")
def checker(request: Call) -> File:
    """One page that checks a package's hashes, signature and chain in a browser, offline."""
    position = snapshot_of(request, None).position
    return attachment(request, checker_page().encode(), "checker.html", position, media_type="text/html")


@get("/indices/{id:str}/workbook", sync_to_thread=True, media_type=XLSX)
def workbook(request: Call, id: Id, as_of: AsOf = None, first: From = None, last: To = None) -> File:
    """A period redone in live spreadsheet formulas."""
    content, done = workbooks.workbook(snapshot_of(request, as_of, id), id, day(first), day(last))
    return attachment(request, content, f"{id}_{done.first}_{done.last}.xlsx", done.position, id, XLSX)


@get("/indices/{id:str}/files", sync_to_thread=True, media_type=ZIP)
def files(request: Call, id: Ids, as_of: AsOf = None, date: Text = None) -> File:
    """A day's files for those who track the index, as one zip. By default those of the last close."""
    snapshot = snapshot_of(request, as_of, id)
    sets = [client_files(snapshot, one, day(date)) for one in snapshot.resolve(id)]
    content = zipped({name: content for each in sets for name, content in each.contents.items()})
    return attachment(request, content, f"{id}-files-{snapshot.position}.zip", snapshot.position, id, ZIP)


@get("/indices/{id:str}/factsheet", sync_to_thread=True, media_type="text/html")
def factsheet(request: Call, id: Id, as_of: AsOf = None, last: To = None, beside: Text = None) -> File:
    """One printable page with the chart, returns, risk, largest members, countries and currencies."""
    snapshot = snapshot_of(request, as_of, id)
    content = performance.factsheet(snapshot, id, day(last), beside).encode()
    return attachment(request, content, f"{id}-factsheet-{snapshot.position}.html", snapshot.position, id, "text/html")


@get("/documents/{sha256:str}", sync_to_thread=True, media_type=BYTES)
def document(request: Call, sha256: Name, name: Text = None) -> File:
    """An original input file or another stored document, to be saved as `name`."""
    snapshot = snapshot_of(request, None)
    return attachment(request, snapshot.document(sha256), (name or sha256)[:255], snapshot.position)


ROUTES = [export_one, export, checker, workbook, files, factsheet, document]
