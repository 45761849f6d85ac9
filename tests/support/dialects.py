"""Saving a clean table again in the ways that people and their programs do."""

import csv
import datetime as dt
import gzip
import io
import json
import re
import zipfile
from decimal import Decimal

import pandas as pd
import xlwt

from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.readers.read_file import read

_TEXT_COLUMNS = ("instrument", "name", "other")
_GERMAN = {"date": "Datum", "price": "Kurs", "weight": "Gewicht", "currency": "Währung", "amount": "Betrag"}
_DATES = ("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%d 17:30:00+02:00")


def reading(content, kind="prices", name="file.csv", **options):
    (found,) = read(
        Upload(name, content.encode() if isinstance(content, str) else content), kind, ReadOptions(**options)
    )
    return found


def facts(content, kind="prices", name="file.csv", **options):
    return list(reading(content, kind, name, **options).all_facts())


def typed(text):
    """A header, and rows of dates, decimals and text."""
    header, *rows = csv.reader(io.StringIO(text))

    def value(column, cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return dt.date.fromisoformat(cell)
        return Decimal(cell) if column not in _TEXT_COLUMNS and re.fullmatch(r"-?[\d.]+", cell) else cell

    return header, [list(map(value, header, row)) for row in rows]


def in_random_dialect(chance, header, rows, *, wide=False):
    """The bytes, and the options that would settle any doubt about them."""
    decimal, grouping = chance.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")])
    date_form, gap = chance.choice([*_DATES, "serial"]), chance.choice(["", "", "N/A", "null", "-", "#N/A N/A"])

    def written(cell):
        if isinstance(cell, dt.date):
            return str((cell - dt.date(1899, 12, 30)).days) if date_form == "serial" else f"{cell:{date_form}}"
        if isinstance(cell, Decimal):
            return f"{cell:,f}".translate({ord(","): grouping, ord("."): decimal})
        return cell or gap

    spelling = chance.choice([str, str.upper, str.title, lambda name: _GERMAN.get(name, name)])
    order = chance.sample(range(len(header)), len(header))
    titles = [spelling(header[0]), *(header[1:] if wide else map(spelling, header[1:]))]
    table = [titles, *([written(cell) for cell in row] for row in chance.sample(rows, len(rows)))]
    table = [[row[place] for place in order] for row in table]
    table.insert(chance.randrange(2, len(table) + 1), [])
    table = [["Generated for a test"], []] * chance.randrange(2) + table + [["Source: generated"]] * chance.randrange(2)
    # Between commas, 60.781 is a clean file's decimal number, and no reader could tell it from 60781.
    separator = chance.choice(";\t|" if grouping == "." else ",;\t|")
    ending, out = chance.choice(["\n", "\r\n", "\r"]), io.StringIO(newline="")
    out.write(f"sep={separator}{ending}" * (chance.random() < 0.2))
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(out, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(table)
    content = out.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    options = {
        "decimal": "point" if decimal == "." else "comma",
        "date_order": "mdy" if "%m/%d" in date_form else "dmy",
    }
    return chance.choice([bytes, bytes, gzip.compress, zipped])(content), options


def zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("data.csv", content)
    return out.getvalue()


def in_format(name, header, rows):
    """xlsx, ods, xls, parquet, json or jsonl."""
    cells = [[float(cell) if isinstance(cell, Decimal) else cell or None for cell in row] for row in rows]
    out = io.BytesIO()
    if name.startswith("json"):
        records = [json.dumps(dict(zip(header, row, strict=True)), default=str) for row in cells]
        return "\n".join(records) if name == "jsonl" else f"[{','.join(records)}]"
    if name == "xls":
        book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
        sheet = book.add_sheet("data")
        for number, row in enumerate([header, *cells]):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, *[date_style] * isinstance(cell, dt.date))
        book.save(out)
    elif name == "parquet":
        pd.DataFrame(cells, columns=header).to_parquet(out)
    else:
        pd.DataFrame(cells, columns=header).to_excel(out, index=False, engine={"xlsx": "openpyxl", "ods": "odf"}[name])
    return out.getvalue()
