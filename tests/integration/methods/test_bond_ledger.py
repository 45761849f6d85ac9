"""Bond indices in a ledger: under a hedge, through the committee's decisions, and in a workbook."""

import datetime as dt
import io

import pytest

from indexledger import Ledger, StoppedError
from tests.support.generated_bonds import generated, green, inflation_linked
from tests.support.ledgers import from_generated, upload
from tests.support.markets import csv_of, weekdays
from tests.support.spreadsheets import levels_in, recalculated, with_input

TERMS = "instrument,currency,coupon,frequency,day_count,issue_date,maturity,amount_outstanding,labels,rating\n"
PLAIN = "3.6,2,ACT/360,2023-08-15,2030-02-15,1000000000,green,AA"
DAYS = weekdays("2024-01-23", "2024-02-02")


@pytest.fixture
def ledger():
    with Ledger.open(":memory:", create=True, by="operator") as opened:
        yield opened


def approved(proposal):
    return proposal.approve(by="approver")


def two_bonds(ledger):
    """A is in euros and B in dollars at par with them. Each accrues 0.01 a day, from 1.61 at the start."""
    settings = {"method.cap.percent": 100, "method.universe": "own"}
    index = ledger.create(template="green-bond", id="G", start_date=DAYS[0], settings=settings)
    index.record("instruments", upload(f"{TERMS}A,EUR,{PLAIN}\nB,USD,{PLAIN}"))
    index.record("prices", upload(csv_of("date,instrument,bid,ask", [(d, n, 100, 101) for d in DAYS for n in "AB"])))
    index.record("fx", fixings("EURUSD", 1))
    return index


def fixings(pair, rate, days=DAYS):
    return upload(csv_of("date,pair,spot,forward_1m", [(day, pair, rate, rate) for day in days]))


def test_a_hedge_runs_intraday_on_the_levels_of_a_bond_index(ledger):
    bonds = two_bonds(ledger)
    hedge = ledger.create(
        template="green-bond-hedged-eur", id="H", start_date=DAYS[0], settings={"method.underlying": "G"}
    )
    hedge.record("fx", fixings("EURUSD", 1))
    ledger.close_all("2024-01-23")
    dollar_falls = "2024-01-24T10:00:00+01:00,EURUSD,1.25\n"

    (time, level, _), *_ = bonds.live(
        io.BytesIO(f"{dollar_falls}2024-01-24T10:00:00+01:00,A,102".encode())
    ).levels.rows[-1:]
    hedged = hedge.live(io.BytesIO(f"{dollar_falls}{time},G,{level}".encode())).levels.rows[-1][1]

    assert float(level) == round(100 * (103.62 + 101.62 / 1.25) / (2 * 101.61), 4)
    assert float(hedged) == round(float(level) + 100 * 0.5 * (1 - 1 / 1.25), 4)
    ledger.verify()


def test_the_committee_removes_a_bond_and_rebalances_out_of_turn(ledger):
    index = two_bonds(ledger)
    index.close("2024-01-24")
    approved(index.decide("remove", "2024-01-25", instrument="B", price=0, reason="Fraud"))
    approved(index.decide("rebalance", "2024-01-26", reason="After the removal"))
    index.close()
    assert index.levels()["unrounded"].iloc[-1] == pytest.approx(100 * 101.71 / (2 * 101.61))
    assert list(index.selection("2024-01-26")["reason"]) == [
        "meets every rule",
        "removed by the committee on 2024-01-25",
    ]
    ledger.verify()


def test_the_last_bonds_may_leave_on_the_termination_day(ledger):
    index = two_bonds(ledger)
    index.record("actions", upload("ex_date,instrument,type,price\n2024-01-31,A,call,100\n2024-01-31,B,call,100"))
    with pytest.raises(StoppedError, match="No bond is eligible"):
        index.close("2024-01-31")
    approved(index.terminate("2024-01-31", reason="Nothing is left"))
    index.close()
    assert index.levels()["unrounded"].iloc[-1] == pytest.approx(100 * 101.69 / 101.61)
    ledger.verify()


@pytest.mark.slow
def test_libreoffice_follows_an_amendment_and_a_changed_input_as_a_correction_does(ledger, tmp_path):
    books, expected = [], []
    changes = {"method.settlement_days": 3, "method.reinvestment": "direct", "method.cap.percent": 55}
    plain = generated(2, days=60)
    histories = {"B": plain, "D": ("developed-gov-usd", *plain[1:]), "G": green(2), "L": inflation_linked(2)}
    for id, history in histories.items():
        index, through = from_generated(ledger, history, id), history[3]
        index.close(through - dt.timedelta(60))
        approved(index.amend(settings=changes, effective=through - dt.timedelta(50), reason="A review"))
        index.close(through)
        name = "GEN01" if id == "L" else "GEN06"
        index.workbook(tmp_path / f"{id}.xlsx")
        books += [
            tmp_path / f"{id}.xlsx",
            with_input(tmp_path / f"{id}.xlsx", "instruments", "coupon", 9, instrument=name),
        ]
        expected.append(index.levels()["unrounded"])
        header, *rows = history[2]["instruments"].splitlines()
        cells = next(row for row in rows if name in row).split(",")
        cells[header.split(",").index("coupon")] = "9"
        correction = index.propose("instruments", upload(f"{header}\n{','.join(cells)}"), reason="A wrong coupon")
        correction.approve(by="approver", outcome="restate", reason="Material")
        expected.append(index.levels()["unrounded"])
    for sheets, levels in zip(recalculated(*books), expected, strict=True):
        assert list(levels_in(sheets).values()) == pytest.approx(list(levels), rel=1e-11)
