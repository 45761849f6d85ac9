"""Changing a stored record, as someone with full rights to the database could."""

import datetime as dt
import json
from hashlib import sha256

import pytest

from indexledger import CheckFailedError
from indexledger.domain.moments import timestamp
from tests.support.ledgers import raw_sql


def rewrite(location, stream, old, new, only=None):
    """Replace bytes, in every event or `only` in one version, and mend every hash and the commit log."""
    with raw_sql(location, triggers=False) as execute:
        query = "SELECT originator_version, topic, state FROM ledger_events WHERE originator_id = ? ORDER BY 1"
        events, previous = execute(query, stream), "0" * 64
        assert any(old in bytes(state) for version, _, state in events if only in (None, version))
        for version, topic, stored in events:
            state = bytes(stored).replace(json.loads(bytes(stored))["previous"].encode(), previous.encode(), 1)
            state = state.replace(old, new) if only in (None, version) else state
            previous = sha256(f"{stream}\n{version}\n{topic}\n".encode() + state).hexdigest()
            where = "originator_id = ? AND originator_version = ?"
            execute(f"UPDATE ledger_events SET state = ?, hash = ? WHERE {where}", state, previous, stream, version)
            execute("UPDATE ledger_commits SET hash = ? WHERE stream = ? AND version = ?", previous, stream, version)


def append(location, stream, topic, data, needed_until=None):
    """Add an event as a command of its own, with a sound hash and commit. `data` is JSON text."""
    with raw_sql(location) as execute:
        heads = "SELECT version, hash FROM ledger_commits WHERE stream = ? ORDER BY position DESC LIMIT 1"
        [(version, previous)] = execute(heads, stream)
        [(position, last_time)] = execute("SELECT max(position), max(recorded_at) FROM ledger_commits")
        version, position = version + 1, position + 1
        time = timestamp(dt.datetime.fromisoformat(last_time) + dt.timedelta(microseconds=1))
        by = {"name": "operator", "identity": "declared", "os_user": "operator"}
        head = {"stream": stream, "version": version, "position": position, "recorded_at": time, "clock": "injected"}
        state = (json.dumps({**head, "by": by, "previous": previous})[:-1] + f',"data":{data}}}').encode()
        digest = sha256(f"{stream}\n{version}\n{topic}\n".encode() + state).hexdigest()
        columns = "originator_id, originator_version, topic, state, hash, needed_until"
        row = (stream, version, topic, state, digest, needed_until)
        execute(f"INSERT INTO ledger_events ({columns}) VALUES (?, ?, ?, ?, ?, ?)", *row)
        execute("INSERT INTO ledger_commits VALUES (?, ?, ?, ?, ?)", stream, position, time, version, digest)


def rehash(location, stream, version, old, new):
    """Replace bytes in one event and give it a new hash, but leave the next event and the commit log alone."""
    with raw_sql(location, triggers=False) as execute:
        where = "WHERE originator_id = ? AND originator_version = ?"
        [(topic, stored)] = execute(f"SELECT topic, state FROM ledger_events {where}", stream, version)
        assert old in bytes(stored)
        state = bytes(stored).replace(old, new)
        digest = sha256(f"{stream}\n{version}\n{topic}\n".encode() + state).hexdigest()
        execute(f"UPDATE ledger_events SET state = ?, hash = ? {where}", state, digest, stream, version)


def findings(ledger, **options):
    """What `verify` says of a record that must fail, one finding to a line."""
    with pytest.raises(CheckFailedError) as failure:
        ledger.verify(**options)
    return "\n".join(failure.value.problems)
