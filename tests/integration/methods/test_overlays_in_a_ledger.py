"""Baskets, hedges and decrements on other indices of the same ledger."""

import pytest

from indexledger import StoppedError
from tests.support.ledgers import levels_of, price, two_shares, upload
from tests.support.markets import csv_of, weekdays
from tests.support.spreadsheets import levels_in, values_of


def one_share(ledger, id, prices, **settings):
    """An index from 1000 that follows `prices`, by date."""
    index = ledger.create(template="equity-weights", id=id, start_date=min(prices), start_level=1000, **settings)
    index.record("members", upload(f"date,instrument\n{min(prices)},{id}-SHARE"))
    index.record("prices", upload(csv_of(f"date,{id}-SHARE", prices.items())))
    return index


def workbook_levels(index, tmp_path):
    index.workbook(path := tmp_path / f"{index.id}.xlsx")
    return list(levels_in(values_of(path)).values())


def test_a_basket_converts_its_underlyings_and_follows_their_corrections(ledger, tmp_path):
    base = two_shares(ledger, close=False)
    one_share(ledger, "US", dict.fromkeys(weekdays("2024-01-02", "2024-01-05"), 50), currency="USD")
    settings = {"method.weights": {"TWO": 0.5, "US": 0.5}, "method.underlyings": ["TWO", "US"]}
    blend = ledger.create(template="basket", id="BLEND", settings=settings)
    blend.record(
        "fx",
        upload(csv_of("date,pair,spot", [(f"2024-01-0{n}", "USDEUR", 0.99 if n == 5 else 0.9) for n in range(2, 6)])),
    )
    ledger.close_all()
    assert levels_of(blend) == ["1000.00", "1005.00", "1010.00", "1070.00"]

    base.propose("prices", price("2024-01-04", "AAA", 106), reason="A wrong close.").approve(by="approver")

    assert levels_of(blend) == ["1000.00", "1005.00", "1020.00", "1070.00"]
    assert workbook_levels(blend, tmp_path) == pytest.approx([1000, 1005, 1020, 1070])
    blend.verify()


@pytest.mark.parametrize(
    ("template", "settings"), [("decrement", {"method.decrement": 0}), ("green-bond-hedged-eur", {"decimals": 2})]
)
def test_an_amendment_replaces_the_underlying_with_no_jump(ledger, tmp_path, template, settings):
    two_shares(ledger)
    one_share(ledger, "NEW", {"2024-01-02": 10, "2024-01-03": 13, "2024-01-04": 14.3, "2024-01-05": 13}).close()
    settings = {**settings, "method.underlying": "TWO"}
    index = ledger.create(template=template, id="ON", start_date="2024-01-02", start_level=1000, settings=settings)
    index.close("2024-01-03")

    index.amend(settings={"method.underlying": "NEW"}, effective="2024-01-04", reason="TWO ends.").approve(
        by="approver"
    )
    index.close()

    assert levels_of(index) == ["1000.00", "1010.00", "1111.00", "1010.00"]
    assert workbook_levels(index, tmp_path) == pytest.approx([1000, 1010, 1111, 1010])
    index.verify()


def test_the_dkk_index_has_the_business_days_of_its_underlying(ledger):
    days = weekdays("2024-04-29", "2024-05-02")
    one_share(ledger, "BASE", dict.fromkeys(days, 50), currency="DKK", calendar=["XNYS"])
    index = ledger.create(template="hicpxt-hedged-dkk", start_date=days[0], settings={"method.underlying": "BASE"})

    ledger.close_all()

    assert [day.date() for day in index.levels().index] == days  # TARGET2 is closed on 1 May


def test_the_decision_that_a_long_disruption_asks_for_lets_the_close_go_on(ledger):
    index = ledger.create(template="green-bond-hedged-eur", start_date="2024-01-31")
    index.record("underlying", upload("date,level\n2024-01-31,200\n2024-02-01,202"))
    index.record("weights", upload("date,currency,weight\n2024-01-31,EUR,1"))
    index.close()
    with pytest.raises(StoppedError, match=r"(?s)--date 2024-02-14.*--type last_quoted"):
        index.close("2024-02-15")

    index.decide("last_quoted", "2024-02-14", reason="The underlying is suspended.").approve(by="approver")
    index.close("2024-02-15")

    assert levels_of(index, first="2024-02-02") == ["101.0000", "101.0000"]
    index.verify()


def test_a_workbook_names_the_delivery_behind_a_price_from_the_feed(ledger, tmp_path):
    index = two_shares(ledger)
    ledger.record("prices", upload("date,AAA,BBB,CCC\n2024-01-08,105,52,7", "monday.csv"), source="The exchange")
    index.close()

    index.workbook(tmp_path / "two.xlsx", "2024-01-08")

    sources = [(row["instrument"], row["source"], row["person"]) for row in values_of(tmp_path / "two.xlsx")["prices"]]
    assert sources == [(name, "The exchange, feed event 1, monday.csv", "operator") for name in ("AAA", "BBB")]


def test_an_amended_fund_basket_closes_once_it_has_the_navs_that_it_asks_for(ledger):
    # With a target that no volatility reaches, the exposure is its cap of 100%: the index follows the fund.
    method = {"weights": {"OLD": 1}, "window": 2, "target_percent": 100, "max_exposure_percent": 100, "fee_percent": 0}
    index = ledger.create(template="bond-funds-vt", id="VT", start_date="2024-01-18", start_level=1000, method=method)
    index.record("prices", upload(csv_of("date,OLD", [(day, 100) for day in weekdays("2024-01-15", "2024-01-19")])))
    index.record("rates", upload("date,name,rate\n2024-01-18,EURIBOR3M,0\n2024-01-19,EURIBOR3M,0"))
    index.close()
    index.amend(settings={"method.weights": {"NEW": 1}}, effective="2024-01-22", reason="OLD is wound up.").approve(
        by="approver"
    )
    index.record("prices", price("2024-01-22", "NEW", 51))
    with pytest.raises(
        StoppedError, match=r"2024-01-19, has no NAV for NEW(?s:.*)3 are missing. Import earlier NAVs of"
    ):
        index.close()

    index.record("prices", upload(csv_of("date,NEW", [(day, 50) for day in weekdays("2024-01-16", "2024-01-19")])))
    index.close()
    assert levels_of(index) == ["1000.00", "1000.00", "1020.00"]
    index.verify()
