"""Many people and jobs at once."""

import datetime as dt
import threading
import time

import pytest
from sqlalchemy import event

from indexledger import Ledger, RefusedError
from tests.support.ledgers import levels_of, price, two_shares, upload
from tests.support.markets import weekdays
from tests.support.processes import context, start

DAYS = weekdays("2024-01-08", "2024-01-23")


def evening_job(location, number, barrier):
    """Each job has a price and an index of its own, and all of them feed and close the shared one."""
    with Ledger.open(location, by=f"job {number}") as ledger:
        own, shared = two_shares(ledger, f"OWN{number}"), ledger.index("TWO")
        published = []
        for day in DAYS:
            barrier.wait(120)
            shared.record("prices", price(day, f"JOB{number}", 1))
            for index in (shared, own):
                index.record("prices", upload(f"date,AAA,BBB\n{day},{100 + day.day},52"))
                published += [(index.id, row[0]) for row in index.close().levels.rows]
        return published


@pytest.mark.slow
def test_eight_processes_lose_and_double_nothing_and_a_readers_now_stands(location):
    with Ledger.open(location, create=True) as ledger, context.Manager() as manager:
        shared, barrier = two_shares(ledger), manager.Barrier(9)
        jobs = [start(evening_job, location, number, barrier) for number in range(8)]
        answers = {}
        # The reader starts each day with the jobs, so that it asks during the writes however it is scheduled.
        for _ in DAYS:
            barrier.wait(120)
            for _ in range(10):
                now = dt.datetime.now(dt.UTC)
                answers[now] = shared.levels(as_of=now).attrs["position"]
        published = [one for job in jobs for one in job()]

        assert len(published) == len(set(published)) == 9 * len(DAYS)
        assert levels_of(shared)[4:] == [f"{5 * (100 + day.day) + 520}.00" for day in DAYS]
        assert len(shared.log(kind="prices-recorded")) == 4 + len(DAYS) * (8 + 1)
        assert set(ledger.publications()["revision"]) == {1}
        assert {now: shared.levels(as_of=now).attrs["position"] for now in answers} == answers
        assert len(set(answers.values())) > 5
        ledger.verify()


def approval(location, name, barrier):
    with Ledger.open(location, by=name) as ledger:
        correction = ledger.correction("TWO-C1")
        barrier.wait()
        try:
            return correction.approve().status
        except RefusedError as refusal:
            return refusal.message[:27]


@pytest.mark.slow
def test_of_two_simultaneous_approvals_one_wins(ledger, location):
    index = two_shares(ledger)
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong")
    with context.Manager() as manager:
        barrier = manager.Barrier(2)
        results = [start(approval, location, name, barrier) for name in ("first", "second")]
        assert sorted(result() for result in results) == ["TWO-C1 was already approved", "approved"]
    assert list(index.levels()["revision"]) == [1, 2, 1, 1]


@pytest.mark.slow
def test_a_reader_waits_for_a_writer_that_has_its_time_but_has_not_committed(location):
    with Ledger.open(location, create=True) as writer, Ledger.open(location) as reader:
        index, stamped = two_shares(writer, close=False), threading.Event()

        @event.listens_for(writer._app.database.engine, "before_cursor_execute")
        def dawdle(_, __, statement, *___):
            if statement == "COMMIT":
                stamped.set()
                time.sleep(0.5)

        closing = threading.Thread(target=index.close)
        closing.start()
        stamped.wait()
        assert len(levels_of(reader.index("TWO"), as_of=dt.datetime.now(dt.UTC))) == 4
        closing.join()


@pytest.mark.slow
def test_a_backup_is_whole_while_others_write(location, tmp_path):
    with Ledger.open(location, create=True) as ledger:
        index = two_shares(ledger)
        days = weekdays("2024-01-08", "2024-02-09")
        index.record("prices", upload("date,AAA,BBB" + "".join(f"\n{day},104,52" for day in days)))
        writer = threading.Thread(target=lambda: [index.close(day) for day in days])
        writer.start()
        backups = [ledger.backup(tmp_path / f"{number}.db") for number in range(4)]
        writer.join()
        assert len(levels_of(index)) == 4 + len(days)
        for backup in backups:
            with Ledger.open(backup.ledger) as copy:
                assert copy.verify().position == backup.position
                assert copy.publications().equals(ledger.publications(as_of=backup.position))
