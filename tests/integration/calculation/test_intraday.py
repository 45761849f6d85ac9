"""Indicative levels from ticks."""

import io
import json

import pytest

from indexledger import InvalidInputError, RefusedError, verify_package
from tests.support.ledgers import hedged_pair, two_shares, upload
from tests.support.markets import csv_of

HOURS = {"intraday.opens": "09:00:00", "intraday.closes": "17:30:00"}


def ticks(*rows):
    return io.BytesIO(csv_of("time,instrument,price", rows).encode())


def monday(*rows):
    return ticks(*((f"2024-01-08T{time}Z", name, price) for time, name, price in rows))


@pytest.fixture
def index(ledger):
    return two_shares(ledger, settings=HOURS)


def test_each_interval_has_a_level_from_the_ticks_up_to_it(index):
    index.live(monday(("09:00:10", "AAA", 106), ("09:00:15", "AAA", 108), ("09:00:50", "BBB", 53)))
    levels = index.intraday()
    assert list(levels["level"]) == [1040, 1060, 1060, 1060, 1070]
    assert list(levels.index.strftime("%M:%S")) == ["00:00", "00:15", "00:30", "00:45", "01:00"]


def test_late_and_malformed_ticks_are_counted_and_recorded(index, ledger, tmp_path):
    rows = [("09:00:20", "AAA", 106), ("09:00:05", "AAA", 1), ("09:00:21", "AAA", "x"), ("09:00:22", "BBB", 5.2)]
    done = index.live(monday(*rows))
    assert sum(done.disregarded.values()) == 3
    assert (done.disregarded["late"], done.levels.rows[-1][1]) == (1, 1050)
    assert [verdict.levels for verdict in verify_package(index.export(tmp_path / "p.zip").file).verdicts] == [4, 3]
    assert ledger.verify().ok


def test_json_lines_give_the_same_levels(index):
    line = json.dumps({"time": "2024-01-08T10:00:10+01:00", "instrument": "AAA", "price": 106})
    assert index.live(io.BytesIO(line.encode())).levels.rows[-1][1] == 1050


def test_a_run_resumes_after_a_crash_and_a_repeat_records_nothing(ledger, index):
    rows = [
        (f"09:0{minute}:07", name, base + minute) for minute in range(6) for name, base in (("AAA", 104), ("BBB", 52))
    ]
    whole = two_shares(ledger, "WHOLE", settings=HOURS)
    whole.live(monday(*rows))

    class Failing(io.BytesIO):
        def read(self, _):
            if self.tell():
                raise OSError(5, "The feed was lost")
            return super().read(200)

    with pytest.raises(InvalidInputError, match="The feed was lost"):
        index.live(Failing(monday(*rows).getvalue()))
    assert 0 < len(index.intraday()) < len(whole.intraday())
    position = index.live(monday(*rows)).position
    assert index.intraday().equals(whole.intraday())
    assert index.live(monday(*rows)).position == position


def test_intraday_levels_add_nothing_to_the_stream_of_closes(index):
    events = len(index.log())
    index.live(monday(("09:00:10", "AAA", 106)))
    assert len(index.log()) == events


def test_a_day_starts_from_the_close_before_it(index):
    with pytest.raises(RefusedError, match="Close it through 2024-01-08 first"):
        index.live(ticks(("2024-01-09T09:00:10Z", "AAA", 106)))


DAYS = [
    ("2024-03-06", "2024-03-07", "+01:00"),
    ("2024-03-27", "2024-03-28", "+01:00"),  # a roll day
    ("2024-03-28", "2024-04-02", "+02:00"),  # the clocks go forward in between
    ("2024-10-25", "2024-10-28", "+01:00"),  # and back
]


@pytest.mark.slow
@pytest.mark.parametrize(("eve", "day", "offset"), DAYS)
def test_the_last_equity_level_equals_the_close_on_an_ex_date(ledger, eve, day, offset):
    index = ledger.create(template="germany30-ar", start_date=eve)
    index.record("instruments", upload("instrument,country,currency\nAAA,DE,EUR\nBBB,DE,USD"))
    index.record("members", upload(f"date,instrument\n{eve},AAA\n{eve},BBB"))
    index.record(
        "actions", upload(f"ex_date,instrument,type,amount,new,old\n{day},AAA,dividend,3,,\n{day},BBB,split,,2,1")
    )
    index.record("prices", upload(f"date,AAA,BBB\n{eve},100,50\n{day},97.3,25.4"))
    index.record("fx", upload(f"date,pair,spot\n{eve},EURUSD,1.1\n{day},EURUSD,1.11"))
    index.close(eve)
    index.live(ticks(*((f"{day}T22:29:59{offset}", *t) for t in (("AAA", 97.3), ("BBB", 25.4), ("EURUSD", 1.11)))))

    levels = index.intraday()
    assert (len(levels), f"{levels.index[0]:%H:%M}", f"{levels.index[-1]:%H:%M}") == (13.5 * 240 + 1, "09:00", "22:30")
    assert levels["unrounded"].iloc[-1] == index.close().levels.rows[-1][2]
    ledger.verify()


@pytest.mark.slow
@pytest.mark.parametrize(("eve", "day", "offset"), DAYS)
def test_the_last_hedge_level_equals_the_close(ledger, eve, day, offset):
    index = ledger.create(template="green-bond-hedged-eur", start_date=eve)
    index.record("underlying", upload(f"date,level\n{eve},200\n{day},201.5"))
    index.record("weights", upload(f"date,currency,weight\n{eve},USD,0.4\n{eve},EUR,0.6"))
    index.record("fx", upload(f"date,pair,spot,forward_1m\n{eve},EURUSD,1.1,1.102\n{day},EURUSD,1.11,1.113"))
    index.close(eve)
    closing = (("underlying", 201.5), ("EURUSD", 1.11), ("EURUSD1M", 1.113))
    last = index.live(ticks(*((f"{day}T22:58:00{offset}", *tick) for tick in closing))).levels.rows[-1]
    assert last[1:] == index.close().levels.rows[-1][1:]
    ledger.verify()


@pytest.mark.slow
@pytest.mark.parametrize("crashed", [False, True])
def test_an_underlying_s_levels_feed_those_built_on_it_and_end_at_their_closes(ledger, crashed):
    chain = hedged_pair(ledger)
    for one in chain:
        one.amend(settings=HOURS, effective="2024-01-08", reason="Intraday").approve(by="approver")
    rows = [("10:00:01", "AAA", 106), ("10:00:20", "EURUSD", 1.28), ("10:00:21", "EURUSD1M", 1.28)]
    rows += [("10:00:40", "BBB", 53)]
    if crashed:
        chain[0].live(monday(*rows))
    done = ledger.live("LESS,HEDGE,BASE", monday(*rows))
    assert [(one.index, one.disregarded) for one in done] == [("BASE", {}), ("HEDGE", {}), ("LESS", {})]
    chain[0].record("prices", upload("date,AAA,BBB\n2024-01-08,106,53"))
    ledger.record("fx", upload("date,pair,spot,forward_1m\n2024-01-08,EURUSD,1.28,1.28"))
    ledger.close_all()
    for one in chain:
        assert one.intraday()["unrounded"].iloc[-1] == one.levels()["unrounded"].iloc[-1]
    ledger.verify()
