"""The quick view of every index, against the full one."""

import pytest

from indexledger.adapters.application.queries.governance import overview, status
from tests.support.ledgers import hedged_pair, price, raw_sql, two_shares, upload


@pytest.mark.slow
def test_the_overview_says_what_status_says_at_every_position(ledger, clock):
    clock.set("2024-01-05T20:00Z")
    base, *_ = hedged_pair(ledger)
    two_shares(ledger, "OPEN", close=False)
    clock.set("2024-01-08T20:00Z")
    base.record("holidays", upload("date,calendar,status\n2024-01-09,TARGET2,closed"))
    base.record("prices", upload("date,AAA,BBB\n2024-01-08,105,52"))
    base.record("fx", upload("date,pair,spot\n2024-01-08,EURUSD,1.25"))
    base.close()
    base.propose("prices", price("2024-01-05", "AAA", 100), reason="Wrong").approve(by="approver")
    base.propose("prices", price("2024-01-08", "AAA", 101), reason="Wrong")
    assert [one.state for one in overview.overview(ledger._app.snapshot())][:3] == [
        "up to date",
        "new inputs",
        "up to date",
    ]
    clock.set("2024-01-10T20:00Z")
    base.record("prices", upload("date,AAA\n2024-01-10,105"))
    same = ("index", "name", "last_close", "level", "change_percent", "late_since")
    for position in (*range(1, ledger.position), None):
        snapshot = ledger._app.snapshot(position)
        lines, full = overview.overview(snapshot), status.status(snapshot)
        assert [[getattr(one, name) for name in same] for one in lines] == [
            [getattr(one, name) for name in same] for one in full
        ], position
    assert [(one.index, one.state, one.proposals) for one in lines] == [
        ("BASE", "new inputs", ["BASE-C2"]), ("HEDGE", "late", []), ("LESS", "late", []), ("OPEN", "late", []),
    ]  # fmt: skip


def test_a_damaged_index_is_named_and_hides_no_other(ledger, location):
    two_shares(ledger, "ONE"), two_shares(ledger, "TWO")
    with raw_sql(location, triggers=False) as execute:
        execute("UPDATE ledger_events SET hash = 'x' WHERE originator_id = 'ONE' AND topic = 'levels-published.v1'")
    damaged, whole = overview.overview(ledger._app.snapshot())
    assert (damaged.state, damaged.level, str(whole.level)) == ("unreadable", None, "1040.00")
    assert "was altered" in damaged.waiting[0]
