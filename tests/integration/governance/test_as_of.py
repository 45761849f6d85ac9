"""The three ways to say when."""

import pytest

from indexledger import InvalidInputError, NotFoundError, StorageError
from tests.support.ledgers import levels_of, price, two_shares


@pytest.fixture
def index(ledger, clock):
    """Closed on 3 June at 11:00 UTC, and it is now two days later."""
    index = two_shares(ledger, close=False, timezone="Pacific/Auckland")
    clock.set("2025-06-03T11:00Z")
    index.close()
    clock.advance(days=2)
    return index


@pytest.mark.parametrize(
    ("when", "count"),
    [("2025-06-03T10:00-04:00", 4), ("2025-06-03T11:00Z", 4), ("2025-06-03T12:59:59+02:00", 0), (3, 0), (4, 4),
     ("4", 4), ("2025-06-03", 4), ("2025-06-05", 4)],
)  # fmt: skip
def test_a_time_a_position_or_a_date_finds_what_was_known(index, when, count):
    assert len(levels_of(index, as_of=when)) == count


def test_a_date_ends_in_the_timezone_of_the_index(index, clock):
    clock.set("2025-06-04T13:00Z")
    position = index.record("prices", price("2024-01-08", "AAA", 1)).position
    assert index.levels(as_of="2025-06-04").attrs["position"] == position - 1


def test_each_commands_time_and_position_give_the_same_answer(index):
    for event in index.log().itertuples():
        assert index.levels(as_of=event.recorded_at).attrs["position"] == event.position


@pytest.mark.parametrize(
    ("when", "cause"),
    [("2025-06-03T10:00", "has no zone"), ("2025-06-07", "future"), (99, "future"), (-1, "negative"),
     ("soon", "is not")],
)  # fmt: skip
def test_a_moment_with_no_lasting_answer_is_refused(index, when, cause):
    with pytest.raises(InvalidInputError, match=cause):
        index.levels(as_of=when)


def test_an_index_is_not_found_before_it_was_created(index):
    with pytest.raises(NotFoundError, match="did not exist yet"):
        index.levels(as_of="2020-01-01")


def test_a_clock_that_steps_back_is_refused_and_a_small_step_is_absorbed(ledger, index, clock):
    clock.set("2025-06-03T10:00Z")
    with pytest.raises(StorageError, match="Set the clock"):
        index.record("prices", price("2024-01-08", "AAA", 1))
    clock.set("2025-06-03T10:59:59Z")
    index.record("prices", price("2024-01-08", "AAA", 1))
    assert index.log()["recorded_at"].is_monotonic_increasing
    ledger.verify()


def test_an_event_says_that_its_clock_was_injected(index):
    assert '"clock": "injected"' in index.event(1)
