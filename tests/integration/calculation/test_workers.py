"""`close --all` and `verify` over local processes, and over a real local Dask cluster."""

import os
import signal
import threading

import pytest
from distributed import Client, LocalCluster

from indexledger import Ledger
from tests.support.ledgers import command_line, hedged_pair, levels_of, price, raw_sql, two_shares


def evening(ledger):
    hedged_pair(ledger, close=False)
    two_shares(ledger, "BAD", close=False).record("prices", price("2024-01-05", "AAA", 1))


def require_closed_once(ledger, done):
    assert [failure.index for failure in done.failed] == ["BAD"]
    assert "stops at 2024-01-05" in done.failed[0].message
    assert len(levels_of(ledger.index("LESS"))) == 4
    assert len(ledger.publications()) == 3 * 4


@pytest.mark.slow
def test_local_workers_close_in_order_and_name_each_failure(ledger):
    evening(ledger)
    require_closed_once(ledger, ledger.close_all(workers=2, check=False))
    assert ledger.verify(workers=2) == ledger.verify()


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, silence_logs=50) as started:
        yield started


def test_a_dask_cluster_closes_and_verifies_a_postgresql_ledger(cluster, postgres_server):
    with Ledger.open(url := postgres_server.new_database(), create=True) as ledger:
        evening(ledger)
        for _ in range(2):
            require_closed_once(ledger, ledger.close_all(scheduler=cluster.scheduler_address, check=False))
    assert "all 12 levels" in command_line("verify", "--ledger", url, "--scheduler", cluster.scheduler_address).err


@pytest.mark.slow
def test_the_task_of_a_killed_dask_worker_runs_again(cluster, postgres_server):
    with Ledger.open(url := postgres_server.new_database(), create=True) as ledger, Client(cluster) as client:
        evening(ledger)
        results, doomed = [], set(client.run(os.getpid).values())
        closing = threading.Thread(
            target=lambda: results.append(ledger.close_all(scheduler=cluster.scheduler_address, check=False))
        )
        # While the table is held, the worker that closes BASE waits in the middle of its transaction.
        with raw_sql(url) as execute:
            execute("BEGIN")
            execute("LOCK TABLE ledger_commits IN EXCLUSIVE MODE")
            closing.start()
            while closing.is_alive() and not execute("SELECT 1 FROM pg_locks WHERE NOT granted"):
                closing.join(0.05)
            assert closing.is_alive()
            for pid in doomed:
                os.kill(pid, signal.SIGKILL)
        closing.join()
        client.wait_for_workers(2, timeout=60)
        assert doomed.isdisjoint(client.run(os.getpid).values())
        require_closed_once(ledger, results[0])
        ledger.verify()
