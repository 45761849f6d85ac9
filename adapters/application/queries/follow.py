"""Following the notification log, for a projection of one's own."""

import datetime as dt
import json
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from indexledger.adapters.application.application import App
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.index.hash_chain import TOPICS
from indexledger.domain.results import Result
from indexledger.domain.suggestions import suggestion


class LoggedEvent(Result, frozen=True):
    """`id` rises through the whole ledger. `data` is the stored JSON of docs/format.md, with fractions as decimals."""

    id: int
    stream: str
    version: int
    position: int
    recorded_at: dt.datetime
    by: str
    topic: str
    data: dict[str, Any]
    hash: str


def follow(app: App, after: int, topics: Sequence[str]) -> Iterator[LoggedEvent]:
    """It ends with the last command that was whole when it began. Each event is checked against its hash."""
    if unknown := [topic for topic in topics if topic not in TOPICS]:
        raise InvalidInputError(f"There is no topic '{unknown[0]}'. {suggestion(unknown[0], TOPICS)}")
    return _pages(app, after, app.recorder.max_notification_id() or 0, topics)


def _pages(app: App, after: int, last: int, topics: Sequence[str]) -> Iterator[LoggedEvent]:
    while page := app.notification_log.select(after + 1, app.log_section_size, last, topics):
        for stored in page:
            event = app.mapper.to_domain_event(stored)
            data = json.loads(stored.state, parse_float=Decimal)["data"]
            place = (event.stream, event.version, event.position, event.recorded_at)
            yield LoggedEvent(stored.id, *place, event.by.name, stored.topic, data, event.hash)
        after = page[-1].id
