"""How far a close goes, when it stops, and that saved state never shows."""

import json
import random

import pandas as pd
import pytest

from indexledger import CheckFailedError, InvalidInputError, RefusedError, StoppedError
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, hedged_pair, levels_of, price, raw_sql, two_shares, upload

each_method = pytest.mark.parametrize("method", GENERATORS)


def test_a_close_waits_for_all_inputs_unless_told_how_far_to_go(ledger):
    index = two_shares(ledger)
    index.record("prices", price("2024-01-08", "AAA", 106))
    assert (index.close().levels.rows, index.status().missing[0][:10]) == ([], "2024-01-08")
    closed = index.close("2024-01-08")
    assert closed.levels.rows[0][1] == 5 * 106 + 10 * 52
    assert [(note.type, note.subject) for note in closed.notes] == [("fallback", "BBB")]


def test_a_close_that_waits_for_one_member_waits_again_when_it_is_repeated(ledger):
    index = two_shares(ledger, close=False)
    days = pd.bdate_range("2024-01-08", periods=70)
    index.record("prices", pd.DataFrame({"AAA": 104}, days.rename("date")))
    assert len(index.close().levels.rows) == 4
    assert (index.close().levels.rows, index.status().missing[0][:10]) == ([], "2024-01-08")


def test_the_indices_of_a_close_go_by_either_name(ledger):
    for id in ("ONE", "TWO", "THREE"):
        two_shares(ledger, id, close=False)
    closed = [*ledger.close_all(indices="ONE").closed, *ledger.close_all(only="TWO").closed]
    assert [one.index for one in closed] == ["ONE", "TWO"]
    with pytest.raises(InvalidInputError, match="Name the indices once"):
        ledger.close_all(indices="ONE", only="TWO")


def test_a_future_day_is_never_published(ledger, clock):
    clock.set("2024-01-04T12:00Z")
    index = two_shares(ledger)
    assert len(levels_of(index)) == 3
    with pytest.raises(RefusedError, match="2024-01-05 is in the future"):
        index.close("2024-01-05")


def test_pence_then_pounds_stops_the_close_until_it_is_accepted(ledger):
    index = two_shares(ledger)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,1.04,52"))
    before = ledger.position
    with pytest.raises(StoppedError, match="stops at 2024-01-08"):
        index.close()
    assert ledger.position == before
    index.close(accept="It did collapse")
    assert "It did collapse" in index.log(kind="move")["summary"].item()


def test_the_recorded_calendars_grow_as_the_years_pass(ledger, clock):
    index = two_shares(ledger, calendar=["TARGET2"])
    clock.set("2027-06-02T12:00Z")
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    index.close()
    assert len(index.log(kind="calendar")) == 2
    index.verify()


def test_one_failure_stops_no_other_index(ledger):
    hedged_pair(ledger, close=False)
    two_shares(ledger, "BAD", close=False).record("prices", price("2024-01-05", "AAA", 1))
    with pytest.raises(CheckFailedError, match="1 of 4 indices did not close") as failure:
        ledger.close_all()
    assert "BAD: The close of BAD stops at 2024-01-05" in failure.value.problems[0]
    assert len(levels_of(ledger.index("LESS"))) == 4


def test_a_missing_input_stops_the_close_and_records_nothing(ledger):
    _, hedge, _ = hedged_pair(ledger, close=False)
    ledger.index("BASE").close()
    hedge.record("fx", upload("date,pair,spot\n2024-01-04,EURUSD,1.25"))
    before = ledger.position
    with pytest.raises(StoppedError, match="EURUSD on 2024-01-04 has no forward_1m"):
        hedge.close("2024-01-05")
    assert ledger.position == before


@pytest.mark.slow
@each_method
def test_importing_and_closing_day_by_day_gives_the_same_bits_as_once(ledger, method):
    generated = GENERATORS[method](1, 30)
    once, daily = from_generated(ledger, generated, "ONCE"), from_generated(ledger, generated, "DAILY", inputs=False)
    once.close(generated[3])
    delivered = set()
    for day in once.levels().index.strftime("%Y-%m-%d"):
        for kind, text in generated[2].items():
            header, *rows = text.splitlines()
            due = [row for row in rows if (kind, row) not in delivered and (kind == "instruments" or row[:10] <= day)]
            delivered |= {(kind, row) for row in due}
            if due:
                daily.record(kind, upload("\n".join([header, *due])))
        daily.close(day)
    assert daily.levels().equals(once.levels())
    assert daily.holdings(day).equals(once.holdings(day))
    ledger.verify()


@pytest.mark.slow
@each_method
def test_the_order_of_rows_and_files_does_not_matter(ledger, method):
    generated, chance = GENERATORS[method](2, 60), random.Random(2)
    tidy, shuffled = from_generated(ledger, generated, "TIDY"), from_generated(ledger, generated, "MIX", inputs=False)
    files = []
    for kind, text in generated[2].items():
        header, *rows = text.splitlines()
        chance.shuffle(rows)
        parts = [rows] if kind in ("members", "weights") else [rows[::2], rows[1::2]]
        files += [(kind, upload("\n".join([header, *part]))) for part in parts if part]
    for kind, file in chance.sample(files, len(files)):
        shuffled.record(kind, file)
    for index in (tidy, shuffled):
        index.close(generated[3])
    assert shuffled.levels().equals(tidy.levels())


@pytest.mark.slow
@each_method
def test_repeating_a_command_records_nothing(ledger, method):
    generated = GENERATORS[method](3, 40)
    position = from_generated(ledger, generated).close(generated[3]).position
    from_generated(ledger, generated).close(generated[3])
    assert ledger.position == position


@pytest.mark.slow
@each_method
def test_an_as_of_answer_never_changes(ledger, method):
    generated = GENERATORS[method](4, 60)
    index = from_generated(ledger, generated)
    day = index.close(generated[3], dry_run=True).levels.rows[25][0]
    position, kind = index.close(day).position, "prices" if "prices" in generated[2] else "underlying"

    def answers():
        frames = (index.levels(as_of=position), index.levels(view="recalculated", as_of=position))
        frames += (index.holdings(day, as_of=position), index.inputs(kind, as_of=position))
        return [frame.to_csv() for frame in (*frames, index.schedule(as_of=position))], index.explain(
            day, as_of=position
        )

    before, wrong = answers(), index.inputs(kind, day, day).dropna(axis=1)
    wrong[wrong.select_dtypes(float).columns] *= 1.01
    index.close(generated[3])
    index.propose(kind, wrong, reason="One percent out").approve(by="approver")
    assert index.explain(day).revision == 2
    assert answers() == before
    ledger.verify()


@pytest.mark.parametrize(
    "damage", ["DELETE FROM ledger_saved_states", "UPDATE ledger_saved_states SET content = ?", None]
)
def test_saved_state_can_be_lost_damaged_or_rebuilt(ledger, location, damage):
    index = two_shares(ledger)
    with raw_sql(location) as execute:
        execute(damage, *[b"junk"] * damage.count("?")) if damage else ledger.rebuild()
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,106,53"))
    assert index.close().levels.rows[0][1] == 5 * 106 + 10 * 53


def test_no_stale_level_is_served_after_an_old_fact_or_a_setting_changes(ledger):
    index = two_shares(ledger)
    forward = {"by": "approver", "outcome": "forward", "reason": "Leave the past"}
    index.propose("prices", price("2024-01-02", "AAA", 125), reason="It bought 4 shares, not 5").approve(**forward)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,100,50"))
    assert index.close().levels.rows[0][1] == 900
    index.propose_definition(settings={"start_level": 2000}, reason="Mistyped").approve(**forward)
    assert index.close("2024-01-09").levels.rows[0][1] == 1800
    index.verify()


@pytest.mark.slow
def test_a_close_of_years_is_recorded_in_parts_and_each_note_stays_with_its_day(ledger, location):
    days = pd.bdate_range("2022-01-03", periods=600)
    index = ledger.create(template="equity-weights", id="LONG", start_date=days[0].date())
    index.record("members", upload("date,instrument\n2022-01-03,AAA\n2022-01-03,BBB"))
    index.record("prices", pd.DataFrame({"date": days, "AAA": 100}))
    index.record("prices", pd.DataFrame({"date": days.delete([79, 80, 500]), "BBB": 50}))
    position = index.close().position
    with raw_sql(location) as execute:
        rows = execute(
            "SELECT state FROM ledger_events WHERE topic = 'levels-published.v1' ORDER BY originator_version"
        )
    events = [json.loads(bytes(state)) for (state,) in rows]
    parts = [(event["position"], len(event["data"]["dates"]), len(event["data"]["notes"])) for event in events]
    assert parts == [(position, 80, 1), (position, 260, 1), (position, 260, 1)]
    assert list(index.levels().index) == list(days)
    ledger.verify()


def test_a_close_can_end_today_but_not_before_the_start(ledger, clock):
    clock.set("2024-01-02T18:00Z")
    index = two_shares(ledger, close=False)
    with pytest.raises(RefusedError, match="starts on 2024-01-02, after 2024-01-01"):
        index.close("2024-01-01")
    assert len(index.close("2024-01-02").levels.rows) == 1


def test_a_close_waits_only_for_the_gaps_after_its_last_day(ledger):
    index = two_shares(ledger)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,\n2024-01-09,104,52\n2024-01-10,,52"))
    closed = index.close()
    assert (len(closed.levels.rows), [(str(note.date), note.subject) for note in closed.waiting]) == (
        2,
        [("2024-01-10", "AAA")],
    )
    index.record("prices", price("2024-01-10", "AAA", 106))
    assert index.close().levels.rows[0][1] == 5 * 106 + 10 * 52


def test_a_close_waits_for_a_member_whose_prices_end_but_not_for_one_that_goes_on_after_a_stop(ledger):
    index = two_shares(ledger, settings={"guards.max_age_days": 2})
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,,52\n2024-01-09,104,52\n2024-01-10,104,\n2024-01-12,104,"))
    assert str(index.close().last_published) == "2024-01-09"
    index.record("prices", upload("date,AAA,BBB\n2024-01-15,104,52"))
    with pytest.raises(StoppedError, match="BBB"):
        index.close()


@pytest.mark.parametrize(("last_day", "publishes"), [("2024-01-07", True), ("2024-01-08", False)])
def test_an_index_may_lose_its_last_member_only_on_its_last_calculation_day(ledger, last_day, publishes):
    index = two_shares(ledger, close=False, settings={"method.extraordinary": "remove"})
    index.record("actions", upload("date,instrument,type\n2024-01-05,AAA,delisting\n2024-01-05,BBB,delisting"))
    index.terminate(last_day, reason="Nothing is left").approve(by="approver")
    if publishes:
        assert index.close().levels.rows[-1][1] == 5 * 104 + 10 * 52
    else:
        with pytest.raises(StoppedError, match="stops at 2024-01-05"):
            index.close()


def test_a_close_waits_for_an_exchange_rate_that_ends_but_not_for_one_that_goes_on_after_a_stop(ledger):
    index = two_shares(ledger, close=False, settings={"guards.max_age_days": 2})
    index.record("instruments", upload("instrument,currency\nBBB,USD"))
    index.record("prices", pd.DataFrame({"date": pd.bdate_range("2024-01-08", "2024-01-12"), "AAA": 104, "BBB": 52}))
    index.record("fx", pd.DataFrame({"date": pd.bdate_range("2024-01-02", "2024-01-04"), "pair": "EURUSD", "spot": 1}))
    assert str(index.close().last_published) == "2024-01-04"
    index.record("fx", upload("date,pair,spot\n2024-01-12,EURUSD,1"))
    with pytest.raises(StoppedError, match="USD"):
        index.close()
