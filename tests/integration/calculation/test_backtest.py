"""A definition tried on another index's inputs."""

import pytest

from indexledger import NotFoundError, RefusedError
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, hedged_pair, levels_of, two_shares, upload


@pytest.mark.slow
@pytest.mark.parametrize("method", GENERATORS)
def test_an_indexs_own_definition_gives_its_own_bits_and_leaves_no_trace(ledger, method):
    generated = GENERATORS[method](3, 40)
    (index := from_generated(ledger, generated)).close(generated[3], accept="Generated")
    position, published = ledger.position, index.levels()["unrounded"]
    assert ledger.backtest(inputs_from="GEN")["unrounded"][: len(published)].equals(published)
    assert (ledger.position, ledger.indices()) == (position, ["GEN"])


def test_a_changed_setting_gives_what_an_index_with_that_setting_would(ledger, cli):
    two_shares(ledger)
    two_shares(ledger, "FEE", settings={"method.decrement_percent": 36.5})
    rows = cli("backtest", "--inputs-from", "TWO", "--set", "method.decrement_percent=36.5", "--format", "csv").rows
    assert (
        [row["level"] for row in rows] == levels_of(ledger.index("FEE")) == ["1000.00", "1008.99", "1017.96", "1036.88"]
    )
    assert list(rows[0]) == list(cli("levels", "TWO", "--format", "csv").rows[0])


def test_it_draws_on_the_feed_and_on_an_underlying(ledger):
    _, hedge, _ = hedged_pair(ledger)
    assert levels_of(hedge) == [str(level) for level in ledger.backtest(inputs_from="HEDGE", exact=True)["level"]]
    ledger.record("prices", upload("date,CCC\n2024-01-02,10\n2024-01-03,12"))
    settings = {"method.weights": {"CCC": 2}}
    found = ledger.backtest(template="basket", settings=settings, start_date="2024-01-02", inputs_from="_feed")
    assert list(found["level"]) == [1000, 1400]


@pytest.mark.parametrize(("points", "start"), [(0, 500 / 1.04), (365, None)])
def test_an_anchor_finds_the_start_level_also_where_the_level_does_not_scale(ledger, points, start):
    two_shares(ledger)
    settings = {"method.underlying": "TWO", "method.unit": "points", "method.decrement": points}
    arguments = {"template": "decrement", "settings": settings, "start_date": "2024-01-02"}
    found = ledger.backtest(**arguments, inputs_from="TWO", anchor=("2024-01-05", 500))
    assert found.attrs["start_level"] == pytest.approx(start or (501 + 1040 / 1020 + 1040 / 1010) / 1.04)
    (real := ledger.create(**arguments, id="REAL", start_level=found.attrs["start_level"])).close()
    assert levels_of(real)[-1] == "500.00"
    assert real.levels()["unrounded"].equals(found["unrounded"])


def test_what_cannot_be_tried_is_said(ledger, cli):
    index = two_shares(ledger)
    with pytest.raises(NotFoundError, match="no level on 2024-01-06"):
        ledger.backtest(inputs_from="TWO", anchor=("2024-01-06", 100))
    with pytest.raises(RefusedError, match="2024-03-01"):
        ledger.backtest(inputs_from="TWO", start_date="2024-03-01")
    cli("backtest", "--inputs-from", "TWO", "--anchor", "2024-01-05=high", status=2)
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,208,52"))
    assert "AAA moved +100" in cli("backtest", "--inputs-from", "TWO").err
    index.close(accept="A bid")
    assert "moved" not in cli("backtest", "--inputs-from", "TWO").err
