"""Tables of many shapes, and in many formats."""

import datetime as dt
import io
import zipfile
from decimal import Decimal

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from indexledger import InvalidInputError
from tests.support.dialects import reading
from tests.support.pasting import rows_of, with_flags
from tests.support.shapes import LEVELS, TWO, every_shape

SHAPES = every_shape()


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_gives_its_rows(shape):
    kind, content, flags, expected = SHAPES[shape]
    assert rows_of(with_flags(content, kind, flags)) == expected


def in_1904(form):
    """One bare serial, and one cell with the format of a date."""
    serial, out = (dt.date(2024, 3, 14) - dt.date(1904, 1, 1)).days, io.BytesIO()
    rows = [["date", "level"], [serial, 210.5], [dt.date(2024, 3, 15), 211.25]]
    if form == "xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = True, book.add_sheet("data")
        for number, row in enumerate(rows):
            sheet.write(number, 0, row[0], *[xlwt.easyxf(num_format_str="DD.MM.YYYY")] * (number == 2))
            sheet.write(number, 1, row[1])
    else:
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904
        for row in rows:
            book.active.append(row)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_serials_in_a_workbook_that_counts_from_1904(form):
    assert rows_of(reading(in_1904(form), "underlying")) == LEVELS


def test_a_rescaled_list_says_what_it_summed_to_and_what_was_left_out():
    found = with_flags(SHAPES["holdings"][1], "members", SHAPES["holdings"][2])
    assert found.how["rescaled"] == "from a sum of 0.9900 (99.00%)"
    assert "Left out, since it names no instrument: row 8 (-, Cash, 1.00, 9, 1)." in found.warnings
    assert sum(found.facts[0].weights.values()) == Decimal(1)


def test_a_flags_direction_is_shown_in_words():
    assert reading(f"date,USD\n{TWO},20.61", "fx", quote="CZK").how["direction"] == "1 USD = 20.61 CZK"


@pytest.mark.parametrize("wrapped", [False, True], ids=["XML", "workbook"])
@pytest.mark.parametrize("entity", ['"2024-03-15"', 'SYSTEM "{}"'], ids=["inner", "outer"])
def test_no_entity_is_expanded_and_no_address_opened(entity, wrapped, tmp_path):
    (tmp_path / "date.txt").write_text(TWO)
    doctype = f"<!DOCTYPE r [<!ENTITY e {entity.format((tmp_path / 'date.txt').as_uri())}>]>"
    content = f"{doctype}<r><row><date>&e;</date><level>1</level></row></r>"
    if wrapped:
        with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
            archive.writestr("xl/workbook.xml", content.encode("utf-16"))
        content = out.getvalue()
    with pytest.raises(InvalidInputError, match="declares XML entities"):
        reading(content, "underlying")
