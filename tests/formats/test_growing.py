"""A release refuses what it does not know, and raises a ledger's format no sooner than it must."""

import pytest

from indexledger import Ledger, UnsupportedError
from indexledger.domain.index.formats import LEDGER_FORMAT
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.support import forging
from tests.support.ledgers import price, raw_sql, two_shares, upload

RATE = '{"kind":"rates","origin":1,"first":"2020-01-02","last":"2020-01-02","facts":[{"date":"2020-01-02",%s}]}'
ACTION = RATE.replace("rates", "actions").replace('"date"', '"ex_date"')
NEWER = {
    "topic": lambda at: forging.append(at, "TWO", "weather-recorded.v1", "{}"),
    "version of a topic": lambda at: forging.append(at, "TWO", "record-filed.v2", "{}"),
    "field of a fact that no close reads": lambda at: forging.append(
        at, "TWO", "rates-recorded.v1", RATE % '"name":"R","rate":1,"tenor":3', "2020-01-02"
    ),
    "type of action": lambda at: forging.append(
        at, "TWO", "actions-recorded.v1", ACTION % '"instrument":"AAA","type":"buy_back"', "2020-01-02"
    ),
    "field of an event": lambda at: forging.rewrite(at, "TWO", b'"how":', b'"vendor_id":7,"how":'),
    "field of a member list": lambda at: forging.rewrite(at, "TWO", b'"weights":{', b'"cap":1,"weights":{'),
    "key of a definition": lambda at: forging.rewrite(at, "TWO", b'"decimals":', b'"colour":1,"decimals":'),
    "setting of a method": lambda at: forging.rewrite(at, "TWO", b'"method":{', b'"method":{"colour":1,'),
}


@pytest.mark.slow
@pytest.mark.parametrize("what", NEWER)
def test_a_stream_with_something_unknown_cannot_be_verified_and_takes_no_write(ledger, location, what):
    index, other = two_shares(ledger), two_shares(ledger, "OTHER", close=False)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    NEWER[what](location)
    position = ledger.position
    writes = (
        index.close,
        lambda: index.record("prices", price("2024-01-09", "AAA", 104)),
        lambda: index.file("review", "Held"),
        lambda: index.terminate("2024-02-01", reason="Enough"),
    )
    for write in writes:
        with pytest.raises(UnsupportedError, match="newer release is needed"):
            write()
    assert ledger.position == position
    assert {one.stream: one.status for one in ledger.verify(check=False).verdicts} == {
        "OTHER": "ok",
        "TWO": "cannot verify",
    }
    assert len(other.close().levels.rows) == 4


def format_of(path):
    with raw_sql(path) as execute:
        return int(execute("SELECT value FROM ledger_meta WHERE key = 'format'")[0][0])


@pytest.mark.slow
def test_reading_leaves_a_ledger_byte_for_byte(tmp_path):
    before = (path := unpacked(FOLDERS[0], tmp_path)).read_bytes()
    with Ledger.open(path) as ledger:
        ledger.verify()
        ledger.status()
        ledger.index("BASE").explain("2024-01-04")
        ledger.backup(tmp_path / "backup.db")
    assert path.read_bytes() == before
    assert format_of(tmp_path / "backup.db") == 1


@pytest.mark.parametrize(
    "write",
    [
        lambda index: index.file("audit", "Held"),
        lambda index: index.file("complaint", "Late", about="operator"),
        lambda index: index.amend(settings={"decimals": 3}, effective="2030-01-02", reason="Finer"),
        lambda index: index.decide("rebalance", "2024-01-10", reason="Urgent"),
        lambda index: index.record("instruments", upload("instrument,sector\nNEW,Banks")),
        lambda index: index.record("history", upload("date,level\n2020-01-02,100")),
    ],
)
def test_the_first_write_that_needs_the_newer_format_raises_it(tmp_path, write):
    with Ledger.open(path := unpacked(FOLDERS[0], tmp_path)) as ledger:
        index = ledger.index("BASE")
        index.record("prices", price("2024-01-09", "AAA", 201))
        index.file("review", "Held again")
        assert format_of(path) == 1
        write(index)
        assert format_of(path) == LEDGER_FORMAT == 2


def test_a_write_is_refused_once_a_newer_release_has_raised_the_format(ledger, location):
    index = two_shares(ledger)
    with raw_sql(location) as execute:
        execute("UPDATE ledger_meta SET value = '99' WHERE key = 'format'")
    with pytest.raises(UnsupportedError, match="format 99"):
        index.file("review", "Held")
