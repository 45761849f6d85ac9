"""What stops the close of any method that prices its members, and the ways on."""

import datetime as dt

import pandas as pd
import pytest

from indexledger import NotFoundError, StoppedError
from indexledger.adapters.application.application import App, declared
from indexledger.adapters.application.commands.close_index import CloseOptions, close_index
from tests.support.ledgers import MEMBERS, levels_of, price, two_shares, upload

BONDS = """
    instrument,coupon,frequency,day_count,issue_date,maturity,amount_outstanding
    AAA,3,1,ACT/ACT,2020-06-15,2032-06-15,1000000
    BBB,5,2,30/360,2021-09-01,2033-09-01,2000000
"""
each_method = pytest.mark.parametrize("template", ["equity-weights", "bond-market-value", "basket"])


@pytest.fixture
def location(tmp_path):
    return str(tmp_path / "ledger.db")


def closed_index(ledger, template, **settings):
    """AAA and BBB, closed through Friday 5 January 2024."""
    if template == "basket":
        settings["method.weights"] = {"AAA": 0.5, "BBB": 0.5}
    index = ledger.create(
        template=template, id="IDX", start_date="2024-01-02", calendar=["WEEKDAYS"], settings=settings
    )
    if template != "basket":
        index.record(
            *(("members", upload(MEMBERS)) if template == "equity-weights" else ("instruments", upload(BONDS)))
        )
    index.record("prices", pd.DataFrame({"date": pd.bdate_range("2024-01-02", "2024-01-05"), "AAA": 98, "BBB": 97}))
    index.close()
    return index


@each_method
def test_the_eleventh_day_on_which_no_member_has_a_price_stops_however_the_days_were_closed(ledger, template):
    index = closed_index(ledger, template)
    index.record("prices", price("2024-01-18", "AAA", 98))
    index.withdraw("prices", price("2024-01-18", "AAA", 98), reason="A wrong date")
    index.close("2024-01-12")
    index.close("2024-01-19")
    with pytest.raises(StoppedError, match=r"(?s)stops at 2024-01-22.*since 2024-01-05, which makes 11 calculation"):
        index.close("2024-01-22")
    index.close("2024-01-22", accept="The exchange is shut")
    assert "The exchange is shut" in index.explain("2024-01-22").notes[-1].text
    ledger.verify()


@pytest.mark.parametrize(("reason", "shown"), [("Seen", "Seen."), ("Seen.", "Seen."), ("Why not?", "Why not?")])
def test_the_reason_for_a_suspect_price_is_shown_with_one_stop(ledger, cli, reason, shown):
    index = two_shares(ledger)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,10400,52"))
    index.close(accept=reason)
    assert f"): {shown}\n" in cli("explain", "TWO", "2024-01-08").out


@each_method
def test_a_row_dated_a_month_too_late_publishes_no_stale_levels(ledger, template):
    index = closed_index(ledger, template)
    index.record("prices", upload("date,AAA,BBB\n2024-02-08,98,97"))
    with pytest.raises(StoppedError, match="No member has had a price"):
        index.close()
    assert len(levels_of(index)) == 4


@each_method
def test_one_member_s_price_ends_the_run_of_days(ledger, template):
    index = closed_index(ledger, template, **{"guards.max_days_without_prices": 3})
    index.record("prices", price("2024-01-11", "BBB", 97))
    assert len(index.close("2024-01-16").levels.rows) == 7
    with pytest.raises(StoppedError, match="since 2024-01-11"):
        index.close("2024-01-17")


@pytest.mark.slow
@each_method
@pytest.mark.parametrize("stated_first", [True, False])
def test_a_price_in_another_currency_than_its_instrument_s_stops_until_it_is_mended(ledger, template, stated_first):
    index = closed_index(ledger, template)
    own = index.definition()["currency"]
    files = ["date,instrument,price,currency\n2024-01-08,AAA,91,CHF", "date,instrument,price\n2024-01-08,BBB,97"]
    for text in files if stated_first else reversed(files):
        index.record("prices", upload(text))
    with pytest.raises(StoppedError, match=f"AAA on 2024-01-08 was delivered in CHF, but its currency is {own}"):
        index.close(accept="This is no matter of judgement")
    index.record("prices", upload(f"date,instrument,price,currency\n2024-01-08,AAA,98,{own}"))
    assert len(index.close().levels.rows) == 1


def test_a_reason_covers_only_the_findings_that_were_seen(ledger, location):
    index = two_shares(ledger)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,10,52"))
    seen = [("TWO", breach) for breach in index.close(accept="Preview", dry_run=True).accepted]
    index.record("prices", price("2024-01-08", "BBB", 520))
    app = App(location)
    with pytest.raises(StoppedError, match="BBB moved") as stop:
        close_index(app, declared("operator"), "TWO", CloseOptions(accept="AAA did collapse", seen=seen))
    app.close()
    assert "AAA" not in str(stop.value)


def test_close_and_verify_take_several_ids_or_a_family(ledger, cli, clock):
    for id, family in (("ONE", "PAIR"), ("TWO", "PAIR"), ("THREE", None), ("FOUR", None)):
        two_shares(ledger, id, close=False, **({"family": family} if family else {}))
    assert [one["index"] for one in cli("close", "PAIR", "--format", "json").json["closed"]] == ["ONE", "TWO"]
    clock.time = dt.datetime.now(dt.UTC)
    assert [len(one.levels.rows) for one in ledger.close_all(indices="TWO,THREE").closed] == [4, 0]
    assert levels_of(ledger.index("FOUR")) == []
    assert [row["stream"] for row in cli("verify", "PAIR,FOUR", "--format", "csv").rows] == ["FOUR", "ONE", "TWO"]
    assert "NINE" in cli("close", "FOUR,NINE", status=1).err
    assert levels_of(ledger.index("FOUR")) == []


def test_the_coming_holdings_say_what_they_lack(ledger):
    index = two_shares(ledger)
    with pytest.raises(NotFoundError, match=r"none dated after 2024-01-05 is on record\. Import the next"):
        index.holdings("2024-01-05", coming=True)
    index.record("members", upload("date,instrument\n2024-01-10,AAA\n2024-01-10,CCC"))
    with pytest.raises(NotFoundError, match="--view recalculated"):
        index.holdings("2024-01-05", coming=True)
    with pytest.raises(StoppedError, match=r"(?s)lacks what its coming rebalance needs.*No price of CCC"):
        index.holdings("2024-01-05", coming=True, view="recalculated")
    index.record("prices", price("2024-01-05", "CCC", 20))
    assert list(index.holdings("2024-01-05", coming=True, view="recalculated")["weight"]) == pytest.approx([0.5, 0.5])
