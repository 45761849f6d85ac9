"""The three ways to say when."""

import pytest

from indexledger import InvalidInputError, NotFoundError, RefusedError, StorageError, verify_package
from tests.support.ledgers import levels_of, price, two_shares, upload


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


def test_a_clock_that_steps_back_changes_no_answer_that_was_given(index, clock):
    asked = index.levels(as_of="2025-06-04T12:00Z").attrs["position"]
    clock.set("2025-06-04T09:00Z")
    with pytest.raises(StorageError, match="has answered as of 2025-06-04T12:00"):
        index.record("prices", price("2024-01-08", "AAA", 1))
    clock.set("2025-06-04T12:00Z")
    index.record("prices", price("2024-01-08", "AAA", 1))
    assert index.levels(as_of="2025-06-04T12:00Z").attrs["position"] == asked


def test_a_write_by_a_clock_years_ahead_has_a_recorded_way_on(ledger, index, clock, tmp_path):
    other, sound = two_shares(ledger, "OTHER"), ledger.position
    with pytest.raises(RefusedError, match="not ahead"):
        ledger.reset_clock(reason="Nothing")
    clock.set("2034-01-01T00:00Z")
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,106,52"))
    clock.set("2025-06-06T10:00Z")
    with pytest.raises(StorageError, match="reset-clock"):
        index.close()
    before = index.levels(as_of="2025-06-06T09:00Z").attrs["position"]

    reset = ledger.reset_clock(reason="The time server failed")
    assert (before, reset.first_position, reset.last_position) == (sound, sound + 1, sound + 1)
    clock.advance(hours=1)
    assert index.close().levels.rows[0][1] == 1050
    other.file("review", "Held")
    assert index.log()["recorded_at"].iloc[-1].startswith("2025-06-06T11:00")
    clock.set("2035-01-01T00:00Z")
    times = ("2025-06-06T09:00Z", "2025-06-06T10:30Z", "2034-06-01T00:00Z")
    assert [index.levels(as_of=time).attrs["position"] for time in times] == [sound, reset.position, ledger.position]
    ledger.verify()
    index.export(tmp_path / "package.zip")
    verify_package(tmp_path / "package.zip")


def test_an_index_in_another_timezone_changes_no_earlier_date(ledger, index, clock):
    clock.set("2025-06-05T13:00Z")  # The 6th in Auckland.
    position = index.record("prices", price("2024-01-08", "AAA", 1)).position
    clock.advance(days=3)
    ledger.create(template="equity-weights", id="LIMA", timezone="America/Lima")
    assert ledger.publications(as_of="2025-06-05").attrs["position"] == position - 1
