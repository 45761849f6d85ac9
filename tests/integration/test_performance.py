"""Returns and risk, against arithmetic and against pandas, and the factsheet."""

import datetime as dt
import math
import random
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from indexledger import InvalidInputError, NotFoundError
from indexledger.projections.reports.performance import Point, stats_table, years_table
from tests.support.ledgers import hedged_pair, price, two_shares, upload


def points(levels):
    return [Point(dt.date.fromisoformat(str(day)[:10]), level, False, False) for day, level in levels.items()]


def text_of(path):
    return " ".join(re.sub(r"<(style|script)>.*?</\1>|<[^>]+>", " ", path.read_text(), flags=re.S).split())


def test_four_days_by_hand(ledger, cli):
    two_shares(ledger)
    rows = {row["period"]: row for row in cli("stats", "TWO", "--format", "csv").rows}
    assert list(rows) == ["1M", "3M", "6M", "YTD", "1Y", "3Y", "5Y", "all"]
    assert list(rows["all"])[:5] == ["period", "return", "annual_return", "volatility", "max_drawdown"]
    logs = [math.log(1010 / 1000), math.log(1020 / 1010), math.log(1040 / 1020)]
    deviation = math.sqrt(sum((one - sum(logs) / 3) ** 2 for one in logs) / 2)
    assert [float(value) for value in list(rows["all"].values())[1:5]] == approx(
        [4, 100 * (1.04 ** (365.25 / 3) - 1), 100 * deviation * math.sqrt(252), 0]
    )
    assert rows["1M"]["return"] == ""
    assert ledger.index("TWO").stats("2024-01-04").loc["all", "return"] == approx(2)


@pytest.mark.parametrize("seed", range(8))
def test_every_period_agrees_with_pandas(seed):
    draw = random.Random(seed)
    days = pd.bdate_range(end=pd.Timestamp("2024-02-29") + pd.Timedelta(days=61 * seed), periods=1500)
    levels = pd.Series(np.cumprod([1 + draw.gauss(0, 0.01) for _ in days]), days).sample(frac=0.95, random_state=seed)
    levels, end = levels.sort_index(), levels.index.max()
    months = {"1M": 1, "3M": 3, "6M": 6, "1Y": 12, "3Y": 36, "5Y": 60}
    starts = {name: end - pd.DateOffset(months=count) for name, count in months.items()}
    starts |= {"YTD": pd.Timestamp(end.year - 1, 12, 31), "all": levels.index[0]}
    for row in stats_table(points(levels)).records():
        part = levels[levels[: starts[row["period"]]].index[-1] :]
        growth = part.iloc[-1] / part.iloc[0]
        years = int(row["period"][0]) if row["period"].endswith("Y") else (end - part.index[0]).days / 365.25
        expected = [growth - 1, growth ** (1 / years) - 1, np.log(part).diff().std() * 252**0.5]
        expected.append((part / part.cummax()).min() - 1)
        assert list(row.values())[1:5] == approx([100 * figure for figure in expected], rel=1e-9), row["period"]
    by_year = [1 + row["return"] / 100 for row in years_table(points(levels)).records()]
    assert math.prod(by_year) == approx(levels.iloc[-1] / levels.iloc[0])


@pytest.mark.parametrize(
    ("levels", "figures"),
    [([100], (None,) * 4), ([100, 50, 0], (-100, -100, None, -100)), ([1, 1e6], (99_999_900, None, None, 0))],
)
def test_a_figure_that_does_not_exist_is_empty(levels, figures):
    table = stats_table(points({f"2024-01-0{day}": level for day, level in enumerate(levels, start=1)}))
    assert table.rows[-1][1:5] == figures


def test_inherited_and_back_tested_levels_count_and_are_marked(ledger, tmp_path):
    index = two_shares(ledger, live_date="2024-01-04", close=False)
    index.record("history", upload("date,level\n2022-12-30,1300\n2023-12-29,975"))
    index.close()
    stats = index.stats()
    assert list(stats.loc["all", ["return", "max_drawdown", "back_tested", "inherited"]]) == [
        approx(-20),
        -25,
        True,
        True,
    ]
    index.factsheet(tmp_path / "sheet.html")
    assert "inherited levels. Those from 2022-12-30 to 2023-12-29" in (text := text_of(tmp_path / "sheet.html"))
    assert re.search("back-tested levels. Those from .* to 2024-01-03", text)


def test_inherited_levels_on_another_scale_get_a_warning(ledger, cli):
    index = two_shares(ledger, close=False)
    index.record("history", upload("date,level\n2023-12-29,100"))
    index.close()
    assert "count this step as a return" in cli("stats", "TWO").err


def test_a_factsheet_groups_the_members_and_loads_nothing(ledger, cli, tmp_path):
    index = two_shares(ledger, close=False, name="<b>Two</b>")
    index.record("instruments", upload("date,instrument,name,country\n,AAA,<i>A</i>,KR\n2024-02-01,AAA,Later,FR"))
    index.close()
    cli("factsheet", "TWO", "--out", "sheet.html", "--to", "2024-01-03")
    # 5 x 102 and 10 x 50, of 1010.
    assert "&lt;i&gt;A&lt;/i&gt; AAA 50.50% BBB 49.50%" in (text := text_of(tmp_path / "sheet.html"))
    assert "Countries South Korea 50.50% Not stated 49.50% Currencies EUR 100.00%" in text
    assert not re.search("<b>|<i>|src=|href=|url\\(|https?:", (tmp_path / "sheet.html").read_text())
    with pytest.raises(InvalidInputError, match="exists"):
        index.factsheet(tmp_path / "sheet.html")
    with pytest.raises(NotFoundError, match="no level on or before 2023-01-01"):
        index.factsheet(tmp_path / "none.html", "2023-01-01")
    assert not (tmp_path / "none.html").exists()


def test_an_overlays_factsheet_shows_what_its_underlying_holds_and_stays_the_same_as_of_a_position(ledger, tmp_path):
    base, _, less = hedged_pair(ledger)
    position = ledger.position
    less.factsheet(tmp_path / "first.html", beside="BASE")
    base.propose("prices", price("2024-01-05", "AAA", 110), reason="Wrong").approve(by="approver")
    less.factsheet(tmp_path / "again.html", beside="BASE", as_of=position)
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "first.html").read_bytes()
    assert "Currencies EUR 50.00% USD 50.00%" in (text := text_of(tmp_path / "first.html"))
    assert "of the underlying index, BASE" in text
