"""A test that takes `location`, `ledger` or `cli` runs twice: on a SQLite file and on PostgreSQL."""

import os

import pytest

from indexledger import Ledger
from tests.support import postgres
from tests.support.ledgers import Clock, command_line


def unavailable(what):
    """CI sets INDEXLEDGER_TEST_ALL, so that nothing is skipped there unnoticed."""
    (pytest.fail if os.environ.get("INDEXLEDGER_TEST_ALL") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in ("INDEXLEDGER_URL", "INDEXLEDGER_USER"):
        monkeypatch.delenv(name, raising=False)


def started_postgres(**options):
    if (folder := postgres.binaries()) is None:
        unavailable("PostgreSQL")
    server = postgres.Server(folder, **options)
    yield server
    server.remove()


@pytest.fixture(scope="session")
def postgres_server():
    yield from started_postgres(fsync=False)


@pytest.fixture
def own_postgres_server():
    """For a test that crashes it. Unlike the shared one, it writes through to the disk."""
    yield from started_postgres()


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """Where a new ledger can be made."""
    if request.param == "sqlite":
        return str(tmp_path / "ledger.db")
    return request.getfixturevalue("postgres_server").emptied_database()


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def ledger(location, clock):
    with Ledger.open(location, create=True, by="operator", clock=clock) as opened:
        yield opened


@pytest.fixture
def cli(location, tmp_path, monkeypatch):
    """The command line on the same ledger, with the test's own folder as the current one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INDEXLEDGER_URL", location)
    monkeypatch.setenv("INDEXLEDGER_USER", "operator")
    return command_line


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out PostgreSQL, the browser and other slow tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


def is_slow(item):
    on_postgres = "postgres" in item.name or "postgres_server" in item.fixturenames
    return on_postgres or "e2e" in item.path.parts or item.get_closest_marker("slow") is not None
