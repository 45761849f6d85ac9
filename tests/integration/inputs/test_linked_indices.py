"""Indices on indices, and the cascade of a correction through them."""

import pytest

from indexledger import InvalidInputError, NotFoundError, RefusedError
from tests.support import generated_bonds
from tests.support.ledgers import from_generated, hedged_pair, levels_of, price, upload


def test_close_all_goes_in_the_order_of_dependence(ledger):
    base, hedge, less = hedged_pair(ledger)
    assert levels_of(hedge) == [f"{level}00" for level in levels_of(base)]
    assert less.levels()["unrounded"].iloc[1] == pytest.approx(1010 - 1000 * 0.05 / 365)
    assert hedge.inputs("weights").set_index("currency")["weight"].to_dict() == {"EUR": 0.5, "USD": 0.5}


def test_an_index_never_runs_ahead_of_its_underlying(ledger):
    _, hedge, _ = hedged_pair(ledger)
    with pytest.raises(RefusedError, match="has no level after 2024-01-05"):
        hedge.close("2024-01-08")


def test_copies_cannot_be_edited(ledger):
    with pytest.raises(RefusedError, match="Correct BASE, and the change cascades"):
        hedged_pair(ledger)[1].propose("underlying", upload("date,level\n2024-01-03,1"), reason="Shortcut")


def test_a_cycle_cannot_be_made(ledger):
    _, hedge, _ = hedged_pair(ledger)
    with pytest.raises(InvalidInputError, match="cycle"):
        ledger.create(template="decrement", id="SELF", settings={"method.underlying": "SELF"})
    with pytest.raises(NotFoundError):
        ledger.create(template="decrement", id="EARLY", settings={"method.underlying": "LATER"})
    with pytest.raises(RefusedError, match="HEDGE is built on LESS is built on HEDGE, which would be a cycle"):
        hedge.amend(settings={"method.underlying": "LESS"}, effective="2024-02-01", reason="Round")


def test_a_restatement_cascades_in_one_transaction(ledger):
    base, hedge, less = hedged_pair(ledger)
    correction = base.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong close")
    assert [(one.index, one.through) for one in correction.show().impacts] == [
        ("BASE", None),
        ("HEDGE", "BASE"),
        ("LESS", "HEDGE"),
    ]
    before = ledger.position
    assert correction.approve(by="approver").position == before + 1
    assert [levels_of(one)[1] for one in (base, hedge, less)] == ["1020.00", "1020.0000", "1019.86"]
    assert levels_of(hedge, as_of=before)[1] == "1010.0000"
    assert all(text in correction.notice() for text in ("DE000SLA3B66", "Wrong close", "1010.0000", "1020.0000"))
    ledger.verify()


def test_a_correction_that_goes_forward_stops_the_cascade(ledger):
    base, hedge, less = hedged_pair(ledger)
    hedge.propose_definition(settings={"corrections.always_restate": False}, reason="Its own policy").approve(
        by="approver"
    )
    correction = base.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong close")
    correction.approve(by="approver", outcome={"HEDGE": "forward"}, reason="Its clients have settled")
    assert (levels_of(hedge)[1], levels_of(hedge, view="recalculated")[1]) == ("1010.0000", "1020.0000")
    assert levels_of(less) == levels_of(less, view="recalculated")
    ledger.verify()


def test_the_green_bond_hedge_restates_the_smallest_error(ledger):
    fixing = upload("date,pair,spot,forward_1m\n2024-01-03,EURUSD,1.25001,1.25001")
    impact = hedged_pair(ledger)[1].propose("fx", fixing, reason="A tenth of a point").show().impacts[0]
    assert (abs(impact.days[0].total_bp) < 0.1, impact.recommended) == (True, "restate")


@pytest.mark.slow
def test_a_hedge_takes_the_coming_selection_of_a_bond_index(ledger):
    generated = generated_bonds.generated(5, 70)
    bonds = from_generated(ledger, generated, "BONDS")
    settings = {"method.underlying": "BONDS", "currency": "USD", "calendar": ["XNYS", "SIFMA"]}
    hedge = ledger.create(template="green-bond-hedged-eur", start_date=bonds.definition()["start_date"], **settings)
    hedge.record("fx", bonds.inputs("fx").assign(forward_1m=lambda fx: fx["spot"] + 0.002))
    ledger.close_all(generated[3])

    weights = hedge.inputs("weights").query("currency == 'EUR'").set_index("date")["weight"]
    assert list(weights.index[1:]) == list(hedge.schedule(last=generated[3])["selection_day"])
    for day, weight in weights[1:].items():
        assert weight == bonds.holdings(day, coming=True).loc["GEN02", "weight"]
    ledger.verify()
