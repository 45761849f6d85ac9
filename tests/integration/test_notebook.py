"""What a notebook shows of each result."""

from indexledger import Ledger
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, price, two_shares


def test_results_are_short_however_much_they_hold():
    with Ledger.open(":memory:", by="operator") as ledger:
        generated = GENERATORS["equity"](1)
        closed = (index := from_generated(ledger, generated)).close(generated[3], accept="Generated")
        proposal = (two := two_shares(ledger)).propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong")
        results = [
            closed, index.explain(closed.last_published), index.status(), index.diff(1), ledger.verify(),
            ledger.check(), ledger.close_all(check=False), proposal.show(),
            two.record("prices", price("2024-01-08", "AAA", 1)),
        ]  # fmt: skip
    assert len(closed.levels.rows) > 50
    assert repr(closed).startswith(f"Closed(index='GEN', levels=<Table of {len(closed.levels.rows)} rows: date, level,")
    assert f"last_published={closed.last_published}" in repr(closed)
    assert [type(result).__name__ for result in results if len(repr(result)) > 700] == []
