"""Forged links of the two-share index. Events 4 to 8 are one import, at position 3, and event 9 has the levels."""

import pytest

from indexledger import CheckFailedError
from tests.support.forging import append, findings, rehash, rewrite
from tests.support.ledgers import raw_sql, two_shares

BACKWARDS = "has a position or time that runs backwards"


@pytest.fixture(autouse=True)
def _index(ledger):
    two_shares(ledger)


@pytest.mark.parametrize(
    ("version", "old", "new", "finding"),
    [
        (9, b"00.000003Z", b"00.000001Z", BACKWARDS),
        (9, b"00.000003Z", b"00.000002Z", BACKWARDS),
        (9, b'"position":4', b'"position":2', BACKWARDS),
        (9, b'"position":4', b'"position":3', BACKWARDS),
        (9, b"00.000003Z", b"00.000003", "has a time with no zone"),
        (6, b"00.000002Z", b"00.000002", "has a time with no zone"),
        (6, b'"stream":"TWO"', b'"stream":"OWT"', "says that it is OWT event 6"),
        (6, b'"origin":4', b'"origin":"four"', "cannot be read"),
        (6, b'"date":"2024-01-03"', b'"date":"2024-01-09"', "its lookup date does not follow from it"),
    ],
)
def test_one_odd_event_is_the_only_finding(ledger, location, version, old, new, finding):
    rewrite(location, "TWO", old, new, only=version)
    (line,) = findings(ledger).splitlines()
    assert line.startswith(f"TWO event {version} ")
    assert finding in line


def test_an_edit_with_a_new_hash_breaks_the_next_link(ledger, location):
    rehash(location, "TWO", 6, b'"operator"', b'"somebody"')
    assert "event 7 (prices-recorded.v1) does not hold the hash of event 6" in findings(ledger)


def test_the_first_event_follows_nothing(ledger, location):
    rehash(location, "TWO", 1, b"0" * 64, b"1" * 64)
    assert "event 1 (index-created.v1) does not hold the hash of event 0" in findings(ledger)


def test_an_edit_of_the_last_event_with_a_new_hash_differs_from_the_commit_log(ledger, location):
    rehash(location, "TWO", 9, b'"operator"', b'"somebody"')
    assert findings(ledger) == "TWO event 9 (levels-published.v1) is not what position 4 committed."


def test_a_commit_with_no_event_is_named(ledger, location):
    with raw_sql(location) as execute:
        execute("INSERT INTO ledger_commits SELECT stream, 5, recorded_at, version, hash FROM ledger_commits "
                "WHERE position = 4")  # fmt: skip
    assert findings(ledger) == "The commit log of TWO holds a position that none of its events has."


@pytest.mark.parametrize(("first", "last", "excused"), [(4, 4, True), (2, 3, False), (5, 5, False), (4, 5, False)])
def test_time_goes_back_only_at_a_reset_that_covers_the_positions_before_it(ledger, location, first, last, excused):
    append(location, "TWO", "clock-reset.v1", f'{{"first_position":{first},"last_position":{last},"reason":"Ahead"}}')
    rewrite(location, "TWO", b"00.000004Z", b"00.000001Z", only=10)
    assert (BACKWARDS in " ".join(ledger.verify(check=False).findings())) is not excused


def test_a_close_that_leaves_out_a_calculation_day_is_named(ledger, location):
    for part in (b'"2024-01-03",', b"1010.00,", b"1010.0,"):
        rewrite(location, "TWO", part, b"", only=9)
    assert "publishes 2024-01-04, but the next calculation day was 2024-01-03" in findings(ledger)


def test_a_ledger_with_a_broken_link_is_not_exported(ledger, location, tmp_path):
    rehash(location, "TWO", 6, b'"operator"', b'"somebody"')
    with pytest.raises(CheckFailedError, match="does not hold the hash of event 6"):
        ledger.index("TWO").export(tmp_path / "two.zip")
    assert not (tmp_path / "two.zip").exists()
