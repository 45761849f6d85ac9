"""One index's files for one day, as bytes, with their manifest."""

import datetime as dt
import hashlib

import msgspec
from msgspec import Struct

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.queries.client_files.evening import Evening
from indexledger.adapters.application.queries.resumed import replayed_day
from indexledger.adapters.rendering.cells import csv_text
from indexledger.domain.errors import NotFoundError, StoppedError
from indexledger.domain.index.events import LevelsRestated
from indexledger.domain.tables import Table
from indexledger.projections.history.replayed_day import ReplayedDay


class Listed(Struct, frozen=True):
    sha256: str
    size: int
    rows: int


class Manifest(Struct, frozen=True, kw_only=True):
    index: str
    name: str
    family: str | None
    administrator: str | None
    isin: str | None
    identifiers: dict[str, str]
    currency: str
    date: dt.date
    back_tested: bool
    opening_date: dt.date | None
    position: int
    """That of the index's last event. Giving it as --as-of makes these files again."""
    head: str
    """That event's hash."""
    revision: int
    """1, and one more for each correction that has since restated a level in these files."""
    corrections: list[str]
    updated: list[str]
    """The files that differ from what they were when this revision was published, such as for a late action."""
    notes: list[str]
    files: dict[str, Listed]

    @property
    def file_name(self) -> str:
        return f"{self.index}_{self.date}_manifest.json"


class FileSet(Struct, frozen=True):
    manifest: Manifest
    contents: dict[str, bytes]
    """By file name. The manifest comes last."""


def client_files(snapshot: Snapshot, id: str, day: dt.date | None = None) -> FileSet:
    """By default those of the last published day."""
    index, head = snapshot.index(id), snapshot.head(id)
    if head is None or (day := day or index.last_published) is None:
        raise NotFoundError(f"{id} has no level yet. `indexledger close {id}` publishes the first.")
    replayed = replayed_day(snapshot, id, day, "published")[0]
    replayed.details()
    publications = snapshot.publications(id)
    first = publications.revisions[day][0].event
    restated = {
        event.position: event.data.proposal
        for event in publications.events
        if isinstance(event.data, LevelsRestated)
        and event.position > first.position
        and any(date <= day for date in event.data.dates)
    }
    evening, revision = Evening(snapshot, replayed), 1 + len(restated)
    names = {kind: f"{id}_{day}_{kind}.csv" for kind in evening.tables}
    contents = {kind: _content(table, revision) for kind, table in evening.tables.items()}
    published_at = max(restated, default=first.position)
    updated = _updated(snapshot.at(published_at), replayed, evening) if published_at < head.position else []
    definition = index.version_on(day).definition
    manifest = Manifest(
        index=id,
        name=definition.name,
        family=definition.family,
        administrator=definition.administrator,
        isin=definition.isin,
        identifiers=definition.identifiers,
        currency=definition.currency,
        date=day,
        back_tested=day < (definition.live_date or dt.date.min),
        opening_date=evening.next_day,
        position=head.position,
        head=head.hash,
        revision=revision,
        corrections=list(restated.values()),
        updated=[names[kind] for kind in updated],
        notes=evening.notes,
        files={
            names[kind]: Listed(hashlib.sha256(content).hexdigest(), len(content), len(evening.tables[kind].rows))
            for kind, content in contents.items()
        },
    )
    text = msgspec.json.format(msgspec.json.encode(manifest)) + b"\n"
    return FileSet(manifest, {**{names[kind]: content for kind, content in contents.items()}, manifest.file_name: text})


def _content(table: Table, revision: int) -> bytes:
    """Each level has its own revision. The rows of the other files get that of the set."""
    if "revision" not in table.columns:
        table = Table((*table.columns, "revision"), [(*row, revision) for row in table.rows])
    return csv_text(table).encode()


def _updated(earlier: Snapshot, replayed: ReplayedDay, evening: Evening) -> list[str]:
    try:
        before = Evening(earlier, replayed).tables
    except StoppedError:
        return []  # No files could be made then.
    return [kind for kind, table in evening.tables.items() if table != before[kind]]
