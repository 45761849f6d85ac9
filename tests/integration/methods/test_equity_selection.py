"""An equity index in a ledger: its selections, corrections to them, and its last day."""

import pytest

from indexledger import ConflictError, NotFoundError, StoppedError
from tests.support.ledgers import two_shares, upload
from tests.support.markets import csv_of, weekdays

SHARES = "date,instrument,shares\n2024-02-26,A,50\n2024-02-26,B,30\n2024-02-26,C,20"


@pytest.fixture
def index(ledger):
    """It holds the two largest, and selects on 1 March for 15 March. C grows by 1 a day, and B does not."""
    settings = {"method.selection.count": 2, "method.cap.percent": 60}
    index = ledger.create(template="equity-market-cap", id="TOP", start_date="2024-02-26", settings=settings)
    index.record("shares", upload(SHARES))
    days = weekdays("2024-02-26", "2024-03-19")
    index.record("prices", upload(csv_of("date,A,B,C", [(day, 100, 100, 100 + n) for n, day in enumerate(days)])))
    index.close()
    return index


def test_the_selection_gives_each_candidates_rank_and_reason(index, cli):
    rows = cli("selection", "TOP", "2024-03-01", "--format", "csv").rows

    assert list(rows[0]) == ["instrument", "rank", "selected", "reason", "market_cap", "weight"]
    assert [(row["instrument"], row["rank"], row["selected"]) for row in rows] == [
        ("A", "1", "true"),
        ("B", "2", "true"),
        ("C", "3", "false"),
    ]
    assert list(index.selection("2024-03-15")["weight"].dropna()) == pytest.approx([0.6, 0.4])
    assert list(index.holdings("2024-03-15")["index_shares"]) == [45, 30]
    with pytest.raises(NotFoundError, match="Try 2024-02-26 or 2024-03-01"):
        index.selection("2024-02-29")


@pytest.mark.parametrize(("outcome", "published"), [("restate", ["A", "C"]), ("forward", ["A", "B"])])
def test_a_late_shares_row_that_changes_the_selection_is_a_correction(index, outcome, published):
    late = upload("date,instrument,shares\n2024-02-28,C,40")
    with pytest.raises(ConflictError):
        index.record("shares", late)
    index.propose("shares", late, reason="Missed").approve(by="approver", outcome=outcome, reason="Decided")

    assert list(index.selection("2024-03-01").query("selected").index) == published
    assert list(index.selection("2024-03-01", view="recalculated").query("selected").index) == ["A", "C"]
    index.verify()


def test_the_selection_follows_an_amendment_that_governs_its_rebalance(ledger, clock):
    clock.set("2025-06-02T12:00Z")
    settings = {"method.selection.count": 2, "method.cap.percent": 100}
    index = ledger.create(template="equity-market-cap", id="TOP", start_date="2025-06-02", settings=settings)
    index.record("shares", upload(SHARES))
    index.amend(settings={"method.selection.count": 3}, effective="2025-06-10", reason="Wider").approve(by="approver")
    clock.advance(days=19)
    index.record(
        "prices", upload(csv_of("date,A,B,C", [(day, 1, 1, 1) for day in weekdays("2025-06-02", "2025-06-20")]))
    )
    index.close()

    assert list(index.selection("2025-06-06").query("selected").index) == list(index.holdings("2025-06-20").index)
    assert len(index.holdings("2025-06-20")) == 3


def test_an_index_whose_last_member_leaves_on_its_termination_day_publishes_that_day(ledger):
    index = two_shares(ledger, close=False, settings={"method.extraordinary": "remove"})
    index.record("actions", upload("ex_date,instrument,type\n2024-01-05,AAA,merger\n2024-01-05,BBB,merger"))
    with pytest.raises(StoppedError, match="No member"):
        index.close()
    index.terminate("2024-01-05", reason="Both merged").approve(by="approver", reason="No notice was possible")
    index.close()

    assert list(index.levels()["level"]) == [1000, 1010, 1020, 1040]
    index.verify()
