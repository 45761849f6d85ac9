"""The flags for reading a file reach the ledger by the command line and from Python alike."""

import datetime as dt

import pandas as pd
import pytest

from indexledger import InvalidInputError, Ledger, ReadOptions
from tests.support.ledgers import command_line, two_shares, upload

HOLDINGS = "Holdings as of 8 Jan 2024\n\nTicker,Class,Weight (%)\nAAA,Equity,74.25\nBBB,Equity,24.75\nUSD,Cash,1\n"


@pytest.fixture
def ledger(tmp_path):
    with Ledger.open(tmp_path / "ledger.db", create=True) as opened:
        two_shares(opened, close=False)
        yield opened


def test_a_funds_holdings_are_the_same_list_by_either_route(ledger, tmp_path):
    (file := tmp_path / "fund.csv").write_text(HOLDINGS)
    flags = ("--date", "2024-01-08", "--rescale", "--where", "Class=Equity", "--ledger", tmp_path / "ledger.db")
    assert "rescaled from a sum of 0.9900" in command_line("import", "TWO", "members", file, *flags).err
    options = ReadOptions(date=dt.date(2024, 1, 8), rescale=True, where=["Class=Equity"])
    (report,) = ledger.index("TWO").record("members", file, options=options).files
    assert (report.recorded, report.duplicates) == (0, 1)
    assert list(ledger.index("TWO").inputs("members")["weight"][-2:]) == [0.75, 0.25]


def test_a_frames_time_stamps_become_dates_in_the_zone_given(ledger):
    frame = pd.DataFrame({"CCC": [7.5]}, pd.to_datetime(["2024-01-08T15:00Z"]).rename("date"))
    ledger.index("TWO").record("prices", frame, options=ReadOptions(timezone="Asia/Tokyo"))
    assert str(ledger.index("TWO").inputs("prices")["date"].iloc[-1])[:10] == "2024-01-09"


@pytest.mark.parametrize("route", ["by name", "to all"])
def test_rates_the_wrong_way_round_are_refused_against_the_record(ledger, route):
    record = ledger.index("TWO").record if route == "by name" else ledger.record
    record("fx", upload("date,pair,spot\n2024-01-04,EURCZK,24.6"))
    with pytest.raises(InvalidInputError, match=r"1 CZK = 24\.7 EUR on 2024-01-05.*upside down"):
        record("fx", upload("date,EUR\n2024-01-05,24.7"), options=ReadOptions(base="CZK"))
    position = ledger.verify().position
    assert record("fx", upload("date,EUR\n2024-01-05,24.7"), options=ReadOptions(quote="CZK")).position == position + 1
