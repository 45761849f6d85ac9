"""Which checkpoint a calculation starts from, and what `verify` makes of checkpoints and of late facts."""

import datetime as dt
import struct
from hashlib import sha256

import pandas as pd
import pytest

from indexledger import Ledger, StorageError
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.rungs import rung_days
from tests.support import forging
from tests.support.ledgers import MEMBERS, levels_of, price, raw_sql, two_shares, upload

RESTATE = {"by": "approver", "outcome": "restate", "reason": "Material"}


@pytest.fixture
def index(ledger):
    """5 AAA at 100 and 10 BBB at 50, closed from January to 10 May 2024."""
    made = ledger.create(template="equity-weights", id="TWO", start_date="2024-01-02", start_level=1000)
    made.record("members", upload(MEMBERS))
    made.record("prices", pd.DataFrame({"date": pd.bdate_range("2024-01-02", "2024-05-14"), "AAA": 100, "BBB": 50}))
    made.close("2024-05-10")
    return made


def start_of(index, day, **options):
    return str(index.explain(day, **{"view": "recalculated", **options}).checkpoint)


def test_the_ladder_has_the_last_day_thirteen_month_ends_and_earlier_year_ends():
    days = sorted(map(str, rung_days(dt.date(2020, 6, 1), dt.date(2024, 3, 15))))
    assert days[:5] == ["2020-12-31", "2021-12-31", "2022-12-31", "2023-02-28", "2023-03-31"]
    assert (days[-2:], len(days)) == (["2024-02-29", "2024-03-15"], 3 + 13 + 1)


def test_explain_says_where_it_started_and_can_start_from_the_beginning(index, cli):
    near, whole = cli("explain", "TWO", "2024-04-10"), cli("explain", "TWO", "2024-04-10", "--from-start")
    assert "checkpoint of 2024-03-31" in near.err
    assert "from the start date" in whole.err
    assert near.out == whole.out


def test_daily_closes_keep_one_rung_for_the_last_day(index, location):
    index.close("2024-05-13")
    index.close()
    with raw_sql(location) as execute:
        days = [name.split("/")[1] for (name,) in execute("SELECT stream FROM ledger_saved_states ORDER BY 1")]
    assert days == ["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30", "2024-05-14"]


def test_a_late_fact_drops_only_the_rungs_after_it_and_only_for_questions_that_know_it(index):
    index.record("prices", price("2024-03-12", "OTHER", 7))
    assert start_of(index, "2024-05-10") == "2024-02-29"
    index.close()
    assert start_of(index, "2024-05-10") == "2024-04-30"
    assert start_of(index, "2024-05-10", view="published") == "2024-04-30"


def test_a_dated_instruments_row_drops_no_rung_before_its_date(index):
    index.record("instruments", upload("date,instrument,name\n2024-09-02,AAA,Renamed"))
    assert start_of(index, "2024-05-10") == "2024-04-30"
    index.record("instruments", upload("date,instrument,name\n2024-04-02,BBB,Renamed"))
    assert start_of(index, "2024-05-10") == "2024-03-31"


def test_an_approval_saves_the_rungs_that_it_made_again(index, ledger):
    index.propose("prices", price("2024-02-06", "AAA", 101), reason="Wrong").approve(**RESTATE)
    assert start_of(index, "2024-05-10") == "2024-04-30"
    ledger.verify()


def test_inputs_from_before_the_checkpoint_are_still_traced_to_their_files(index):
    index.record(
        "prices", upload("date,AAA\n" + "\n".join(f"{d:%F},100" for d in pd.bdate_range("2024-05-15", "2024-06-04")))
    )
    index.close("2024-06-04")
    near, whole = index.explain("2024-06-04"), index.explain("2024-06-04", from_start=True)
    assert (str(near.checkpoint), near) == ("2024-05-31", whole)
    assert [str(row["date"]) for row in near.inputs.records() if row["name"] == "BBB"] == ["2024-05-14"]


def twice_the_shares(location):
    """Gives the last rung 10 AAA for 5, with a new checksum. Returns its old hash and its new one."""
    with raw_sql(location) as execute:
        [(name, stored)] = execute("SELECT stream, content FROM ledger_saved_states ORDER BY 1 DESC LIMIT 1")
        rung = bytes(stored)[32:]
        for layout in "<d", ">d":
            rung = rung.replace(struct.pack(layout, 5), struct.pack(layout, 10))
        assert rung != bytes(stored)[32:]
        execute("UPDATE ledger_saved_states SET content = ? WHERE stream = ?", sha256(rung).digest() + rung, name)
    return bytes(stored)[:32].hex().encode(), sha256(rung).hexdigest().encode()


def test_an_edited_rung_with_a_new_checksum_is_found_and_never_published_from(index, ledger, location):
    twice_the_shares(location)
    assert "checkpoint of TWO for 2024-05-10 was edited" in forging.findings(ledger)
    assert [row[1] for row in index.close().levels.rows] == [1000, 1000]


def test_an_edited_rung_is_found_even_if_the_chain_was_rewritten_to_vouch_for_it(index, ledger, location):
    forging.rewrite(location, "TWO", *twice_the_shares(location))
    assert "checkpoint of TWO for 2024-05-10 is not what the facts" in forging.findings(ledger)


def test_an_edited_rung_is_found_after_a_late_fact_that_leaves_it_standing(index, ledger, location):
    index.record("prices", price("2024-05-02", "NEW", 20))
    index.close("2024-05-13")
    forging.rewrite(location, "TWO", *twice_the_shares(location))
    assert "checkpoint of TWO for 2024-05-13 is not what the facts" in forging.findings(ledger)


def test_a_read_from_a_rung_sees_an_event_that_was_changed_and_hashed_again(index, location):
    with raw_sql(location) as execute:
        [(version,)] = execute("SELECT originator_version FROM ledger_events WHERE needed_until = '2024-05-14'")
    forging.rehash(location, "TWO", version, b"[100", b"[101")
    with pytest.raises(StorageError, match="missing or altered"):
        index.close()


def forge_price(location, day, value):
    data = f'{{"origin":4,"date":"{day}","instruments":["AAA"],"prices":[{value}]}}'
    forging.append(location, "TWO", "prices-recorded.v1", data, day)


def test_a_level_that_was_published_before_its_facts_fails_even_once_they_arrive(ledger, location):
    two_shares(ledger)
    level = '{"dates":["2024-01-08"],"levels":[1070.00],"unrounded":[1070.0],"software":"any"}'
    forging.append(location, "TWO", "levels-published.v1", level, "2024-01-08")
    forge_price(location, "2024-01-08", 110)
    assert "has 1070.00 (1070.0) for 2024-01-08, but its facts give 1040.00" in forging.findings(ledger)


def test_a_late_price_that_changes_a_published_level_needs_an_approval(ledger, location):
    two_shares(ledger).propose("prices", price("2024-01-05", "AAA", 105), reason="Wrong").approve(**RESTATE)
    forge_price(location, "2024-01-03", 103)
    assert "changes the level of 2024-01-03 with no approval" in forging.findings(ledger)


def test_a_late_price_of_the_last_published_day_needs_an_approval_too(ledger, location):
    two_shares(ledger)
    forge_price(location, "2024-01-05", 103)
    assert "changes the level of 2024-01-05 with no approval" in forging.findings(ledger)


def test_reading_stores_no_checkpoint(tmp_path):
    with Ledger.open(path := tmp_path / "ledger.db", create=True) as ledger, raw_sql(path) as execute:
        index = two_shares(ledger)
        execute("DELETE FROM ledger_saved_states")
        index.explain("2024-01-05"), index.status(), ledger.verify()
        assert execute("SELECT count(*) FROM ledger_saved_states") == [(0,)]


@pytest.mark.slow
def test_verify_replays_once_however_many_newcomers_brought_late_facts(index, ledger, monkeypatch):
    for name, day in (("CCC", "2024-05-13"), ("DDD", "2024-05-14")):
        index.record("members", upload(f"date,instrument\n{day},AAA\n{day},{name}"))
        index.record("instruments", upload(f"instrument,country\n{name},FR"))
        index.record("prices", pd.DataFrame({"date": pd.bdate_range("2024-03-01", "2024-05-14"), name: 20}))
        index.close(day)
    days, calculate = [], Replay.calculate

    def counting(*arguments, **options):
        days.extend((calculation := calculate(*arguments, **options)).levels)
        return calculation

    monkeypatch.setattr(Replay, "calculate", counting)
    ledger.verify()
    assert len(days) == len(levels_of(index))
    days.clear()
    index.propose("prices", price("2024-05-02", "AAA", 101), reason="Wrong").approve(**RESTATE)
    ledger.verify()
    assert len(days) == len(levels_of(index)) + len(pd.bdate_range("2024-05-01", "2024-05-14"))


@pytest.mark.parametrize(("outcome", "weights"), [("restate", [0.2, 0.8]), ("forward", [0.5, 0.5])])
def test_published_holdings_follow_a_restated_rebalance_whose_own_day_kept_its_level(ledger, outcome, weights):
    index = two_shares(ledger)
    late = upload("date,instrument,weight\n2024-01-02,AAA,0.2\n2024-01-02,BBB,0.8")
    before = ledger.position
    index.propose("members", late, reason="Wrong list").approve(**{**RESTATE, "outcome": outcome})
    assert index.levels()["revision"].iloc[0] == 1
    assert list(index.holdings("2024-01-02")["weight"]) == pytest.approx(weights)
    assert list(index.holdings("2024-01-02", as_of=before)["weight"]) == [0.5, 0.5]
