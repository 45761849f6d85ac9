"""An export holds only some months of an index in memory, and nothing in the package shows it."""

import datetime as dt
import zipfile

import pandas as pd
import pytest

from indexledger.projections.article8.calculated import stretches
from indexledger.projections.history import windowed_replay
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.windowed_replay import WindowedReplay
from tests.integration.calculation.test_ladder_lives import live, opened
from tests.support.generators import GENERATORS
from tests.support.ledgers import MEMBERS, upload

pytestmark = pytest.mark.slow


def tables(index, path):
    with zipfile.ZipFile(index.export(path).file) as package:
        return {name: package.read(name) for name in package.namelist() if name.endswith(".csv")}


@pytest.mark.parametrize("method", GENERATORS)
def test_the_tables_are_the_same_from_short_windows_as_from_every_fact(tmp_path, monkeypatch, method, seed=2):
    live(tmp_path / "ledger.db", method, 100, seed)
    with opened(tmp_path / "ledger.db") as ledger, monkeypatch.context() as patch:
        patch.setattr(stretches, "_DAYS_AT_ONCE", 11)
        patch.setattr(windowed_replay, "_STEP", dt.timedelta(20))
        found = tables(ledger.index("GEN"), tmp_path / "windows.zip")
        patch.undo()
        patch.setattr(WindowedReplay, "_read", lambda self, *_: Book(self._events[: self.index.version]).market())
        patch.setattr(WindowedReplay, "_rung", lambda *_: None)
        assert found == tables(ledger.index("GEN"), tmp_path / "whole.zip")


def test_three_years_are_calculated_from_half_a_year_of_prices_at_a_time(ledger, tmp_path, monkeypatch):
    index = ledger.create(template="equity-weights", id="TWO", start_date="2021-01-04")
    index.record("members", upload(MEMBERS.replace("2024-01-02", "2021-01-04")))
    index.record("prices", pd.DataFrame({"date": pd.bdate_range("2021-01-04", "2023-12-29"), "AAA": 100, "BBB": 50}))
    index.close()
    held, calculate = [], stretches.calculate

    def counting(versions, market, *rest):
        held.append(len(market.prices.days))
        return calculate(versions, market, *rest)

    monkeypatch.setattr(stretches, "calculate", counting)
    index.export(tmp_path / "package.zip")
    # A stretch is 126 calculation days. A few holidays have prices too, and a rung reads some days back.
    assert 126 <= max(held) < 170
