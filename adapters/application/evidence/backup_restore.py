"""Whole ledgers and packages: backup, copy, restore, and verifying a package."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from sqlalchemy import Connection

from indexledger.adapters.application.application import App
from indexledger.adapters.exports import signatures
from indexledger.adapters.exports.package.check import check_package
from indexledger.adapters.exports.package.reader import open_package
from indexledger.adapters.exports.seals import given_seal, seal_problems
from indexledger.adapters.files import PathLike
from indexledger.adapters.store import commit_log, documents, schema
from indexledger.adapters.store.databases.new_ledgers import copy_tables, new_ledger
from indexledger.domain.errors import RefusedError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.results import Result
from indexledger.projections.verification.chain import commits_of
from indexledger.projections.verification.verdicts import Verification, kept_documents

_OLDER_THAN_THE_SEAL = "The seal is later than the package. If the package was exported before it, use an earlier seal."


class Copied(Result, frozen=True):
    ledger: str
    streams: int
    position: int


def copy(app: App, location: PathLike) -> Copied:
    """Into a new SQLite file or an empty PostgreSQL database, while others go on writing."""
    with app.database.frozen() as source, new_ledger(location) as (target, name):
        copy_tables(source, target)
        last = commit_log.latest(target)
        return Copied(name, len(commit_log.streams(target)), last.position if last else 0)


def verify_package(
    path: PathLike,
    public_key: PathLike | None = None,
    seal: PathLike | None = None,
    time_stamp_root: PathLike | None = None,
) -> Verification:
    trusted = None if public_key is None else signatures.public_key(public_key)
    judged = given_seal(seal, trusted, time_stamp_root)
    with open_package(path) as package:
        found = check_package(package, trusted)
        if judged is None or not found.ok:
            return found
        sealed, problems, remarks = judged
        streams, links = package.manifest.streams, lru_cache(maxsize=1)(package.links)
        if sealed.streams.keys().isdisjoint(streams):
            problems.append("The seal covers none of the package's streams.")

        def link_at(stream: str, version: int) -> Sequence[Link]:
            return links(stream)[version - 1 : version] if stream in streams else []

        # Format 1 has no intraday levels of the indices that the exported one is built on.
        due = sealed.streams_of(streams if package.manifest.format > 1 else [package.manifest.index])
        if missing := list(seal_problems(sealed, {*streams, *due}, link_at)):
            problems += missing
            remarks += [_OLDER_THAN_THE_SEAL] if found.position < sealed.position else []
    remarks += [] if problems else [f"The package extends the seal of position {sealed.position}."]
    return Verification.of(found.verdicts, found.position, problems, [*found.remarks, *remarks])


def restore(path: PathLike, location: PathLike, public_key: PathLike | None = None) -> Copied:
    """Into a new ledger, and only if the package verifies. Positions and times are kept."""
    trusted = None if public_key is None else signatures.public_key(public_key)
    with open_package(path) as package, new_ledger(location) as (connection, name):
        manifest = package.manifest
        if manifest.person is not None:
            raise RefusedError(f"{path} is the extract for one person. It has no events to make a ledger of.")
        found = check_package(package, trusted).checked()
        named = _restore_streams(connection, {stream: package.links(stream) for stream in manifest.streams})
        for member, about in manifest.files.items():
            if member.startswith("documents/"):
                documents.put(connection, {about.sha256: documents.pack(package.read(member))})
                named.discard(about.sha256)
        documents.put(connection, dict.fromkeys(named, documents.WITHHELD))
        return Copied(name, len(manifest.streams), found.position)


def _restore_streams(connection: Connection, streams: Mapping[str, Sequence[Link]]) -> set[str]:
    """In the order of their positions, which the notification log follows. Gives the documents that they name."""
    columns = ("originator_version", "topic", "state", "hash", "needed_until")
    rows: list[tuple[int, dict[str, object]]] = []
    named: set[str] = set()
    for stream, links in streams.items():
        events = [hash_chain.decode(stream, link) for link in links]
        for event, link in zip(events, links, strict=True):
            rows.append((event.position, {"originator_id": stream, **dict(zip(columns, link, strict=True))}))
        commit_log.append(connection, list(commits_of(events)))
        named |= kept_documents(events).keys()
    connection.execute(schema.events.insert(), [row for _, row in sorted(rows, key=lambda row: row[0])])
    return named
