"""A hedge's currency weights are what its underlying says at the roll, however and whenever it came to say so."""

import pytest

from indexledger import CheckFailedError, ConflictError, StoppedError
from indexledger.adapters.application.commands import copy_underlying
from tests.integration.inputs.desk import built, days, final, listing, restated, shares, wide
from tests.support.ledgers import levels_of, price, upload

DAYS, EVE, ROLL = days("2024-04-05"), "2024-03-28", "2024-03-29"
# The franc is worth one euro until the roll, and 0.8 afterwards. Forwards equal spots.
FRANC = upload(
    "date,pair,spot,forward_1m\n" + "".join(f"{d},EURCHF,{(r := 1.25 if d > ROLL else 1)},{r}\n" for d in DAYS)
)
WITH_FRANCS = listing(ROLL, "P", "Z")


def hedged(ledger, *, fx=True, z=5):
    """Half in francs from the roll, the underlying falls to 90, and a hedge that knows it stays at 100."""
    base = shares(ledger, "X", "P", "Q")
    hedge = built(ledger, "green-bond-hedged-eur", "H", underlying="X")
    ledger.record("instruments", upload("instrument,currency\nZ,CHF"))
    ledger.record("prices", wide(DAYS, P=10, Q=20, Z=z))
    if fx:
        ledger.record("fx", FRANC)
    return base, hedge


def require_hedged(ledger):
    assert (final(ledger, "X"), levels_of(ledger.index("H"))[-1]) == ("90.00", "100.0000")


@pytest.mark.parametrize("closed_through", [ROLL, DAYS[-1]])
def test_a_restated_list_reaches_the_hedge_even_if_no_level_moves_yet(book, closed_through):
    base, _ = hedged(book)
    base.record("members", listing(ROLL, "P", "Q"))
    book.close_all(closed_through)
    restated(base.propose("members", WITH_FRANCS, reason="The wrong list"))
    require_hedged(book)


def test_a_list_that_comes_on_the_roll_day_counts(book):
    base, _ = hedged(book)
    book.close_all(EVE)
    base.record("members", WITH_FRANCS)
    require_hedged(book)


def test_rates_that_come_on_the_roll_day_count(book):
    hedged(book, fx=False)[0].record("members", WITH_FRANCS)
    book.close_all(EVE)
    book.record("fx", FRANC)
    require_hedged(book)


def test_the_price_that_a_hedge_asks_for_lets_it_close(book):
    base, hedge = hedged(book, z=lambda day: 5 if day >= ROLL else "")
    base.record("members", WITH_FRANCS)
    base.close()
    with pytest.raises(StoppedError, match=f"X lacks an input: No price of Z on or before {EVE}"):
        hedge.close()
    book.record("prices", price(EVE, "Z", 5))
    require_hedged(book)


def bonds_with_a_newcomer(ledger):
    """The newcomer's bid on the eve of the roll is missing. No level of X uses it, but the hedge's weights do."""
    terms = "instrument,currency,coupon,frequency,day_count,issue_date,maturity,amount_outstanding\n"
    terms += "P,EUR,4,1,ACT/ACT,2020-03-04,2030-03-04,1000\nZ,CHF,2,1,ACT/ACT,2024-03-11,2034-03-11,1000"
    base = ledger.create(
        template="bond-market-value", id="X", start_date=DAYS[0], currency="EUR", calendar=["WEEKDAYS"]
    )
    base.record("instruments", upload(terms))
    built(ledger, "green-bond-hedged-eur", "H", underlying="X")
    ledger.record("fx", FRANC)
    ledger.record("prices", wide(DAYS, P=100, Z=lambda day: "" if day == EVE or day < "2024-03-11" else 100))
    ledger.close_all()
    return base, ledger.index("H")


def test_a_late_price_that_only_the_hedge_would_have_used_is_a_conflict(book):
    base, hedge = bonds_with_a_newcomer(book)
    levels, weights = levels_of(base), hedge.inputs("weights")
    with pytest.raises(ConflictError, match=f"would change the currency weights of {EVE} that H has used"):
        book.record("prices", late := price(EVE, "Z", 90))
    book.propose("prices", late, reason="It came late").approve(by="approver")
    assert levels_of(base) == levels
    assert not hedge.inputs("weights").equals(weights)
    book.verify()


def test_a_correction_that_goes_forward_leaves_the_weights_that_were_published(book):
    base, hedge = hedged(book)
    base.record("members", WITH_FRANCS)
    require_hedged(book)
    wrong = base.propose("members", listing(ROLL, "P", "Q"), reason="The wrong list")
    wrong.approve(by="approver", outcome={"X": "forward"}, reason="Clients have traded")
    restated(base.propose("prices", price(DAYS[-2], "P", 10.1), reason="Wrong close"))
    assert hedge.inputs("weights", EVE).set_index("currency")["weight"].to_dict() == {"CHF": 0.5, "EUR": 0.5}
    book.verify()


def test_verify_finds_weights_that_a_correction_did_not_renew(book, monkeypatch):
    base, hedge = hedged(book)
    base.record("members", listing(ROLL, "P", "Q"))
    book.close_all()
    with monkeypatch.context() as as_in_release_1:
        as_in_release_1.setattr(copy_underlying.Copies, "_renew_weights", lambda *_: None)
        restated(base.propose("members", WITH_FRANCS, reason="The wrong list"))
    with pytest.raises(CheckFailedError, match=f"currency weights of {EVE} that no longer match X"):
        book.verify()
    restated(hedge.propose_definition(settings={"name": "Hedged"}, reason="To renew its weights"))
    require_hedged(book)


def test_a_hedge_keeps_the_business_days_of_its_underlying(book):
    base = shares(book, "X", "P", currency="DKK", calendar=["XCSE"])
    base.record("holidays", upload("date,calendar,status\n2024-03-06,XCSE,closed"))
    hedge = book.create(template="hicpxt-hedged-dkk", start_date=DAYS[0], settings={"method.underlying": "X"})
    base.record("holidays", upload("date,calendar,status\n2024-03-07,XCSE,closed"))
    assert (list(hedge.definition()["calendar"]), len(hedge.inputs("holidays"))) == (["XCSE"], 2)


def test_a_hedge_takes_the_weights_of_the_underlying_that_replaces_a_terminated_one(book):
    old, hedge = hedged(book)
    shares(book, "NEW", "P", "Z")
    old.terminate(EVE, reason="Discontinued").approve(by="approver")
    book.close_all(DAYS[5])
    hedge.amend(settings={"method.underlying": "NEW"}, effective=ROLL, reason="Its successor").approve(by="approver")
    assert (final(book, "NEW"), levels_of(hedge)[-1], len(levels_of(hedge))) == ("90.00", "100.0000", len(DAYS))


def test_a_holiday_that_went_forward_on_the_day_of_the_weights_blocks_no_later_correction(book):
    base, hedge = hedged(book)
    book.close_all()
    weights, holiday = hedge.inputs("weights"), upload(f"date,calendar,status\n{EVE},WEEKDAYS,closed")
    base.propose("holidays", holiday, reason="Missed").approve(by="approver", outcome="forward", reason="Traded")
    restated(base.propose("prices", price(DAYS[-2], "P", 10.1), reason="Wrong close"))
    assert hedge.inputs("weights").equals(weights)
    book.verify()
