"""`verify` against a record that was changed behind the product's back. Events 5 to 8 are prices, and 9 the levels."""

from unittest.mock import Mock

import pytest

from indexledger import Ledger, StorageError, UnsupportedError, keygen
from indexledger.projections.verification import reading_ahead
from tests.support.forging import findings, rewrite
from tests.support.ledgers import hedged_pair, price, raw_sql, two_shares, upload

EVENT = "originator_version ="


def edit(location, version, old, new):
    with raw_sql(location, triggers=False) as execute:
        ((state,),) = execute(f"SELECT state FROM ledger_events WHERE {EVENT} ?", version)
        assert old in bytes(state)
        execute(f"UPDATE ledger_events SET state = ? WHERE {EVENT} ?", bytes(state).replace(old, new), version)


@pytest.mark.parametrize("table", ["ledger_events", "ledger_commits"])
def test_triggers_refuse_to_change_the_record(ledger, location, table):
    two_shares(ledger)
    emptying = f"TRUNCATE {table}" if "://" in location else f"REPLACE INTO {table} SELECT * FROM {table}"
    for statement in (f"UPDATE {table} SET hash = 'x'", f"DELETE FROM {table}", emptying):
        with raw_sql(location) as execute, pytest.raises(Exception, match="append-only"):
            execute(statement)


def test_an_edited_digit_is_named_and_no_read_uses_it(ledger, location):
    index = two_shares(ledger)
    edit(location, 6, b"[102,", b"[103,")
    assert "TWO event 6 (prices-recorded.v1) was altered" in findings(ledger)
    with pytest.raises(StorageError, match="event 6"):
        index.levels(view="recalculated")


def test_an_edited_digit_in_the_last_event_is_named(ledger, location):
    two_shares(ledger, close=False)
    edit(location, 8, b"[104,", b"[105,")
    assert "TWO event 8 (prices-recorded.v1) was altered" in findings(ledger)


@pytest.mark.parametrize(
    ("statements", "finding"),
    [
        ([f"DELETE FROM ledger_events WHERE {EVENT} 6"], "event 6 is missing"),
        ([f"DELETE FROM ledger_events WHERE {EVENT} 9"], "TWO event 9 is missing"),
        (["DELETE FROM ledger_events"], "TWO event 1 is missing"),
        (
            [f"UPDATE ledger_events SET {EVENT} {new} WHERE {EVENT} {old}" for old, new in ((6, 99), (7, 6), (99, 7))],
            "event 6 (prices-recorded.v1) was altered: its bytes do not have its hash. It was written as TWO event 7",
        ),
        (
            [
                "INSERT INTO ledger_events (originator_id, originator_version, topic, state, hash, needed_until) "
                f"SELECT originator_id, 10, topic, state, hash, needed_until FROM ledger_events WHERE {EVENT} 6"
            ],
            "TWO event 10 (prices-recorded.v1)",
        ),
        ([f"UPDATE ledger_events SET needed_until = NULL WHERE {EVENT} 6"], "event 6 (prices-recorded.v1) was altered"),
        (["DELETE FROM ledger_documents"], "names prices.csv, which is missing or altered"),
    ],
    ids=["removed", "cut", "emptied", "reordered", "inserted", "hidden", "file lost"],
)
def test_a_change_of_rows_is_named(ledger, location, statements, finding):
    two_shares(ledger).verify()
    with raw_sql(location, triggers=False) as execute:
        for statement in statements:
            execute(statement)
    assert finding in findings(ledger)


def test_a_wrong_level_in_a_consistent_chain_is_named(ledger, location):
    two_shares(ledger)
    rewrite(location, "TWO", b"1010.00", b"1010.01")
    assert "TWO event 9 (levels-published.v1) has 1010.01 (1010.0) for 2024-01-03" in findings(ledger)


def test_a_revision_with_no_second_person_is_named(ledger, location):
    two_shares(ledger).propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
    rewrite(location, "TWO", b'"approver"', b'"Operator"')
    assert "has no second person" in findings(ledger)


def test_a_copy_that_is_not_from_its_source_is_named(ledger, location):
    hedged_pair(ledger)
    rewrite(location, "BASE", b"prices.csv", b"others.csv")
    assert "is not copied from an event that BASE has" in findings(ledger)


def test_an_unknown_method_version_cannot_be_verified_which_is_no_mismatch(ledger, location):
    two_shares(ledger)
    rewrite(location, "TWO", b'"equity","version":2', b'"equity","version":9')
    assert ledger.verify(check=False).verdicts[0].status == "cannot verify"


def test_a_newer_format_is_refused(ledger, location):
    with raw_sql(location) as execute:
        execute("UPDATE ledger_meta SET value = '99' WHERE key = 'format'")
    with pytest.raises(UnsupportedError, match="has format 99, and this release reads up to 2"):
        Ledger.open(location)


@pytest.fixture
def sealed(ledger, tmp_path):
    two_shares(ledger)
    keys = keygen(tmp_path / "key")
    return {"seal": ledger.seal(tmp_path / "seal", key=keys.private_key).file, "public_key": keys.public_key}


def test_a_ledger_that_has_grown_extends_its_seal(ledger, sealed):
    two_shares(ledger, "MORE")
    ledger.index("TWO").close("2024-01-08")
    assert "The record extends the seal of position 4." in ledger.verify(**sealed).remarks


def test_only_a_seal_shows_a_consistent_rewrite(ledger, location, sealed):
    rewrite(location, "TWO", b'"operator"', b'"somebody"')
    assert ledger.verify().ok
    assert "TWO was rewritten: event 9" in findings(ledger, **sealed)


def test_only_a_seal_shows_a_clean_cut(ledger, location, sealed):
    with raw_sql(location, triggers=False) as execute:
        execute(f"DELETE FROM ledger_events WHERE {EVENT} 9")
        execute("DELETE FROM ledger_commits WHERE version = 9")
    assert ledger.verify().ok
    assert "TWO was cut short: the seal holds its event 9" in findings(ledger, **sealed)


def test_a_seal_needs_the_right_key_and_its_own_content(ledger, sealed, tmp_path):
    assert "not by the public key given" in findings(
        ledger, **sealed | {"public_key": keygen(tmp_path / "k").public_key}
    )
    (tmp_path / "seal").write_text((tmp_path / "seal").read_text().replace('"version": 9', '"version": 8'))
    assert "does not match its signature" in findings(ledger, **sealed)


def test_a_private_key_is_for_its_owner_only(tmp_path):
    keygen(tmp_path / "key")
    assert (tmp_path / "key").stat().st_mode & 0o777 == 0o600


def test_a_copy_keeps_positions_users_and_seals(ledger, sealed, postgres_server, tmp_path):
    ledger.add_user("auditor", "auditor")
    ledger.copy(url := postgres_server.new_database())
    with Ledger.open(url) as copy:
        copy.backup(tmp_path / "backup.db")
        copy.index("TWO").close("2024-01-08")
        assert copy.verify(**sealed).position == ledger.position + 1
    with Ledger.open(tmp_path / "backup.db") as backup:
        assert backup.index("TWO").log().equals(ledger.index("TWO").log())
        assert backup.users().equals(ledger.users())


def test_prices_that_verify_reads_ahead_give_the_levels_of_the_close(tmp_path, monkeypatch):
    """The third day's prices have too many digits to be read in bulk, and the first day's are corrected."""
    monkeypatch.setattr(reading_ahead, "_BATCH_BYTES", 2_000)
    monkeypatch.setattr(reading_ahead, "floats_in", spy := Mock(wraps=reading_ahead.floats_in))
    names, location = [f"S{number}" for number in range(200)], tmp_path / "ledger.db"
    closes = {"02": "100.25", "03": "101.5", "04": "102.12345678901234", "05": "103.75", "08": "104.125"}
    rows = [",".join([f"2024-01-{day}", *[close] * len(names)]) for day, close in closes.items()]
    with Ledger.open(location, create=True) as ledger:
        index = ledger.create(template="equity-weights", id="WIDE", start_date="2024-01-02")
        index.record("members", upload("date,instrument\n" + "\n".join(f"2024-01-02,{name}" for name in names)))
        index.record("prices", upload("\n".join([",".join(["date", *names]), *rows])))
        index.close()
        index.propose("prices", price("2024-01-02", "S7", 99), reason="Wrong").approve(by="approver")
        assert ledger.verify().ok
        assert spy.call_count == 3
        rewrite(location, "WIDE", b"[104.125,", b"[104.126,")
        assert "for 2024-01-08, but its facts give" in findings(ledger)


def test_a_restatement_that_was_approved_and_never_published_is_named(ledger, location):
    index = two_shares(ledger)
    for day, value in (("2024-01-03", 104), ("2024-01-04", 106)):
        index.propose("prices", price(day, "AAA", value), reason="Wrong").approve(
            by="approver", outcome="forward", reason=day
        )
    assert ledger.verify().ok
    rewrite(location, "TWO", b'"outcome":"forward"', b'"outcome":"restate"')
    assert [line[-43:] for line in findings(ledger).splitlines()] == [
        "the level of 2024-01-03 was left as it was.",
        "the level of 2024-01-04 was left as it was.",
    ]


def test_a_restatement_that_leaves_out_a_day_is_named(ledger, location):
    wrong = upload("date,instrument,price\n2024-01-03,AAA,104\n2024-01-04,AAA,106")
    two_shares(ledger).propose("prices", wrong, reason="Wrong").approve(by="approver")
    both = b'["2024-01-03","2024-01-04"],"levels":[1020.00,1040.00],"unrounded":[1020.0,1040.0]'
    rewrite(location, "TWO", both, b'["2024-01-04"],"levels":[1040.00],"unrounded":[1040.0]')
    assert "approves a restatement, but the level of 2024-01-03 was left as it was" in findings(ledger)
