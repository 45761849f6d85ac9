"""What `verify` may say of a seal. TWO's events 5 to 8 are the prices of position 3, and 9 the levels of position 4."""

import io

import pytest

from indexledger import Ledger, keygen, verify_package
from tests.support.forging import rewrite
from tests.support.ledgers import price, raw_sql, two_shares

EXTENDS = "The record extends the seal of position 4."


@pytest.fixture
def location(tmp_path):
    """A seal does not depend on the database."""
    return str(tmp_path / "ledger.db")


@pytest.fixture
def key(tmp_path):
    return keygen(tmp_path / "key").private_key


@pytest.fixture
def seal(ledger, key, tmp_path):
    two_shares(ledger)
    return ledger.seal(tmp_path / "seal.json", key=key).file


@pytest.mark.parametrize("indices", [None, "TWO"])
def test_a_seal_is_not_confirmed_beyond_the_events_that_were_checked(ledger, seal, indices):
    assert EXTENDS in ledger.verify(indices, seal=seal).remarks
    found = ledger.verify(indices, seal=seal, as_of=3, check=False)
    assert found.problems == ["The ledger was checked up to position 3, before the seal's 4."]


def test_an_edited_record_is_not_said_to_extend_its_seal(ledger, location, seal):
    with raw_sql(location, triggers=False) as execute:
        execute("UPDATE ledger_events SET state = x'00' WHERE originator_version = 6")
    found = ledger.verify(seal=seal, check=False)
    assert (found.ok, EXTENDS in found.remarks) == (False, False)


def test_an_altered_original_file_is_named(ledger, location, seal):
    with raw_sql(location, triggers=False) as execute:
        execute("UPDATE ledger_documents SET content = (SELECT min(content) FROM ledger_documents)")
    (finding,) = ledger.verify(check=False).findings()
    assert finding.endswith(".csv, which is missing or altered.")


def test_a_package_that_is_older_than_the_seal_is_told_so(ledger, key, tmp_path):
    package = two_shares(ledger).export(tmp_path / "p.zip").file
    ledger.index("TWO").record("prices", price("2024-01-08", "AAA", 105))
    found = verify_package(package, seal=ledger.seal(tmp_path / "seal.json", key=key).file, check=False)
    assert "TWO was cut short" in found.problems[0]
    assert "The seal is later than the package" in found.remarks[-1]


@pytest.mark.parametrize("mistake", ["seal.json", "ledger.db", "unpacked"])
def test_a_file_in_the_place_of_a_package_is_explained(seal, cli, tmp_path, mistake):
    (tmp_path / "unpacked").mkdir()
    assert "Give a ledger with --ledger, and a seal with --seal" in cli("verify", mistake, status=1).err


def without_intraday(source, folder):
    """A package of TWO that is whole in itself, from a copy of the ledger that lost the intraday stream."""
    with Ledger.open(source) as ledger:
        ledger.backup(folder / "copy.db")
    with raw_sql(folder / "copy.db", triggers=False) as execute:
        execute("DELETE FROM ledger_events WHERE originator_id = 'TWO/intraday'")
        execute("DELETE FROM ledger_commits WHERE stream = 'TWO/intraday'")
    with Ledger.open(folder / "copy.db") as copy:
        return copy.index("TWO").export(folder / "less.zip").file


def test_a_package_cannot_leave_out_intraday_levels_that_were_sealed(ledger, location, key, tmp_path):
    index = two_shares(ledger, settings={"intraday.opens": "09:00:00", "intraday.closes": "17:30:00"})
    index.live(io.BytesIO(b"time,instrument,price\n2024-01-08T09:00:01Z,AAA,105\n"))
    seal, package = ledger.seal(tmp_path / "seal.json", key=key).file, without_intraday(location, tmp_path)
    assert verify_package(package).ok
    assert "TWO/intraday was cut short" in verify_package(package, seal=seal, check=False).problems[0]


def test_an_event_that_was_slipped_in_before_the_seal_is_named(ledger, location, key, tmp_path):
    index = two_shares(ledger)
    ledger.add_user("auditor", "auditor")
    seal = ledger.seal(tmp_path / "seal.json", key=key).file
    index.file("review", "Filed at position 6, after the seal of position 5")
    rewrite(location, "TWO", b'"position":6', b'"position":5')
    with raw_sql(location, triggers=False) as execute:
        execute("UPDATE ledger_commits SET position = 5 WHERE position = 6")
    assert "TWO event 10 was backdated" in ledger.verify(seal=seal, check=False).problems[0]
