"""What must never be guessed, what is said about a file, and the limits."""

import gzip
import io
from decimal import Decimal

import openpyxl
import pytest

from indexledger import InvalidInputError, ReadOptions
from indexledger.adapters.readers import limits
from indexledger.adapters.readers.read_file import read
from tests.support.dialects import facts, in_format, reading, typed
from tests.support.markets import csv_of, weekdays
from tests.support.samples import SAMPLES

LONG = "date,instrument,price\n"


def prices(content, **options):
    return [str(fact.price) for fact in facts(content, **options)]


def workbook(*sheets, formats={}):  # noqa: B006
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
        for cell, form in formats.items():
            sheet[cell].number_format = form
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_the_decimal_mark_is_decided_for_the_whole_file():
    text = "Datum;Kurs\n15.01.2024;1.213,03\n16.01.2024;1.216,8\n17.01.2024;1.205"
    assert prices(text, instrument="X") == ["1213.03", "1216.8", "1205"]


def test_close_is_taken_rather_than_adjusted_close_and_that_is_said():
    found = reading("Date,Adj Close,Close,Volume\n2024-01-15,95.5,100.5,7", instrument="X")
    assert (found.price_columns[0].prices, found.how["price"]) == (["100.5"], "from 'Close', not 'Adj Close'")


def test_instruments_that_look_like_gaps_or_numbers_stay_text():
    assert {fact.instrument for fact in facts(SAMPLES["prices"])} == {"NA", "0263494", "12345E102", "Müller"}


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("prices", f"{LONG}01/02/2024,A,1.5\n03/04/2024,A,1.5", "--date-order"),
        ("prices", f"{LONG}13/02/2024,A,1.5\n02/13/2024,B,1.5\n14/02/2024,A,1.5", "row 3"),
        ("prices", "date\tinstrument\tprice\n2024-01-15\tA\t1,205", "--decimal"),
        ("prices", f"{LONG}2024-01-15,A,1,205", "more cells than the header"),
        ("prices", f"{LONG}2024-01-15,A,1\n2024-01-15,A,2", "differs from 1 in row 2"),
        ("prices", f"{LONG}2024-01-15,A,1\n2024-02-30,A,2", "is not a date"),
        ("prices", f"{LONG}2024-01-15,1.23E+11,1", "damaged by a spreadsheet"),
        ("prices", f'{LONG}2024-01-15,"A,1\n2024-01-16,A,2', "quotation mark"),
        ("prices", "Date,Close\n2024-01-15,1", "--instrument"),
        ("prices", "Date,Ticker,Adj Close\n2024-01-15,A,1", "only adjusted closes"),
        ("prices", "", "is empty"),
        ("prices", LONG, "no rows of data"),
        ("prices", f"{LONG}2024-01-15,A,null", "each of its rows is a gap"),
        ("prices", "<html><body>Please sign in</body></html>", "web page"),
        ("prices", gzip.compress(LONG.encode())[:-9], "cannot be unpacked"),
        ("prices", in_format("xls", *typed(SAMPLES["prices"]))[:700], "cannot be read as a workbook"),
        ("prices", workbook([["date", "A"], ["2024-01-15", "#DIV/0!"]]), "#DIV/0!"),
        ("prices", workbook([["date", "A"], ["2024-01-15", "=1+1"]]), "never calculated"),
        ("prices", workbook(*[[["date", "A"], ["2024-01-15", 1]]] * 2), "--sheet"),
        ("members", "date,instrument,weight\n2024-01-15,A,60\n2024-01-15,B,40", "--percent"),
        ("members", "date,instrument,wieght\n2024-01-15,A,0.6\n2024-01-15,B,0.4", "--column 'weight=wieght'"),
        ("fx", "date,pair,spot,forward\n2024-01-15,EURUSD,1.0945,14.5", "forward_points"),
        ("fx", "date,USD\n2024-01-15,1.0945", "--base"),
        ("prices", "date," + ",".join(f"N{n}" for n in range(limits.COLUMNS)), "20,000 columns"),
        ("prices", f"{LONG}2024-01-15,{'A' * 2_001},1", "2,000 characters"),
        ("prices", "[" * 100_000, "nesting"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 and "\n" not in value else "",
)
def test_a_doubt_or_a_fault_is_refused_with_its_cause(kind, content, cause):
    with pytest.raises(InvalidInputError, match=cause):
        facts(content, kind)


@pytest.mark.slow
def test_an_archive_that_unpacks_past_the_limit_is_refused():
    with pytest.raises(InvalidInputError, match="bytes when unpacked"):
        facts(gzip.compress(bytes(2**24), 1) * (limits.UNPACKED_BYTES // 2**24 + 1))


def test_headers_in_angle_brackets_are_no_web_page():
    assert prices("<TICKER>,<DATE>,<OPEN>,<CLOSE>\nA.US,20240314,172.9,173.5") == ["173.5"]


def test_notes_about_a_series_may_stand_between_its_name_and_its_values():
    notes = ";S.D.USD;S.D.USD_FLAGS\n;Ein Kurs;\nEinheit;USD;\nFaktor;1;\nStand vom;15.03.2024 15:59:01 Uhr;\n"
    (fixing,) = facts(f"{notes}2024-01-01;.;Kein Wert\n2024-01-02;1,1789;", "fx", instrument="EURUSD")
    assert fixing.spot == Decimal("1.1789")


def test_a_wide_file_may_start_with_a_gap():
    assert prices("date,A\n2024-01-15,null\n2024-01-16,1.5") == ["1.5"]


def test_forward_points_become_outrights():
    found = facts("date,pair,spot,points\n2024-01-15,EUR/USD,1.0945,14.5\n2024-01-15,EURJPY,159.67,-55", "fx")
    assert [fact.forward_1m for fact in found] == [Decimal("159.12"), Decimal("1.09595")]


def test_pence_are_kept_unless_pounds_are_asked_for():
    text = f"{LONG}2024-01-15,A,609.60p"
    assert (prices(text), prices(text, pence="pounds")) == (["609.60"], ["6.0960"])


def test_a_cell_that_is_shown_as_a_percentage_is_read_as_shown():
    book = workbook([["date", "name", "rate"], ["2024-01-15", "EURIBOR3M", 0.0393]], formats={"C2": "0.00%"})
    assert facts(book, "rates")[0].rate == Decimal("3.93")


def test_weights_with_a_percent_sign_are_fractions():
    (members,) = facts("date;instrument;weight\n15.01.2024;A;62,5 %\n15.01.2024;B;37,5 %", "members")
    assert members.weights == {"A": Decimal("0.625"), "B": Decimal("0.375")}


def test_a_header_of_three_rows_names_the_instruments():
    text = "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n2024-01-15,1.5,2.5,100,200"
    assert [(fact.instrument, str(fact.price)) for fact in facts(text)] == [("A", "1.5"), ("B", "2.5")]


def test_the_instrument_can_come_from_the_files_name(tmp_path):
    (tmp_path / "ALV.DE.csv.gz").write_bytes(gzip.compress(b"Date,Close\n2024-01-15,1.5"))
    (found,) = read(tmp_path / "ALV.DE.csv.gz", "prices", ReadOptions(instrument_from_name=True))
    assert found.price_columns[0].instruments == ["ALV.DE"]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("date,A\n2024-01-15,100\n2024-01-16,130", "A large move: A on 2024-01-16 (+30%)"),
        ("date,A\n2024-01-15,100\n2024-01-16,1\n2024-01-17,101", "A spike that reverses: A on 2024-01-16"),
        (csv_of("date,A", [(day, 100) for day in weekdays("2024-01-15", "2024-01-31")]), "Unchanged for 10 days"),
        ("date,A\n2024-01-13,100", "A weekend date"),
        ("date,instrument,bid,ask\n2024-01-15,A,101,100", "A bid above its ask"),
        ("date,DE0007164601,DE0007164600\n2024-01-15,100,100", "A wrong ISIN check digit: DE0007164601."),
    ],
)
def test_an_operator_is_warned(text, warning):
    (said,) = reading(text).warnings
    assert said.startswith(warning)
