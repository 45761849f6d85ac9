"""A refusal names a flag that works when it is pasted back, and what bears on a value is used, refused or named."""
# ruff: noqa: E501

import datetime as dt
import json
from decimal import Decimal

import pytest

from indexledger import InvalidInputError, ReadOptions
from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats import delimited
from indexledger.domain.facts.currencies import currency_meant, is_currency
from indexledger.domain.facts.fx_direction import check_direction
from indexledger.domain.facts.kinds import Fx, Price
from tests.support.dialects import facts, reading
from tests.support.markets import csv_of, weekdays
from tests.support.pasting import rows_of, suggested, with_flags
from tests.support.samples import SAMPLES

DAY, DAYS = "2024-03-15", weekdays("2024-01-01", "2024-06-28")
LONG = "date,instrument,price"
TITLE = "An overnight rate, at the close - average of the period's days (A.B.C)"
RANGE = csv_of("Päivä,Loppu,Alku,Ylin,Alin", [(d, 51 + n, 50 + n, 52 + n, 49 + n) for n, d in enumerate(DAYS[:4])])
EVENINGS = csv_of("date,A", [(f"{day - dt.timedelta(1)}T16:00:00Z", 5) for day in DAYS[:3]])
ACTIONS = "ex_date,instrument,type,amount,new,old,price,currency"

WAYS_OUT = [
    ("prices", f"{LONG}\n01/02/2024,A,5", "", "--date-order dmy", "2024-02-01 A 5"),
    ("prices", f"date\tA\n{DAY}\t1,205", "", "--decimal point", f"{DAY} A 1205"),
    ("prices", f"date,Adj Close\n{DAY},5", "--instrument A", "--column 'price=Adj Close'", f"{DAY} A 5"),
    ("prices", f"date,ISIN,Close,Bid\n{DAY},A,5,4", "", "--column 'price=Close'", f"{DAY} A 5"),
    ("prices", f"date,ISIN,Close,Close\n{DAY},A,5,4", "", "--column 'price=#3'", f"{DAY} A 5"),
    ("prices", f"date,ISIN,Kurs\n{DAY},A,99.5%", "", "--column 'bid=Kurs'", f"{DAY} A 99.5"),
    ("prices", f"date,ISIN,Close\n{DAY},A,5\n{DAY},B,6", "--instrument A", "--where ISIN=A", f"{DAY} A 5"),
    ("prices", f"date,ISIN,Venue,Close\n{DAY},A,Main list,5\n{DAY},A,Off,6", "", "--where 'Venue=Main list'", f"{DAY} A 5"),
    ("prices", f"date,ISIN,Close (cents)\n{DAY},A,5", "", "--column 'price=Close (cents)'", f"{DAY} A 5"),
    ("prices", f"{LONG},currency\n{DAY},A,5,points", "", "--column currency=", f"{DAY} A 5"),
    ("prices", f"date,date,A\n{DAY},2024-03-19,5", "", "--column 'date=#1'", f"{DAY} A 5"),
    ("prices", EVENINGS, "", "--timezone Etc/GMT-8", "2024-01-01 A 5"),
    ("prices", RANGE, "", "--column instrument=", "2024-01-01 Alin 49"),
    ("prices", RANGE, "--instrument A", "--column 'price=Loppu'", "2024-01-01 A 51"),
    ("prices", f'{{"x":[{{"date":"{DAY}","A":5}}],"y":[{{"date":"{DAY}","B":6}}]}}', "", "--sheet x", f"{DAY} A 5"),
    ("rates", f'date,"{TITLE}",Other\n{DAY},3.5,1', "--instrument R", "--column 'rate=#2'", f"{DAY} R 3.5"),
    ("rates", f"{LONG}\n{DAY},R,3.5", "", "--column 'rate=price'", f"{DAY} R 3.5"),
    ("underlying", f"Date,X,,Date,Y\n{DAY},5,,2024-03-14,6", "", "--column 'level=X'", f"{DAY} 5"),
    ("members", f"{LONG}\n{DAY},A,5", "", "--column weight=", f"{DAY} A"),
    ("members", f"date,ISIN,wieght\n{DAY},A,1", "", "--column 'weight=wieght'", f"{DAY} A 1"),
    ("members", f"date,ISIN,weight\n{DAY},A,100", "", "--percent", f"{DAY} A 1"),
    ("members", f"date,ISIN,weight\n{DAY},A,99", "", "--percent --rescale", f"{DAY} A 1"),
    ("members", f"date,ISIN,weight\n{DAY},A,0.9\n{DAY},,0.1", "", "--rescale", f"{DAY} A 1"),
    ("members", "Holdings:,As of 15-Mar-2024\n\nTicker,Weight\nA,1", "", f"--date {DAY}", f"{DAY} A 1"),
    ("members", 'As of,"Mar 15, 2024"\nSince,"May 2, 2000"\n\nTicker,Weight\nA,1', "", f"--date {DAY}", f"{DAY} A 1"),
    ("members", "date,ISIN\n2024-03-14,A", f"--date {DAY}", "--column date=", f"{DAY} A"),
    ("members", f"Fund as of {DAY}\nISIN,Effective date\nA,2020-01-02\nA,2021-01-04", "", f"--date {DAY}", f"{DAY} A"),
    ("prices", f"Booked,Dealt,ISIN,Close\n{DAY},2024-03-13,A,5", "", "--column 'date=#1'", f"{DAY} A 5"),
    ("fx", f"date,USD\n{DAY},1.25", "", "--base EUR", f"{DAY} EURUSD 1.25 london"),
    ("fx", f"date,pair,Lot,rate\n{DAY},JPYDKK,100,4.6\n{DAY},USDDKK,1,6", "", "--column 'per=Lot'", f"{DAY} JPYDKK 0.046 london"),
    ("fx", f"date,DKK per 100 units\n{DAY},4.6", "--instrument JPYDKK", "--per 100", f"{DAY} JPYDKK 0.046 london"),
    ("fx", f"date,100 THB\n{DAY},19", "--instrument THBDKK", "--per 100", f"{DAY} THBDKK 0.19 london"),
    ("fx", f"date,pair,spot,forward\n{DAY},EURUSD,1.25,14", "", "--column 'forward_points=forward'", f"{DAY} EURUSD 1.25 1.2514 london"),
    ("holidays", f"date,name\n{DAY},Early close", "--instrument XNYS", "--column status=", f"{DAY} XNYS closed"),
]  # fmt: skip


def refusal(content, kind, flags=""):
    with pytest.raises(InvalidInputError) as refused:
        with_flags(content, kind, flags)
    return refused.value


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "content", "flags", "way_out", "first_row"), WAYS_OUT, ids=[w[3] for w in WAYS_OUT])
def test_what_a_refusal_suggests_works_when_pasted_back(kind, content, flags, way_out, first_row):
    assert way_out in suggested(str(refusal(content, kind, flags)))
    assert rows_of(with_flags(content, kind, f"{flags} {way_out}"))[0] == first_row


@pytest.mark.parametrize(
    ("kind", "content", "flags", "flag"),
    [
        ("prices", csv_of("date,A", [(f"{day:%d/%m/%Y}", 5) for day in DAYS]), "--date-order mdy", "--date-order"),
        ("prices", csv_of("date;A", [(f"{day};5,25",) for day in DAYS]), "--decimal point", "--decimal"),
        ("prices", csv_of("date,A", [(day, "5,25") for day in DAYS]), "", "--separator"),
        ("prices", csv_of("date,A,B,C,D,Note", [(day, 1, 2, 3, 4, "ok") for day in DAYS]), "", "--column price="),
        ("prices", csv_of("date,ISIN,Venue,Close", [(d, "A", v, n) for d in DAYS for n, v in ((1, "X"), (2, "Y"))]), "", "--where"),
        ("members", csv_of("date,ISIN,weight", [(day, name, 50) for day in DAYS for name in "AB"]), "", "--percent"),
    ],
    ids=lambda value: value if str(value).startswith("--") else "",
)  # fmt: skip
def test_a_wrong_layout_gives_one_line_that_names_the_flag(kind, content, flags, flag):
    refused = refusal(content, kind, flags)
    assert (flag in refused.message, refused.problems) == (True, [])


def test_a_few_bad_rows_are_each_listed():
    text = csv_of("date,A", [(day, "x" if number % 5 == 4 else 5) for number, day in enumerate(DAYS)])
    assert len(refusal(text, "prices").problems) == len(DAYS) // 5


@pytest.mark.parametrize("right", SAMPLES)
def test_a_clean_file_of_one_kind_passes_for_no_other(right):
    same_columns = {"underlying", "history"}
    for kind in SAMPLES.keys() - {right} - (same_columns if right in same_columns else set()):
        with pytest.raises(InvalidInputError):
            pytest.fail(f"{right} passed as {kind}: {facts(SAMPLES[right], kind)[0]}")


@pytest.mark.parametrize(
    ("kind", "content", "flags", "cause"),
    [
        ("fx", f"date,USD,JPY\n{DAY},6.85,0.046", "--base DKK", "--quote DKK instead"),
        ("fx", f"date,1USD,100HUF\n{DAY},6.85,1.9", "--base DKK", "--quote DKK instead"),
        ("fx", f"date,USD,JPY\n{DAY},1.09,162", "--quote EUR", "--base EUR instead"),
        ("fx", f"date,USD,JPY\n{DAY},6.85,4.6", "--quote DKK", "a rate for 100 units"),
        ("fx", f"date,USD,JPY,GBP,CHF,SEK,NOK,DKK,CAD,AUD,PLN\n{DAY},0.92,0.006,{'1,' * 7}1", "", "1 USD = 0.92 EUR"),
        ("fx", f"date,pair,amount,rate\n{DAY},USDDKK,1,6.85", "--per 100", "is not what --per says"),
        ("prices", f"{LONG},currency\n{DAY},A,USD 5,EUR", "", "is in USD, and its row also says EUR"),
        ("prices", f"{LONG}\n{DAY},A,USD 5\n{DAY},A,EUR 5", "", "is in EUR, and in USD in row 2"),
        ("prices", f"2024-02-30,5\n{DAY},6", "--instrument A", "row 1"),
        ("prices", f"{LONG}\n{DAY},A,5\n,A,6", "", "row 3"),
        ("prices", f"{DAY},4,6,3,5", "--instrument A", "#5 (5)"),
        ("actions", f"{ACTIONS}\n{DAY},A,dividend,2,,,,EUO", "", "'EUO' is not a currency code"),
        ("actions", f"Payment date,Dividend\n{DAY},2", "--instrument A", "--column ex_date=HEADER"),
        ("members", f"date,A,B\n{DAY},10,20", "", "import them as prices"),
        ("members", "Symbol,Date added\nA,1957-03-04\nB,2017-07-26", "", "--date DATE"),
        ("fx", f"date,FXRUSD,FXRTWI\n{DAY},0.66,61", "", "--column 'spot=FXRUSD' and --instrument"),
        ("fx", f"date,code,Lot,rate\n{DAY},RUB,100,3.5", "--quote BYN", "--column 'per=Lot'"),
        ("instruments", "instrument,currency\nA,EUO", "", "'EUO' is not a currency code"),
        ("shares", f"date,instrument,shares,free_float\n{DAY},A,5,85", "", "--percent"),
        ("members", f"date,instrument,shares\n{DAY},A,5\n{DAY},B,", "", "no shares for B"),
        ("holidays", csv_of("date", [(day,) for day in DAYS]), "--instrument XETR", "most weekdays"),
    ],
    ids=lambda value: value if len(value) < 30 and "\n" not in value else "",
)
def test_what_would_be_misread_is_refused(kind, content, flags, cause):
    assert cause in str(refusal(content, kind, flags))


@pytest.mark.parametrize(
    ("kind", "content", "flags", "row"),
    [
        ("prices", f"{LONG},currency\n{DAY},A,5,usd", "", "A 5 USD"),
        ("prices", f"{LONG}\n{DAY},A,ZAR 5", "", "A 5 ZAR"),
        ("prices", f"{LONG}\n{DAY},A,$5", "", "A 5 $"),
        ("prices", f"{LONG},currency\n{DAY},A,$5,CAD", "", "A 5 CAD"),
        ("prices", f"date,ISIN,Close (€)\n{DAY},A,5", "", "A 5 EUR"),
        ("prices", f"date,Fund (USD)x\n{DAY},5", "", "Fund (USD)x 5"),
        ("prices", f"Price,Close\nTicker,AMD\nDate,\n{DAY},5", "--instrument A", "A 5"),
        ("prices", f"{LONG}\n{DAY},A,520p", "", "A 520 GBX"),
        ("prices", f"{LONG},currency\n{DAY},A,520,GBp", "--pence pounds", "A 5.2 GBP"),
        ("actions", f"{ACTIONS}\n{DAY},A,dividend,USD 2.20,,,,", "", "A dividend 2.2 USD"),
        ("actions", f"{ACTIONS}\n{DAY},A,dividend,£0.50,,,,", "", "A dividend 0.5 GBP"),
        ("actions", f"{ACTIONS}\n{DAY},A,dividend,20p,,,,", "", "A dividend 20 GBX"),
        ("actions", f"{ACTIONS}\n{DAY},A,rights,,1,4,150,GBX", "--pence pounds", "A rights 1 4 1.5 GBP"),
        ("actions", f"Ex date,Dividend (p)\n{DAY},20", "--instrument A", "A dividend 20 GBX"),
    ],
    ids=lambda value: value if len(value) < 30 and "\n" not in value else "",
)
def test_a_stated_currency_is_kept(kind, content, flags, row):
    assert rows_of(with_flags(content, kind, flags)) == [f"{DAY} {row}"]


@pytest.mark.parametrize(
    ("kind", "content", "warning"),
    [
        ("actions", f"{ACTIONS}\n{DAY},A,takeover,,,,65,", "The 'price' of a takeover is not used: A on"),
        ("actions", f"{ACTIONS}\n{DAY},A,dividend,2,3,,,", "The 'new' of a dividend is not used"),
        ("actions", f"{ACTIONS}\n{DAY},A,merger,,3,2,,", "The 'old' of a merger is not used"),
        ("underlying", f"date,level,currency\n{DAY},5,USD", "The column 'currency' (USD) is not used"),
        ("underlying", f"date,level\n{DAY},USD 5", "The currency in the cells of 'level' (USD) is not used"),
        ("underlying", f"date,level\n{DAY},5\ntoday,6", "Row 3 has 'today' in place of a date"),
        ("prices", f"{LONG},multiplier\n{DAY},A,5,100", "The column 'multiplier' (100) is not used"),
        ("prices", f"Currency in GBp\n{LONG}\n{DAY},A,5", "A title speaks of pence"),
        ("prices", f"date,ticker,Close,Dividends,Stock Splits\n{DAY},A,5,0,0", "probably adjusted already"),
        ("prices", "date,A\n2024-03-13T18:30:00Z,5", "--timezone Asia/Kolkata"),
        ("fx", f"Kroner per 100 units\ndate,USDDKK\n{DAY},685", "--per 100 divides"),
        ("fx", f"date,USDDKK\n{DAY},685", "1 USD = 685 DKK on 2024-03-15 looks like 100 units"),
        ("fx", f"date,CZKUSD\n{DAY},23", "looks upside down"),
        ("members", f"date,instrument,weight,shares\n{DAY},A,1,5", "The column 'shares' is not used"),
        ("instruments", "ISIN,maturity,rating\nA,2030-01-15,good", "missing (coupon, frequency, day_count,"),
        ("instruments", "ISIN,rating\nA,good", "on no agency's scale: A (good)"),
    ],
    ids=lambda value: value if len(value) < 50 and "\n" not in value else "",
)
def test_what_is_not_used_is_named(kind, content, warning):
    assert warning in " ".join(reading(content, kind).warnings)


def test_a_price_with_or_without_its_currency_is_the_same_price():
    bare, dollars, euros = (Price(dt.date(2024, 3, 15), "A", Decimal(5), None, one) for one in (None, "USD", "EUR"))
    assert (bare == dollars, len({bare, dollars}), dollars != euros) == (True, 1, True)


def test_currency_codes_and_signs():
    assert all(map(is_currency, ["EUR", "BRL", "GBX", "ZAC", "ILA", "CNH", "DEM", "HRK"]))
    assert not any(map(is_currency, ["EUO", "XXX", "eur", "I44", ""]))
    assert [currency_meant(sign, "CAD") for sign in (None, "$", "kr", "USD")] == ["CAD", "CAD", "kr", "USD"]


ON_RECORD = [Fx(dt.date(2024, 3, 14), "USDCZK", Decimal("23.1")), Fx(dt.date(2024, 3, 14), "CZKJPY", Decimal("6.4"))]


@pytest.mark.parametrize(
    ("content", "flags", "finding"),
    [("USD\n{},23.2", "--base CZK", "upside down"), ("JPY\n{},15.6", "--quote CZK", "Give --per 100")],
)
def test_a_direction_from_a_flag_is_checked_against_the_record(content, flags, finding):
    with pytest.raises(InvalidInputError, match=finding):
        check_direction(with_flags(f"date,{content.format(DAY)}", "fx", flags), lambda: ON_RECORD)


def test_a_rate_that_fits_the_record_passes_and_a_named_pair_that_does_not_is_warned_of():
    fitting = with_flags(f"date,code,amount,rate\n{DAY},USD,1,24\n{DAY},JPY,100,15.6", "fx", "--quote CZK")
    assert check_direction(fitting, lambda: ON_RECORD) == []
    (warning,) = check_direction(reading(f"date,CZKUSD\n{DAY},23.2", "fx"), lambda: ON_RECORD)
    assert "1 CZK = 23.2 USD on 2024-03-15, and the record 1 USD = 23.1 CZK" in warning


@pytest.mark.parametrize(
    "options",
    [{"base": "EUR", "quote": "USD"}, {"quote": "EUO"}, {"per": 0}, {"timezone": "Mars/Base"}, {"timezone": "../x"}],
)
def test_an_impossible_flag_is_refused(options):
    with pytest.raises(InvalidInputError, match=f"--{next(iter(options))}"):
        ReadOptions(**options)


def test_too_many_cells_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1_000)
    monkeypatch.setattr(delimited, "_checked_rows", None)
    assert "limit of 1,000 cells" in refusal("date,A,B\n" + f"{DAY},1,2\n" * 400, "prices").message


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("<a>" * 30 + "</a>" * 30, "levels of nesting"),
        ("<r>" + "<a/>" * 2_000 + "</r>", "elements"),
        ("<html>" + "<table><tr><td>1</table>" * 201, "tables"),
        ("<table><tr><td colspan=100 rowspan=100>" + "<tr>" * 20, "elements"),
        (json.dumps({f"N{n}": {str(n): 1} for n in range(8_000)}), "cells"),
        ("<table><tr>" + "<td colspan=1000>" * 21, "columns"),
        ('{"a":' * 30 + "1" + "}" * 30, "levels of nesting"),
    ],
    ids=lambda value: value[:12],
)
def test_limits_hold_for_nested_formats(content, limit, monkeypatch):
    monkeypatch.setattr(limits, "ELEMENTS", 1_000)
    assert f" {limit}." in refusal(content, "prices").message


@pytest.mark.parametrize(
    ("kind", "text", "column", "field", "value"),
    [
        ("prices", f"{LONG},ask\n{DAY},A,99,101", ("bid", "price"), "ask", "101"),
        ("prices", f"date,ISIN,Close,Offer\n{DAY},A,99,101", ("bid", "Close"), "ask", "101"),
        ("fx", f"date,pair,spot,forward_1m,forward_points\n{DAY},EURUSD,1.1,,20", ("forward_points",) * 2, "forward_1m", "1.102"),
    ],
)  # fmt: skip
def test_a_column_that_gives_way_to_another_is_named_with_the_flag_that_uses_it(kind, text, column, field, value):
    (said,) = reading(text, kind).warnings
    assert "is not used beside" in said
    assert f"--column '{'='.join(column)}'" in said
    assert not reading(text, kind, columns=dict([column])).warnings
    (fact,) = facts(text, kind, columns=dict([column]))
    assert getattr(fact, field) == Decimal(value)


def test_an_ask_beside_a_chosen_close_points_to_the_files_own_bid():
    (said,) = reading(f"date,ISIN,Close,Bid,Ask\n{DAY},A,100,99,101", columns={"price": "Close"}).warnings
    assert "--column 'bid=Bid'" in said
