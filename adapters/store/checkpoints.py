"""Where a calculation resumes from. Any of it can be thrown away.

A rung is one row, named `INDEX/DAY/VERSION`. Release 1 kept one row under the index's own id, which is never read.
"""

import datetime as dt
import re
from collections.abc import Collection, Mapping
from hashlib import sha256

from sqlalchemy import Connection, bindparam, select

from indexledger.adapters.store.schema import saved_states

Place = tuple[dt.date, int]

_DIGEST_BYTES = 32
_NAME = re.compile(r".*/(\d{4}-\d\d-\d\d)/([1-9]\d{0,17})")
_name = saved_states.c.stream
_of_index = (_name >= bindparam("first")) & (_name <= bindparam("last"))
_NAMES = select(_name).where(_of_index)
_ALL = select(_name, saved_states.c.content).where(_of_index)
_ONE = select(saved_states.c.content).where(_name == bindparam("name"))
_DROP = saved_states.delete().where(_name.in_(bindparam("names", expanding=True)))


def places(connection: Connection, index: str) -> list[Place]:
    return [place for name in connection.scalars(_NAMES, _range(index)) if (place := _place(name))]


def get(connection: Connection, index: str, place: Place) -> bytes | None:
    """A damaged rung counts as none."""
    return _intact(connection.scalar(_ONE, {"name": _name_of(index, place)}))


def get_all(connection: Connection, index: str) -> dict[Place, bytes]:
    rows = ((_place(name), _intact(stored)) for name, stored in connection.execute(_ALL, _range(index)))
    return {place: content for place, content in rows if place and content is not None}


def replace(connection: Connection, index: str, new: Mapping[Place, bytes], dropped: Collection[Place]) -> None:
    connection.execute(_DROP, {"names": [index, *(_name_of(index, place) for place in (*dropped, *new))]})
    rows = [{"stream": _name_of(index, at), "content": sha256(rung).digest() + rung} for at, rung in new.items()]
    if rows:
        connection.execute(saved_states.insert(), rows)


def drop_all(connection: Connection) -> None:
    connection.execute(saved_states.delete())


def _range(index: str) -> dict[str, str]:
    return {"first": f"{index}/", "last": f"{index}/~"}


def _name_of(index: str, place: Place) -> str:
    return f"{index}/{place[0]}/{place[1]}"


def _place(name: str) -> Place | None:
    found = _NAME.fullmatch(name)
    try:
        return (dt.date.fromisoformat(found[1]), int(found[2])) if found else None
    except ValueError:
        return None


def _intact(stored: object) -> bytes | None:
    if not isinstance(stored, bytes) or sha256(stored[_DIGEST_BYTES:]).digest() != stored[:_DIGEST_BYTES]:
        return None
    return stored[_DIGEST_BYTES:]
