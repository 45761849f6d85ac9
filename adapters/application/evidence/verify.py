"""Verifying a ledger's streams. Nothing here trusts saved state."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from msgspec.structs import replace

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.collector import seldom_collected
from indexledger.adapters.store import checkpoints, commit_log, documents
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, DocumentErased, Event
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import Link
from indexledger.domain.index.intraday_session import index_of
from indexledger.projections.history.rungs import Place
from indexledger.projections.verification.levels import Streams
from indexledger.projections.verification.saved_rungs import SavedRungs
from indexledger.projections.verification.verdicts import Verdict, verdict_on


def with_one_feed(snapshot: Snapshot) -> Streams:
    """For a run over many indices, all of which may have copied from the feed."""
    feed = cache(partial(snapshot.events, FEED))
    return lambda stream: feed() if stream == FEED else snapshot.events(stream)


def indices_to_verify(snapshot: Snapshot, ids: str | Sequence[str]) -> list[str]:
    """The name of a stream stands for itself, even if its events are too damaged to say that it is an index."""
    names = [name.strip() for word in ([ids] if isinstance(ids, str) else ids) for name in word.split(",")]
    found: list[str] = []
    for name in names or [""]:
        is_stream = snapshot.head(name) is not None or name in snapshot.recorder.streams()
        found += [name] if is_stream else snapshot.resolve(name)
    return found


def streams_to_verify(snapshot: Snapshot, ids: Collection[str] | None) -> list[str]:
    """Those in the events as well as those in the commit log, so that neither can hide one."""
    with snapshot.database.reading() as connection:
        logged = commit_log.streams(connection, position=snapshot.position)
        stored = snapshot.recorder.streams() if ids is None or not set(ids).issubset(logged) else []
        unlogged = set(stored) - set(commit_log.streams(connection)) if stored else set()
    streams = sorted({*logged, *unlogged})
    if absent := [id for id in ids or () if id not in streams]:
        raise snapshot.unknown_index(absent[0])
    return [stream for stream in streams if ids is None or index_of(stream) in ids]


@seldom_collected()
def verify_stream(
    snapshot: Snapshot,
    stream: str,
    checked: set[str] | None = None,
    streams: Streams | None = None,
    on_demand: Sequence[Event[Body]] | None = None,
) -> Verdict:
    """`checked` gathers the documents found intact, so that one run unpacks a file once however many indices it fed."""
    found = set() if checked is None else checked
    with snapshot.database.reading() as connection:
        log = commit_log.of_stream(connection, stream, snapshot.position)
        rungs = {Place(*place): content for place, content in checkpoints.get_all(connection, stream).items()}
    lookup_keys: list[tuple[str, str | None]] = []

    def links() -> Iterator[Link]:
        for link in _links_known(snapshot, stream, log[-1].version if log else 0):
            lookup_keys.append((link.topic, link.needed_until))
            yield link

    def intact(hashes: Collection[str]) -> set[str]:
        with snapshot.database.reading() as connection:
            found.update(digest for digest, _ in documents.fetch(connection, set(hashes) - found))
            found.update(documents.withheld(connection, set(hashes) - found))
        return found if found.issuperset(hashes) else found | erased_since(snapshot, stream)

    # Unpacking, hashing and arithmetic on arrays release the interpreter's lock, so they run beside the replay.
    with ThreadPoolExecutor(1) as pool:
        verdict = verdict_on(
            stream,
            links(),
            log,
            streams or snapshot.events,
            lambda hashes: pool.submit(intact, hashes).result,
            SavedRungs(SOFTWARE, rungs),
            lambda work: pool.submit(work).result,
            on_demand,
        )
    if verdict.status == "ok" and not snapshot.recorder.lookups_find(stream, lookup_keys):
        problem = f"The events of {stream} are intact, but a database index has lost some. Copy the ledger to mend it."
        return replace(verdict, status="failed", problems=[problem])
    return verdict


def _links_known(snapshot: Snapshot, stream: str, head: int) -> Iterator[Link]:
    """Those up to the `head` that the commit log has for the snapshot, and any that no later command wrote."""
    yield from snapshot.recorder.each_link(stream, last=head)
    if beyond := snapshot.recorder.links(stream, after=head):
        # The log is read after the links, so it covers all of them, even while others write.
        with snapshot.database.reading() as connection:
            newest = commit_log.head(connection, stream)
        yield from (link for link in beyond if newest is None or link.version > newest.version)


def erased_since(snapshot: Snapshot, stream: str) -> set[str]:
    """An erasure is the one later event that an earlier position has to know of."""
    links: list[Link] = snapshot.recorder.links_of_topics(
        stream, [DocumentErased.TOPIC], after=snapshot.version(stream), last=commit_log.NEWEST
    )
    bodies = (hash_chain.decode(stream, link).data for link in links)
    return {body.sha256 for body in bodies if isinstance(body, DocumentErased)}
