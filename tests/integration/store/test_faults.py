"""A failing disk or database ends in recovery or a clear error, never in a false success."""

import os
import resource
import shutil
import signal
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import event

from indexledger import Ledger, StorageError
from tests.support.ledgers import command_line, levels_of, price, raw_sql, two_shares, upload
from tests.support.markets import csv_of
from tests.support.processes import start

LARGE = csv_of("date,instrument,price", [("2024-01-08", f"N{n}", n * n) for n in range(1, 30_000)])


@pytest.fixture
def file(tmp_path):
    with Ledger.open(tmp_path / "ledger.db", create=True) as ledger:
        two_shares(ledger)
    return tmp_path / "ledger.db"


@contextmanager
def before(ledger, statement, action):
    def listen(connection, _, sent, *__):
        if sent.startswith(statement):
            action(connection)

    event.listen(ledger._app.database.engine, "before_cursor_execute", listen)
    yield
    event.remove(ledger._app.database.engine, "before_cursor_execute", listen)


@pytest.mark.slow
def test_a_full_database_is_reported_and_nothing_is_recorded(file):
    def leave_no_room(connection):
        connection.connection.execute("PRAGMA max_page_count = 1")

    with Ledger.open(file) as ledger:
        with before(ledger, "BEGIN", leave_no_room), pytest.raises(StorageError, match="the disk is full"):
            ledger.index("TWO").record("prices", upload(LARGE))
        assert ledger.verify().position == 4
        assert ledger.index("TWO").record("prices", upload(LARGE)).position == 5


def with_little_disk(*words):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))
    return command_line(*words, status=None)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["import TWO prices {}/large.csv", "backup {}/out"])
def test_a_write_that_the_disk_refuses_is_reported_and_leaves_nothing(file, tmp_path, command):
    (tmp_path / "large.csv").write_text(LARGE)
    result = start(with_little_disk, *command.format(tmp_path).split(), "--ledger", file)()
    assert (result.status, "disk" in result.err, result.out) == (1, True, "")
    assert command_line("verify", "--ledger", file, "--format", "json").json["position"] == 4
    assert sorted(path.name for path in tmp_path.iterdir()) == ["large.csv", "ledger.db"]


def test_a_failed_commit_is_reported(ledger, location):
    index = two_shares(ledger, close=False)

    def lose_the_transaction(connection):
        if "://" in location:
            with raw_sql(location) as execute:
                execute(
                    "SELECT pg_terminate_backend(?, 5000)", connection.connection.driver_connection.info.backend_pid
                )
        else:
            connection.connection.execute("ROLLBACK")

    with before(ledger, "COMMIT", lose_the_transaction), pytest.raises(StorageError):
        index.close()
    assert levels_of(index) == []
    assert len(index.close().levels.rows) == 4


@pytest.mark.parametrize("statement", ["INSERT INTO ledger_commits", "COMMIT"])
def test_postgresql_restarted_mid_command_is_an_error_and_the_command_can_run_again(own_postgres_server, statement):
    def restart(_):
        own_postgres_server.stop()
        own_postgres_server.start()

    with Ledger.open(own_postgres_server.new_database(), create=True) as ledger:
        index = two_shares(ledger, close=False)
        with before(ledger, statement, restart), pytest.raises(StorageError, match="safe to run the command again"):
            index.close()
        assert ledger.verify().position == 3
        assert len(index.close().levels.rows) == 4


def test_a_commit_waits_for_the_disk_whatever_the_servers_default(postgres_server):
    with raw_sql(url := postgres_server.new_database()) as execute:
        execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET synchronous_commit = off")
    with Ledger.open(url, create=True) as ledger, ledger._app.database.writing() as connection:
        assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"


@pytest.mark.slow
def test_damage_anywhere_in_the_file_is_reported_or_changes_no_answer(file, tmp_path):
    intact, levels, reported = file.read_bytes(), command_line("levels", "TWO", "--ledger", file).out, 0
    damaged = [intact[: len(intact) // 2]]
    damaged += [intact[: end - 400] + b"\xa5" * 400 + intact[end:] for end in range(16_384, len(intact) + 1, 16_384)]
    damaged += [intact[:start] + bytes(100) + intact[start + 100 :] for start in range(0, len(intact), 16_384)]
    for number, content in enumerate(damaged):
        (copy := tmp_path / f"{number}.db").write_bytes(content)
        verified, read = (
            command_line(*words, "--ledger", copy, status=None) for words in (["verify"], ["levels", "TWO"])
        )
        assert read.out == levels or (read.status == verified.status == 1 and "Error: " in read.err), number
        reported += verified.status
    assert reported > 5


def without_root(folder, *commands):
    """Root may write to any file. A first run loads the modules, which another user may not be able to read."""
    if os.geteuid() == 0:
        for number, words in enumerate(commands):
            command_line(*words, "--ledger", shutil.copy(folder / "ledger.db", folder / f"{number}.db"), status=None)
        os.setuid(65534)
    return [command_line(*words, "--ledger", folder / "ledger.db", status=None) for words in commands]


@pytest.mark.slow
def test_an_auditor_can_read_and_verify_a_read_only_file(file):
    with tempfile.TemporaryDirectory() as name:
        Path(shutil.copy(file, folder := Path(name))).chmod(0o444)
        folder.chmod(0o555)
        commands = (["verify"], ["levels", "TWO", "--as-of", "2025-01-01T00:00Z"], ["explain", "TWO", "2024-01-03"])
        *reads, write = start(without_root, folder, *commands, ["close", "TWO", "--through", "2024-01-08"])()
    assert [read.status for read in reads] == [0, 1, 0]
    assert "did not exist yet" in reads[1].err
    assert (write.status, "is read-only" in write.err) == (1, True)


def test_an_auditor_can_read_verify_and_export_with_a_read_only_role(postgres_server, clock, tmp_path):
    with (
        Ledger.open(url := postgres_server.new_database(), create=True, clock=clock) as ledger,
        raw_sql(url) as execute,
    ):
        two_shares(ledger)
        execute("CREATE ROLE auditor LOGIN")
        execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor")
    with Ledger.open(url.replace("postgres@", "auditor@")) as ledger:
        assert ledger.verify(as_of="2025-06-03").position == 4
        ledger.index("TWO").export(tmp_path / "package.zip")
        with pytest.raises(StorageError, match="permission denied"):
            ledger.index("TWO").record("prices", price("2024-01-08", "AAA", 1))
