"""A basket of indices in the same ledger, and an underlying that an amendment replaces."""

import pytest

from indexledger import CheckFailedError, RefusedError, verify_package
from tests.integration.inputs.desk import START, built, days, final, restated, shares, wide
from tests.support.forging import rewrite
from tests.support.ledgers import levels_of, price, upload

WEEK = days("2024-03-08")


def sources(ledger, **other):
    """UP gains 1 a day from 100. FAST starts at 200 and gains 10 a day."""
    shares(ledger, "UP", "P")
    shares(ledger, "FAST", "Q", start_level=200, **other)
    ledger.record("prices", wide(WEEK, P=lambda day: 100 + WEEK.index(day), Q=lambda day: 200 + 10 * WEEK.index(day)))


def blend(ledger, **weights):
    return built(ledger, "basket", "MIX", weights=weights, underlyings=[id for id in weights if id != "GOLD"])


def test_a_basket_copies_each_component_with_its_currency(ledger, tmp_path):
    sources(ledger, currency="USD")
    mix = blend(ledger, UP=0.5, FAST=0.25, GOLD=0.25)
    ledger.record("prices", wide(WEEK, GOLD=7, UP=1))
    ledger.record(
        "fx", upload("date,pair,spot\n" + "".join(f"{d},EURUSD,{1.2 if d == WEEK[4] else 1}\n" for d in WEEK))
    )
    assert final(ledger, "MIX") == "102.00"  # 52 + 25 x 1.2 / 1.2 + 25
    assert mix.inputs("instruments").set_index("instrument")["currency"].to_dict() == {"FAST": "USD", "UP": "EUR"}
    verify_package(mix.export(tmp_path / "mix.zip").file)
    with pytest.raises(RefusedError, match="MIX copies the prices of UP from UP"):
        mix.record("prices", price("2024-03-11", "UP", 1))


def test_a_basket_waits_for_its_slowest_component(book):
    sources(book)
    mix = blend(book, UP=0.5, FAST=0.5)
    book.index("UP").close()
    book.index("FAST").close(WEEK[1])
    with pytest.raises(RefusedError, match="built on FAST, which has no level after 2024-03-05"):
        mix.close(WEEK[2])
    assert str(mix.close().last_published) == WEEK[1]


def test_one_correction_reaches_an_index_by_two_paths_once(book):
    sources(book)
    built(book, "decrement", "LESS", underlying="UP", decrement=0)
    mix = blend(book, UP=0.5, LESS=0.5)
    assert final(book, "MIX") == "104.00"
    correction = book.propose("prices", price(WEEK[4], "P", 110), reason="Wrong close")
    assert [impact.index for impact in correction.show().impacts] == ["UP", "LESS", "MIX"]
    correction.approve(by="approver")
    assert (final(book, "MIX"), mix.levels()["revision"].iloc[-1]) == ("110.00", 2)


def test_a_day_that_a_component_loses_is_withdrawn_from_the_basket(book):
    sources(book)
    mix = blend(book, UP=1)
    book.close_all()
    restated(book.index("UP").decide("disruption", WEEK[2], reason="An outage"))
    assert levels_of(mix) == ["100.00", "101.00", "101.00", "103.00", "104.00"]
    book.verify()


@pytest.mark.slow
@pytest.mark.parametrize("closed_first", [False, True])
@pytest.mark.parametrize("template", ["basket", "decrement"])
def test_an_amendment_replaces_an_underlying_without_a_jump(book, template, closed_first):
    sources(book)

    def naming(id):
        return {"weights": {id: 1}, "underlyings": [id]} if template == "basket" else {"underlying": id, "decrement": 0}

    index = built(book, template, "A", **naming("UP"))
    if closed_first:
        book.close_all(WEEK[1])
    settings = {f"method.{key}": value for key, value in naming("FAST").items()}
    index.amend(settings=settings, effective=WEEK[3], reason="UP is discontinued").approve(by="approver")
    assert final(book, "A") == "111.27"  # 102 x 240 / 220
    restated(book.propose("prices", price(WEEK[2], "Q", 225), reason="Wrong close"))
    assert final(book, "A") == "108.80"  # 102 x 240 / 225
    restated(book.propose("prices", price(WEEK[4], "P", 99), reason="Wrong close"))
    assert final(book, "A") == "108.80"


def test_an_amendment_cannot_close_a_circle_or_turn_an_instrument_into_an_index(book):
    sources(book)
    mix = built(book, "basket", "MIX", weights={"UP": 1, "FAST": 1}, underlyings=["UP"])
    built(book, "decrement", "LESS", underlying="MIX")
    for ids, cause in ((["UP", "LESS"], "cycle"), (["UP", "FAST"], "one name for both")):
        with pytest.raises(RefusedError, match=cause):
            settings = {"method.weights": dict.fromkeys(ids, 1), "method.underlyings": ids}
            mix.amend(settings=settings, effective=WEEK[3], reason="A review")


def test_verify_finds_a_component_level_that_is_not_the_published_one(ledger, location):
    sources(ledger)
    blend(ledger, UP=1, FAST=0.5)
    ledger.close_all(START)
    rewrite(location, "MIX", b'"prices":[200.00]', b'"prices":[201.00]')
    with pytest.raises(CheckFailedError, match="is not the latest level of FAST"):
        ledger.verify()
