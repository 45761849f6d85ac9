"""Files as vendors and public bodies saved them. They are read where they lie."""

from decimal import Decimal

import pytest

from indexledger import InvalidInputError, ReadOptions, StoppedError
from indexledger.adapters.readers.read_file import read
from indexledger.domain.facts.kinds import Price
from tests.support.ledgers import upload
from tests.support.markets import SHARED, needs_shared

pytestmark = needs_shared
FORWARDS = {"instrument": "GBPUSD", "columns": {"spot": "XUDLUSS", "forward_1m": "XUDLDS1"}}


def reading(name, kind="prices", **options):
    (found,) = read(SHARED / "data" / name, kind, ReadOptions(**options))
    return found


def by_key(name, kind="prices", **options):
    return {fact.key[:2]: fact for fact in reading(name, kind, **options).all_facts()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "key", "price"),
    [
        ("yfinance-three-header-rows.csv", {}, ("2025-09-08", "^GDAXI"), "23807.130859375"),
        ("ariva-basf.csv", {"instrument": "BAS"}, ("2000-01-03", "BAS"), "24.875"),
        ("onvista-etf.csv", {"instrument": "ETF"}, ("2024-03-06", "ETF"), "29.725"),
        ("investing-monthly-dax.csv", {"instrument": "DAX", "date_order": "mdy"}, ("2026-04-01", "DAX"), "23168.08"),
        ("refinitiv-dax-members.csv", {}, ("2008-01-02", "ADSGn.DE"), "50"),
    ],
)
def test_a_known_price(name, options, key, price):
    assert by_key(name, **options)[key].price == Decimal(price)


def test_yahoo_gives_unadjusted_closes_and_gaps():
    lines = [line.split(",") for line in (SHARED / "data" / "yahoo-ALV.DE.csv").read_text().splitlines()[1:]]
    expected = {(line[0], "ALV"): Decimal(line[4]) for line in lines if line[4] != "null"}
    assert {key: fact.price for key, fact in by_key("yahoo-ALV.DE.csv", instrument="ALV").items()} == expected


def test_yfinance_keeps_the_local_date_and_gives_actions():
    assert ("2023-05-30", "8TRA") in by_key("yfinance-with-actions.csv", instrument="8TRA")
    actions = by_key("yfinance-with-actions.csv", "actions", instrument="8TRA").values()
    assert {action.type for action in actions} == {"dividend"}


def test_ambiguous_dates_ask_for_the_order():
    with pytest.raises(InvalidInputError, match="--date-order"):
        reading("investing-monthly-dax.csv", instrument="DAX")


def test_a_bad_print_warns_on_import_and_stops_the_close(ledger):
    index = ledger.create(template="equity-weights", start_date="2021-10-01")
    index.record("members", upload("date,instrument\n2021-10-01,FUND"))
    path = SHARED / "data" / "investing-fund-bad-print.csv"
    warnings = " ".join(index.record("prices", path, options=ReadOptions(instrument="FUND")).files[0].warnings)
    assert "FUND on 2021-11-02" in warnings
    assert "A weekend date" in warnings
    with pytest.raises(StoppedError, match="stops at 2021-11-02"):
        index.close("2021-11-30")


@pytest.mark.slow
def test_the_ecb_archive_is_against_the_euro():
    assert by_key("ecb-eurofxref-hist.zip", "fx")["1999-01-04", "EURUSD"].spot == Decimal("1.1789")


def test_euribor_has_repeats_and_negative_rates():
    found = reading("euribor-3m.csv", "rates", instrument="EURIBOR3M")
    assert found.how["repeats"] == "4 read once"
    assert min(fact.rate for fact in found.facts) < 0


def test_forwards_may_end_before_spots():
    first, *_, last = reading("boe-gbpusd-forwards.csv.gz", "fx", **FORWARDS).facts
    assert (str(first.date), first.forward_1m is None, last.forward_1m is None) == ("2009-01-02", False, True)


def test_sdmx_gives_its_own_direction_and_units():
    found = reading("norges-bank-sdmx.csv", "fx")
    spots = {fact.pair: str(fact.spot) for fact in found.facts if str(fact.date) == "2026-03-16"}
    assert (spots["USDNOK"], spots["HUFNOK"]) == ("9.7134", "0.02857")
    assert "These are no currencies, and are skipped: I44, TWI." in found.warnings


def test_an_old_workbook_with_a_legal_footer():
    assert by_key("msci-history.xls", "underlying")["1970-01-30",].level == Decimal("94.249")


def test_a_funds_holdings_ask_for_their_date_and_leave_out_cash():
    with pytest.raises(InvalidInputError, match="--date 2024-05-10"):
        reading("spdr-holdings.xlsx", "members")
    found = reading(
        "spdr-holdings.xlsx", "members", date="2024-05-10", percent=True, rescale=True, columns={"instrument": "Ticker"}
    )
    weights = found.facts[0].weights
    assert float(weights["MSFT"] / weights["AAPL"]) == pytest.approx(7.020973 / 6.053475)
    assert "names no instrument" in " ".join(found.warnings)


def test_gilts_as_xml_say_which_terms_are_missing():
    found = reading("dmo-gilts-in-issue.xml", "instruments")
    assert {fact.instrument: str(fact.maturity) for fact in found.facts}["GB00BMGR2791"] == "2024-01-31"
    assert "missing (coupon, frequency, day_count, amount_outstanding)" in " ".join(found.warnings)


@pytest.mark.slow
def test_the_gilt_workbook_gives_clean_prices_by_isin():
    found = reading("dmo-gilt-prices-2017.xlsx")
    assert [found.how[name] for name in Price.columns()[:3]] == [
        "from 'Close of Business Date'",
        "from 'ISIN Code'",
        "from 'Clean Price (£)'",
    ]
    assert all(fact.instrument.startswith("GB") and fact.date.year == 2017 for fact in found.all_facts())
