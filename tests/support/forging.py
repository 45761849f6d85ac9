"""Changing a stored record, as someone with full rights to the database could."""

import json
from hashlib import sha256

from tests.support.ledgers import raw_sql


def rewrite(location, stream, old, new, *, first=1):
    """Replace bytes from event `first` on, and mend every hash and the commit log, so that the chain is consistent."""
    with raw_sql(location, triggers=False) as execute:
        query = "SELECT originator_version, topic, state FROM ledger_events WHERE originator_id = ? ORDER BY 1"
        previous = "0" * 64
        for version, topic, stored in execute(query, stream):
            state = bytes(stored).replace(json.loads(bytes(stored))["previous"].encode(), previous.encode(), 1)
            state = state.replace(old, new) if version >= first else state
            previous = sha256(f"{stream}\n{version}\n{topic}\n".encode() + state).hexdigest()
            where = "originator_id = ? AND originator_version = ?"
            execute(f"UPDATE ledger_events SET state = ?, hash = ? WHERE {where}", state, previous, stream, version)
            execute("UPDATE ledger_commits SET hash = ? WHERE stream = ? AND version = ?", previous, stream, version)
