"""Changing a stored record, as someone with full rights to the database could."""

import json
from hashlib import sha256

from tests.support.ledgers import raw_sql


def rewrite(location, stream, old, new):
    """Replace bytes, and mend every hash and the commit log, so that the chain is consistent."""
    with raw_sql(location, triggers=False) as execute:
        query = "SELECT originator_version, topic, state FROM ledger_events WHERE originator_id = ? ORDER BY 1"
        events, previous = execute(query, stream), "0" * 64
        assert any(old in bytes(state) for *_, state in events)
        for version, topic, stored in events:
            state = bytes(stored).replace(json.loads(bytes(stored))["previous"].encode(), previous.encode(), 1)
            state = state.replace(old, new)
            previous = sha256(f"{stream}\n{version}\n{topic}\n".encode() + state).hexdigest()
            where = "originator_id = ? AND originator_version = ?"
            execute(f"UPDATE ledger_events SET state = ?, hash = ? WHERE {where}", state, previous, stream, version)
            execute("UPDATE ledger_commits SET hash = ? WHERE stream = ? AND version = ?", previous, stream, version)
