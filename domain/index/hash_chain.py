"""Events as stored bytes, and the hash that chains each to the one before it."""

import datetime as dt
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec

from indexledger.domain.errors import StorageError, UnsupportedError, is_from_a_newer_release, newer_release_needed
from indexledger.domain.facts.encoding import ENCODER
from indexledger.domain.facts.kinds import KINDS, Price
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event, access, governance, inputs, intraday, publications
from indexledger.domain.index.events.price_columns import decode_around_columns

GENESIS = "0" * 64

_BODIES: tuple[type[Body], ...] = (
    *governance.BODIES,
    *inputs.BODIES,
    *publications.BODIES,
    *intraday.BODIES,
    *access.BODIES,
    e.ClockReset,
)
TOPICS: dict[str, type[Body]] = {
    **{e.facts_topic(kind): e.FactsRecorded for kind in KINDS if kind != Price.kind},
    **{body.TOPIC: body for body in _BODIES},
}


class Link(NamedTuple):
    """One stored event of a stream. `needed_until` is a lookup key that follows from the event."""

    version: int
    topic: str
    state: bytes
    hash: str
    needed_until: str | None


class Commit(NamedTuple):
    """A stream's head after one command. It follows from the events, and shows if the last of them are gone."""

    stream: str
    position: int
    recorded_at: str
    version: int
    hash: str


def link_hash(stream: str, version: int, topic: str, state: bytes) -> str:
    digest = sha256(f"{stream}\n{version}\n{topic}\n".encode())
    digest.update(state)
    return digest.hexdigest()


def lookup_key(needed_until: dt.date | None) -> str | None:
    return None if needed_until is None else needed_until.isoformat()


def encode(event: Event[Body]) -> Link:
    state = ENCODER.encode(msgspec.structs.replace(event, hash=""))
    topic = event.data.topic
    digest = event.hash or link_hash(event.stream, event.version, topic, state)
    return Link(event.version, topic, state, digest, lookup_key(event.data.needed_until))


def decode(stream: str, link: Link) -> Event[Body]:
    """Every read checks the event's own hash. Only `verify` checks the chain."""
    version, topic, state, digest, _ = link
    if link_hash(stream, version, topic, state) != digest:
        raise StorageError(f"{stream} event {version} ({topic}) was altered: its bytes do not have its hash.")
    try:
        decoder, is_prices = _decoder(topic), topic == e.PricesRecorded.TOPIC
        event: Event[Body] = decode_around_columns(decoder, state) if is_prices else decoder.decode(state)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        if is_from_a_newer_release(error):
            raise newer_release_needed(f"{stream} event {version} ({topic})", error) from None
        raise StorageError(f"{stream} event {version} ({topic}) cannot be read: {error}.") from None
    msgspec.structs.force_setattr(event, "hash", digest)
    return event


@cache
def _decoder(topic: str) -> msgspec.json.Decoder[Any]:
    if topic not in TOPICS:
        raise UnsupportedError(f"This release does not know the topic {topic!r}. A newer release is needed.")
    return msgspec.json.Decoder(Event[TOPICS[topic]])  # type: ignore[valid-type]
