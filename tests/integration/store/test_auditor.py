"""An auditor who may only read a SQLite file is never told of tampering that is a writer at work."""

import os
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest

from indexledger import Ledger
from indexledger.adapters.store.databases.read_only import ReadOnlyConnection
from tests.support.ledgers import command_line, price, two_shares
from tests.support.processes import start

SUM = "SELECT sum(pause(value)) FROM numbers"


def write(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.executescript(statement)


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """A reader of 200 ones on as many pages. In the middle of its first sum, a writer makes them all twos."""
    write(
        path := tmp_path / "numbers.db",
        "PRAGMA journal_mode = WAL; CREATE TABLE numbers (value, filler);"
        + "INSERT INTO numbers VALUES (1, zeroblob(3000));" * 200,
    )
    rows_read = iter(range(10_000))

    def pause(value):
        if next(rows_read) == 100:
            write(path, "UPDATE numbers SET value = 2")
        return value

    def connect(*arguments, really=sqlite3.connect, **options):
        (connection := really(*arguments, **options)).create_function("pause", 1, pause)
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect)
    with closing(ReadOnlyConnection(path)) as reader:
        yield reader


def test_a_statement_that_a_writer_tore_is_run_again(interrupted):
    assert interrupted.run(SUM, ())[1] == [(400,)]


def test_a_transaction_that_a_writer_tore_fails_and_says_so(interrupted):
    interrupted.run("BEGIN", ())
    with pytest.raises(sqlite3.OperationalError, match="Try again"):
        interrupted.run(SUM, ())


def audit(folder, runs):
    """A first run loads the modules, which another user may not be able to read."""
    command_line("verify", "--ledger", folder / "ledger.db")
    os.setuid(65534)
    (folder / "signals" / "started").touch()
    results = [command_line("verify", "--ledger", folder / "ledger.db", status=None) for _ in range(runs)]
    (folder / "signals" / "done").touch()
    return [result.out + result.err for result in results if result.status]


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users")
def test_an_auditor_verifies_while_a_writer_comes_and_goes():
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        (signals := folder / "signals").mkdir()
        signals.chmod(0o777)
        with Ledger.open(folder / "ledger.db", create=True) as ledger:
            two_shares(ledger)
        failures = start(audit, folder, int(os.environ.get("INDEXLEDGER_TEST_AUDITS", 25)))
        writes, deadline = 0, time.monotonic() + 600
        while not (signals / "done").exists() and time.monotonic() < deadline:
            if (signals / "started").exists():
                with Ledger.open(folder / "ledger.db") as ledger:
                    ledger.index("TWO").record("prices", price("2024-01-08", f"N{(writes := writes + 1)}", 1))
            time.sleep(0.03)
        assert (failures(), writes > 0) == ([], True)
