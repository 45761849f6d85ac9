"""The places where a ledger can be: in memory, behind a pooler, on one of several hosts."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from sqlalchemy import event

from indexledger import Ledger, LedgerError, RefusedError, StorageError, keygen
from indexledger.adapters.files import is_network_path, new_file
from tests.conftest import unavailable
from tests.support import postgres
from tests.support.ledgers import command_line, levels_of, price, raw_sql, two_shares

LEVELS = ["1000.00", "1010.00", "1020.00", "1040.00"]


def lives_a_life(location):
    with Ledger.open(location, create=True, by="Opérateur") as ledger:
        indices = [two_shares(ledger, id, name="Größe") for id in ("ONE", "TWO", "THREE")]
        assert [levels_of(index) for index in indices] == [LEVELS] * 3
        assert ledger.verify().ok


@pytest.fixture
def closed_port():
    """Ours, and nothing listens on it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_a_ledger_in_memory_leaves_no_file_and_shares_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Ledger.open(":memory:") as one, Ledger.open(":memory:") as other:
        assert levels_of(two_shares(one)) == LEVELS
        assert (one.verify().position, other.verify().position) == (4, 0)
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(StorageError, match="gone now that it is closed"):
        one.verify()


def test_threads_share_a_ledger_in_memory():
    def work(number):
        index.record("prices", price("2024-01-08", f"N{number}", 1))
        return ledger.verify().ok

    with Ledger.open(":memory:") as ledger, ThreadPoolExecutor(6) as pool:
        index = two_shares(ledger)
        assert all(pool.map(work, range(18)))
        assert ledger.verify().position == 4 + 18


def test_a_ledger_in_memory_outlives_a_failed_command_and_a_backup(tmp_path):
    def fail(_, statement, *__):
        if str(statement).startswith("INSERT INTO ledger_commits"):
            raise KeyboardInterrupt

    with Ledger.open(":memory:") as ledger:
        index = two_shares(ledger, close=False)
        event.listen(ledger._app.database.engine, "after_execute", fail)
        with pytest.raises(KeyboardInterrupt):
            index.close()
        ledger.backup(tmp_path / "backup.db")
        assert (ledger.verify().position, levels_of(index)) == (3, [])
        with pytest.raises(RefusedError, match="gone at once"):
            ledger.backup(":memory:")
    assert command_line("verify", "--ledger", tmp_path / "backup.db", "--format", "json").json["position"] == 3


@pytest.mark.slow
def test_postgresql_behind_a_pooler_in_transaction_mode(postgres_server):
    if postgres.PGBOUNCER is None:
        unavailable("PgBouncer")
    with postgres_server.pooler() as port:
        url = postgres_server.new_database().replace(f":{postgres_server.port}/", f":{port}/")
        with raw_sql(url) as first, raw_sql(url) as second, raw_sql(url) as third:
            # The pool now has three sessions to rotate.
            for statement in ("BEGIN", "COMMIT"):
                for execute in (first, second, third):
                    execute(statement)
        lives_a_life(url)
        with raw_sql(url) as execute:
            assert {execute("SHOW lock_timeout")[0][0] for _ in range(4)} == {"0"}


def test_postgresql_with_no_encoding(postgres_server):
    lives_a_life(postgres_server.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0"))


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://postgres@127.0.0.1:{closed},127.0.0.1:{port}/{name}?target_session_attrs=read-write",
        "postgresql+psycopg://postgres@/{name}?host=127.0.0.1:{closed}&host=127.0.0.1:{port}",
        "host=127.0.0.1,127.0.0.1 port={closed},{port} user=postgres dbname={name}",
    ],
)
def test_postgresql_on_the_second_of_two_hosts(postgres_server, closed_port, form):
    name = (url := postgres_server.new_database()).rpartition("/")[2]
    with Ledger.open(form.format(closed=closed_port, port=postgres_server.port, name=name), create=True) as ledger:
        two_shares(ledger, close=False)
    assert command_line("verify", "--ledger", url, "--format", "json").json["position"] == 3


@pytest.mark.parametrize(
    "form",
    [
        "host=127.0.0.1 port={0} dbname=x password=sesame",
        "password='open sesame' host=127.0.0.1 port={0}",
        "host=127.0.0.1 port={0} password=open sesame",
        "Host=127.0.0.1;Port={0};Password=sesame",
        "host=127.0.0.1;port={0};password=sesame",
        "postgresql://user:sesame@127.0.0.1:{0}/x",
        "postgresql://user:sesame@127.0.0.1:{0},127.0.0.1:{0}/x",
        "postgresql://user:open@sesame@127.0.0.1:{0}/x",
        "postgresql://user@127.0.0.1:{0}/x?password=sesame",
        "postgresql:/user:sesame@127.0.0.1:{0}/x",
    ],
)
def test_no_error_shows_a_password(form, closed_port, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(LedgerError) as refusal:
        Ledger.open(form.format(closed_port), create=True)
    assert "sesame" not in str(refusal.value)
    assert list(tmp_path.iterdir()) == []


def test_a_windows_network_path_is_told_from_a_local_one():
    remote = [r"\\server\share\ledger.db", "//server/share/ledger.db", r"\\?\UNC\server\share\ledger.db"]
    local = [PureWindowsPath(r"C:\ledger.db"), PureWindowsPath(r"\\?\C:\ledger.db"), PurePosixPath("//srv/ledger.db")]
    assert all(is_network_path(PureWindowsPath(path)) for path in remote)
    assert not any(map(is_network_path, local))


def test_a_new_files_folder_is_synced_once_it_has_its_name(tmp_path, monkeypatch):
    def sync(descriptor, really=os.fsync):
        if os.path.samestat(os.fstat(descriptor), tmp_path.stat()):
            seen.append({path.name for path in tmp_path.iterdir()})
        really(descriptor)

    seen = []
    monkeypatch.setattr(os, "fsync", sync)
    with Ledger.open(tmp_path / "ledger.db", create=True) as ledger:
        assert "ledger.db" in seen.pop()
        index = two_shares(ledger)
        seal = partial(ledger.seal, key=tmp_path / "key")
        for name, write in {"key": keygen, "backup.db": ledger.backup, "seal": seal, "out.zip": index.export}.items():
            write(tmp_path / name)
            assert name in seen.pop()
        with ledger._app.database.reading() as connection:
            assert connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1


def test_only_its_owner_can_read_a_private_file(tmp_path):
    with new_file(tmp_path / "key", private=True) as draft:
        draft.write_text("secret")
    assert (tmp_path / "key").stat().st_mode & 0o777 == 0o600
