"""Whole ledgers and packages: backup, copy, restore, and verifying a package."""

from msgspec import Struct

from indexledger.adapters.application.application import App
from indexledger.adapters.application.evidence.seal import read_seal, seal_problems
from indexledger.adapters.exports import signatures
from indexledger.adapters.exports.package_check import check_package
from indexledger.adapters.exports.package_reader import open_package
from indexledger.adapters.files import PathLike
from indexledger.adapters.store import commit_log, documents, schema
from indexledger.adapters.store.new_ledgers import copy_tables, new_ledger
from indexledger.domain.index import hash_chain
from indexledger.projections.verification.chain import commits_of
from indexledger.projections.verification.verdicts import Verification


class Copied(Struct, frozen=True):
    ledger: str
    streams: int
    position: int


def copy(app: App, location: PathLike) -> Copied:
    """Into a new SQLite file or an empty PostgreSQL database, while others go on writing."""
    with app.database.frozen() as source, new_ledger(location) as (target, name):
        copy_tables(source, target)
        last = commit_log.latest(target)
        return Copied(name, len(commit_log.streams(target)), last.position if last else 0)


def verify_package(path: PathLike, public_key: PathLike | None = None, seal: PathLike | None = None) -> Verification:
    trusted = None if public_key is None else signatures.public_key(public_key)
    with open_package(path) as package:
        found, streams = check_package(package, trusted)
    if seal is None or not found.ok:
        return found
    sealed, problems, remarks = read_seal(seal, trusted)
    problems += seal_problems(sealed, streams, lambda stream, version: streams[stream][version - 1 : version])
    return Verification.of(found.verdicts, found.position, problems, [*found.remarks, *remarks])


def restore(path: PathLike, location: PathLike, public_key: PathLike | None = None) -> Copied:
    """Into a new ledger, and only if the package verifies. Positions and times are kept."""
    trusted = None if public_key is None else signatures.public_key(public_key)
    with open_package(path) as package, new_ledger(location) as (connection, name):
        found, streams = check_package(package, trusted)
        found.checked()
        for stream, links in streams.items():
            columns = ("originator_version", "topic", "state", "hash", "needed_until")
            rows = [{"originator_id": stream, **dict(zip(columns, link, strict=True))} for link in links]
            connection.execute(schema.events.insert(), rows)
            commit_log.append(connection, list(commits_of([hash_chain.decode(stream, link) for link in links])))
        for member, about in package.manifest.files.items():
            if member.startswith("documents/"):
                documents.put(connection, {about.sha256: documents.pack(package.read(member))})
        return Copied(name, len(streams), found.position)
