"""Reading a part of a stream, with each event held against the next one's record of its hash."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from indexledger.adapters.application.ledger_view import Snapshot, damaged
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event


def events_between(snapshot: Snapshot, id: str, first: int, last: int) -> list[Event[Body]]:
    """From one version to another, both included, whatever the snapshot's position."""
    events = [hash_chain.decode(id, link) for link in snapshot.recorder.links(id, after=first - 1, last=last)]
    if len(events) != last - first + 1:
        raise damaged(id)
    _require_linked(snapshot, id, events)
    return events


def events_of_facts(snapshot: Snapshot, id: str, since: dt.date, until: dt.date) -> list[Event[Body]]:
    """Those that a `Book` from `since` is made of, without the prices after `until`."""
    if since == dt.date.min:
        snapshot.require_whole(id)
    head = snapshot.version(id)
    links = snapshot.recorder.links_of_facts(id, since, until, last=head)
    events = [hash_chain.decode(id, link) for link in links]
    _require_linked(snapshot, id, events)
    hashes = {event.version: event.hash for event in events}
    unread = [version + 1 for version in hashes if version < head and version + 1 not in hashes]
    following = snapshot.recorder.links_numbered(id, unread)
    if len(following) != len(unread):
        raise damaged(id)
    for version, topic, state, digest, _ in following:
        # Some are large, and only this one field is wanted.
        is_linked = f'"previous":"{hashes[version - 1]}"'.encode() in state
        if not is_linked or hash_chain.link_hash(id, version, topic, state) != digest:
            raise damaged(id)
    return events


def _require_linked(snapshot: Snapshot, id: str, events: Sequence[Event[Body]]) -> None:
    head = snapshot.head(id)
    if head is not None and events and events[-1].version == head.version and events[-1].hash != head.hash:
        raise damaged(id)
    if any(later.version == one.version + 1 and later.previous != one.hash for one, later in pairwise(events)):
        raise damaged(id)
