"""A correction renews the copies of the indices above it from the first day that it can affect, and no earlier."""

import datetime as dt
import random

import pytest

from indexledger import Ledger
from indexledger.adapters.application.commands import copy_underlying
from indexledger.domain.index import hash_chain
from tests.integration.inputs.desk import START, built, days, listing, restated, shares, wide
from tests.support.ledgers import Clock, levels_of, price, upload

ABOVE = ("H", "D", "B")


def opened():
    return Ledger.open(":memory:", create=True, by="operator", clock=Clock("2029-06-01T12:00Z"))


def family(ledger, last):
    """X holds euros and francs. H hedges it, D takes a decrement from H, and B is a basket of X and D."""
    dates, base = days(last), shares(ledger, "X", "P", "Z", calendar=["WEEKDAYS"])
    base.record("instruments", upload("instrument,currency\nZ,CHF"))
    base.record("prices", wide(dates, P=lambda day: 10 + int(day[-2:]) / 100, Q=20, Z=5))
    hedge = built(ledger, "green-bond-hedged-eur", "H", underlying="X")
    built(ledger, "decrement", "D", underlying="H")
    built(ledger, "basket", "B", underlyings=["X", "D"], weights={"X": 0.5, "D": 0.5})
    rates = "".join(f"{day},EURCHF,{(spot := 1 + int(day[-2:]) / 1000)},{spot}\n" for day in dates)
    for index in (base, hedge):
        index.record("fx", upload("date,pair,spot,forward_1m\n" + rates))
    return base, hedge, dates


def life(seed):
    """All that the indices above X hold after some drawn corrections, most of them near a roll."""
    chance = random.Random(seed)
    with opened() as ledger:
        base, hedge, dates = family(ledger, "2024-10-11")
        ends = [day for day, later in zip(dates, dates[1:], strict=False) if day[:7] != later[:7]]  # noqa: RUF007
        for step, through in enumerate([ends[4], dates[-12], dates[-10], dates[-5], dates[-1], dates[-1]]):
            ledger.close_all(through)
            roll = chance.choice([day for day in ends[2:] if day <= through])
            day = dates[dates.index(roll) - chance.choice([0, 0, 1, 1, 2, 9])]
            closed = upload(f"date,calendar,status\n{day},WEEKDAYS,closed")
            index, kind, file = chance.choice(
                [
                    (base, "prices", price(day, "Z", 5.1 + step / 100)),
                    (base, "members", listing(day, "Z", "Q", *["P"] * (step % 2))),
                    (chance.choice([base, hedge]), "holidays", closed),
                    (hedge, "fx", upload(f"date,pair,spot,forward_1m\n{day},EURCHF,1.01{step}5,1.01")),
                ]
            )
            outcome = {"X": chance.choice(["restate", "restate", "forward"]), **dict.fromkeys(ABOVE, "restate")}
            outcome.pop("X") if index is hedge else None
            index.propose(kind, file, reason="Drawn").approve(by="approver", outcome=outcome, reason="Drawn")
        ledger.verify()
        held = [
            ledger.index(id).inputs(kind) for id, kind in zip(ABOVE, ("weights", "underlying", "prices"), strict=True)
        ]
        return [table.to_csv() for table in held], [levels_of(ledger.index(id)) for id in ABOVE]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_renewing_from_the_first_affected_day_gives_what_renewing_everything_does(monkeypatch, seed):
    found = life(seed)
    monkeypatch.setattr(copy_underlying, "_first_day_to_renew", lambda *_: dt.date.min)
    assert found == life(seed)


def events_read(monkeypatch, work):
    read, decode = [], hash_chain.decode
    with monkeypatch.context() as patch:
        patch.setattr(hash_chain, "decode", lambda stream, link: read.append(1) or decode(stream, link))
        work()
    return len(read)


@pytest.mark.slow
def test_a_roll_and_a_correction_read_no_more_events_after_four_years_than_after_one(monkeypatch):
    def counts(year):
        with opened() as ledger:
            base, _, dates = family(ledger, f"{year}-05-31")
            ledger.close_all(dates[-2])
            roll = events_read(monkeypatch, ledger.close_all)
            wrong = price(dates[-2], "Z", 5.1)
            return roll, events_read(monkeypatch, lambda: restated(base.propose("prices", wrong, reason="Wrong")))

    for young, old in zip(counts(2025), counts(2028), strict=True):
        assert old < young * 1.2


def test_a_roll_from_the_last_quoted_level_finds_its_weights_when_closed_daily(book):
    """X has no level from the 26th to the 28th, so the roll of the 29th takes its weights of the 25th."""
    base = shares(book, "X", "P", calendar=["WEEKDAYS"])
    base.record(
        "holidays", upload("date,calendar,status" + "".join(f"\n2024-03-{n},WEEKDAYS,closed" for n in (26, 27, 28)))
    )
    base.record("prices", wide(days("2024-04-03"), P=10))
    base.close("2024-03-25")
    base.close()
    hedge = built(
        book, "green-bond-hedged-eur", "H", underlying="X", max_disrupted_days=1, calendar_of_underlying=False
    )
    hedge.decide("last_quoted", "2024-03-27", reason="Go on").approve(by="approver")
    hedge.close("2024-03-28")
    hedge.close("2024-03-29")
    assert [f"{day:%F}" for day in hedge.inputs("weights")["date"]] == [START, "2024-03-25"]
