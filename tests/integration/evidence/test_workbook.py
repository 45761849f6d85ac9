"""The workbook, recalculated by LibreOffice with no cached values."""

import csv
import datetime as dt
import io
import math
import re
import zipfile
from decimal import Decimal
from itertools import islice
from types import SimpleNamespace

import openpyxl
import pytest
from msgspec.structs import replace

from indexledger import InvalidInputError, Ledger, RefusedError
from indexledger.adapters.templates import template_names
from indexledger.domain.engine.calculate import schedule
from indexledger.domain.methods.registry import METHODS
from indexledger.projections.workbook.contents import Contents
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, price, two_shares, upload
from tests.support.markets import Scenario, define
from tests.support.spreadsheets import levels_in, recalculated, values_of, with_input

DAYS = 25
NUDGED = {
    "prices": ("price", "ask"),
    "actions": ("amount", "new", "price", "disadvantage"),
    "fx": ("spot", "forward_1m"),
    "instruments": ("coupon", "amount_outstanding"),
    "shares": ("shares", "free_float"),
    "rates": ("rate",),
    "tax": ("rate",),
    "underlying": ("level",),
    "cpi": ("value",),
}
PLAIN_FUNCTIONS = {
    "ABS", "AND", "COUNT", "DATE", "DAY", "DAYS360", "EDATE", "EOMONTH", "IF", "INT", "LN", "LOG10", "MAX", "MIN",
    "MONTH", "OR", "ROUND", "SQRT", "SUM", "SUMPRODUCT", "SUMSQ", "YEAR",
}  # fmt: skip
GIVEN = {"about", "opening", "definition", "levels", "rounding", "notes", "columns"}


def one_history_for_each_template():
    """The first that has a rebalance well inside it, if its method has any."""
    found = {}
    for seed in range(40):
        histories = [generator(seed, DAYS) for generator in GENERATORS.values()]
        histories += [("developed-gov-usd", *each[1:]) for each in histories if each[0] == "bond-market-value"]
        for template, assignments, inputs, through in (each for each in histories if each[0] not in found):
            scenario = Scenario(define(template, *assignments), members=inputs.get("members", ()))
            inside = (through - dt.timedelta(20), through - dt.timedelta(3))
            if template == "decrement" or schedule(scenario.versions, scenario.market, *inside):
                found[template] = (template, assignments, inputs, through)
        if len(found) == len(template_names()):
            break
    return found


def changed_input(index, path):
    """One of the period's inputs that a formula reads, 5% higher: the workbook, and the same as a correction."""
    sheets = values_of(path)
    kind = "underlying" if "underlying" in sheets else "prices"
    with zipfile.ZipFile(path) as parts:
        read = {
            int(row) for name in parts.namelist() for row in re.findall(rf"{kind}![BC](\d+)", parts.read(name).decode())
        }
    rows = [
        row for number, row in enumerate(sheets[kind], start=2) if number in read and row["date"] in levels_in(sheets)
    ]
    row = {name: value for name, value in rows[len(rows) // 2].items() if name not in ("source", "position", "person")}
    column = next(name for name in ("level", "price", "bid") if name in row)
    where = {name: row[name] for name in ("date", "instrument") if name in row}
    row |= {name: round(row[name] * 1.05, 4) for name in (column, "ask") if row.get(name)}
    book = with_input(path, kind, column, row[column], **where)
    if row.get("ask"):
        book = with_input(book, kind, "ask", row["ask"], **where)
    text = f"{','.join(row)}\n{','.join(map(str, row.values()))}"
    return book, index.propose(kind, upload(text), reason="The vendor's value was wrong.").impact()


def nudged(value):
    """A little more, by an amount that differs from one value to the next, and is too small to change a selection."""
    return value * (1 + 1e-6 * (2 + math.sin(value * 1e3)))


def with_every_input_nudged(generated, path):
    """The workbook with all those numbers changed, and the levels that the calculation gives for them."""
    template, assignments, inputs, through = generated
    given, book = Scenario(define(template, *assignments), **inputs), openpyxl.load_workbook(path)
    for kind in NUDGED.keys() & book.sheetnames:
        for header, *cells in book[kind].columns:
            for cell in cells if {"bid": "price"}.get(header.value, header.value) in NUDGED[kind] else ():
                cell.value = cell.value and nudged(cell.value)
    facts = []
    for fact in given.facts:
        values = {name: getattr(fact, name) for name in NUDGED.get(fact.kind, ())}
        facts.append(replace(fact, **{name: Decimal(repr(nudged(float(v)))) for name, v in values.items() if v}))
    return book, Scenario(given.definition, facts=facts).run(through).levels


@pytest.fixture(scope="module")
def templates(tmp_path_factory):
    """For each template, a workbook from a later day, and one from the start in which all inputs are changed.

    The first template of each method also gets a correction, and the same change in the later workbook.
    """
    folder, cases, books, corrected = tmp_path_factory.mktemp("workbooks"), {}, [], set()
    with Ledger.open(folder / "ledger.db", create=True, by="operator") as ledger:
        for template, generated in one_history_for_each_template().items():
            index = from_generated(ledger, generated, template.upper())
            index.close(generated[3], accept="Generated data.")
            levels = {day.date(): level for day, level in index.levels()["unrounded"].items()}
            whole, later = folder / f"{template}.xlsx", folder / f"{template}-later.xlsx"
            index.workbook(whole)
            index.workbook(later, first := list(levels)[6])
            kind = index.definition()["method"]["kind"]
            changed, impact = (None, None) if kind in corrected else changed_input(index, later)
            corrected.add(kind)
            all_changed, expected = with_every_input_nudged(generated, whole)
            cases[template] = SimpleNamespace(path=later, levels=levels, first=first, impact=impact, expected=expected)
            books += [later, all_changed, *([changed] if changed else [])]
    results = iter(recalculated(*books))
    for case in cases.values():
        case.later, case.nudged = islice(results, 2)
        case.changed = None if case.impact is None else next(results)
    return cases


@pytest.mark.slow
def test_libreoffice_meets_every_published_level_of_each_template(templates):
    assert sorted(templates) == template_names()
    for template, case in templates.items():
        later = {day: level for day, level in case.levels.items() if day >= case.first}
        assert levels_in(case.later) == pytest.approx(later, abs=1e-9), template
        assert levels_in(case.later, "published") == pytest.approx(later, rel=1e-14), template
        cover = dict(map(tuple, case.later["about"]))
        assert cover["Largest difference, in points"] < 1e-9, template
        assert cover["Rounded levels that differ"] == 0, template


@pytest.mark.slow
def test_a_changed_input_moves_the_levels_as_the_corrections_impact_says(templates):
    corrected = {template: case for template, case in templates.items() if case.changed}
    assert len(corrected) == len(METHODS)
    for template, case in corrected.items():
        impact = {row.date.date(): row for row in case.impact.itertuples()}
        moved = {day: level for day, level in levels_in(case.changed).items() if abs(level - case.levels[day]) > 1e-9}
        official = {row["date"]: row["recalculated"] for row in case.changed["rounding"]}
        assert moved, template
        assert moved.keys() <= impact.keys(), template
        assert {day: official[day] for day in impact} == {day: float(row.new_level) for day, row in impact.items()}
        assert dict(map(tuple, case.changed["about"]))["Largest difference, in points"] > 1e-9, template


@pytest.mark.slow
def test_every_input_reaches_the_levels_as_it_does_in_the_calculation(templates):
    for template, case in templates.items():
        assert levels_in(case.nudged) == pytest.approx(case.expected, rel=1e-12), template
        assert levels_in(case.nudged) != pytest.approx(case.levels, rel=1e-8), template


@pytest.mark.slow
def test_every_calculated_number_is_a_formula_whose_cached_value_is_libreoffices(templates):
    for template, case in templates.items():
        book, cached, functions = openpyxl.load_workbook(case.path), values_of(case.path), set()
        for sheet in book:
            assert sheet.freeze_panes or sheet.title == "about"
            cells = [cell for row in sheet.rows for cell in row if cell.value is not None]
            functions |= {f for cell in cells if cell.data_type == "f" for f in re.findall(r"([\w.]+)\(", cell.value)}
            if sheet.title not in GIVEN and sheet.cell(1, sheet.max_column).value != "person":
                assert [cell.coordinate for cell in cells if cell.data_type == "n"] == [], (template, sheet.title)
                for ours, theirs in zip(cached[sheet.title], case.later[sheet.title], strict=True):
                    numbers = {name: value for name, value in theirs.items() if isinstance(value, float)}
                    assert {name: ours[name] for name in numbers} == pytest.approx(numbers, rel=1e-9, abs=1e-12)
        assert functions <= PLAIN_FUNCTIONS, template


def test_an_input_sheet_has_the_columns_of_inputs_and_where_each_row_came_from(ledger, cli):
    two_shares(ledger)

    done = cli("workbook", "TWO", "--from", "2024-01-04", "--to", "2024-12-31", "--out", "two.xlsx", "--format", "json")

    sheets = values_of("two.xlsx")
    assert (done.json["first"], done.json["last"], done.json["levels"]) == ("2024-01-04", "2024-01-05", 2)
    assert sheets["levels"][0] == {
        "date": dt.date(2024, 1, 4),
        "published": 1020,
        "recalculated": 1020,
        "difference": 0,
    }
    header = next(csv.reader(io.StringIO(cli("inputs", "TWO", "prices", "--format", "csv").out)))
    assert list(sheets["prices"][-1]) == [*header, "source", "position", "person"]
    assert list(sheets["prices"][-1].values()) == [dt.date(2024, 1, 5), "BBB", 52, "prices.csv", 3, "operator"]
    assert [(row["instrument"], row["value"]) for row in sheets["opening"] if row["name"] == "shares"] == [
        ("AAA", 5),
        ("BBB", 10),
    ]


def test_a_correction_that_went_forward_shows_as_a_difference_and_the_earlier_position_has_none(ledger, tmp_path):
    index = two_shares(ledger)
    correction = index.propose("prices", price("2024-01-04", "AAA", 103), reason="A wrong close.")
    correction.approve(by="approver", outcome="forward", reason="Nobody traded on it.")

    index.workbook(tmp_path / "now.xlsx")

    now = values_of(tmp_path / "now.xlsx")
    assert list(levels_in(now, "difference").values()) == [0, 0, 5, 0]
    (position,) = re.findall(r"A workbook as of position (\d+)", str(now["about"]))
    index.workbook(tmp_path / "then.xlsx", as_of=int(position))
    assert set(levels_in(values_of(tmp_path / "then.xlsx"), "difference").values()) == {0}


def test_a_price_that_the_committee_set_is_read_from_its_decision(ledger, tmp_path):
    index = two_shares(ledger, close=False)
    index.decide("price", "2024-01-04", instrument="AAA", price=Decimal(90), reason="A fat finger.").approve(
        by="approver"
    )
    index.close()

    index.workbook(tmp_path / "two.xlsx")

    sheets = values_of(tmp_path / "two.xlsx")
    assert levels_in(sheets)[dt.date(2024, 1, 4)] == 5 * 90 + 10 * 51
    assert [(row["type"], row["price"]) for row in sheets["decisions"]] == [
        ("price", 90),
        ("selected", ""),
        ("selected", ""),
    ]


def test_users_text_stays_text(ledger, tmp_path):
    name = '=HYPERLINK("http://example.invalid")'
    index = ledger.create(template="basket", id="TEXT", name=name, settings={"method.weights": {"=1+1": 1}})
    index.record("prices", upload("date,instrument,price\n2024-01-02,=1+1,100\n2024-01-03,=1+1,101", "<r>@a</r>"))
    index.close()

    index.workbook(tmp_path / "text.xlsx")

    book = openpyxl.load_workbook(tmp_path / "text.xlsx")
    cells = [
        cell
        for sheet in book
        for row in sheet.rows
        for cell in row
        if re.search(r"=1\+1|HYPERLINK|@a", str(cell.value))
    ]
    assert len(cells) > 6
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_past_the_size_limit_a_shorter_period_is_suggested_and_it_fits(ledger):
    generated = GENERATORS["basket"](0, 60)
    from_generated(ledger, generated).close(generated[3])
    snapshot = ledger._app.snapshot(None, "GEN")

    def workbook(*period):
        return Contents(snapshot.index("GEN"), snapshot.events("GEN"), *period).workbook(snapshot.position, 3_000)

    with pytest.raises(RefusedError, match="at most 3,000 cells") as refusal:
        workbook(None, None)
    suggested = map(dt.date.fromisoformat, re.search(r"--from (\S+) --to (\S+),", str(refusal.value)).groups())
    assert len(workbook(*suggested).sheets[0].rows) > 10


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--from", "2024-02-01"], "has published from 2024-01-02 to 2024-01-05"),
        (["--from", "2024-01-05", "--to", "2024-01-03"], "is after the last"),
        (["--as-of", "2"], "no day yet"),
    ],
)
def test_a_period_without_levels_is_refused_and_leaves_no_file(ledger, cli, tmp_path, flags, said):
    two_shares(ledger)
    assert said in cli("workbook", "TWO", "--out", "two.xlsx", *flags, status=1).err
    assert not list(tmp_path.glob("*.xlsx"))


@pytest.mark.slow
def test_no_formula_is_too_long_for_excel_however_many_members_share_a_cap(tmp_path):
    """Excel takes 8,192 characters, and a term for each of 600 members needs more."""
    names = [f"S{number:03}" for number in range(700)]
    settings = {"method.selection.count": 700, "method.selection.enter_rank": 700, "method.selection.stay_rank": 700}
    settings |= {"method.cap.by": "country", "method.cap.percent": 60}
    with Ledger.open(":memory:", create=True) as ledger:
        index = ledger.create(template="equity-market-cap", id="BIG", start_date="2024-01-02", settings=settings)
        countries = (f"{name},{'DE' if number % 7 else 'FR'}" for number, name in enumerate(names))
        index.record("instruments", upload("\n".join(["instrument,country", *countries])))
        index.record("shares", upload("\n".join(["date,instrument,shares", *(f"2024-01-02,{x},1000" for x in names)])))
        index.record("prices", upload(f"date,{','.join(names)}\n2024-01-02{',10' * len(names)}"))
        index.close()
        index.workbook(tmp_path / "big.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "big.xlsx") for row in sheet.rows for cell in row]
    assert max(len(cell.value) for cell in cells if cell.data_type == "f") < 8192
    assert sorted(row["weight"] for row in values_of(tmp_path / "big.xlsx")["caps"][1:]) == pytest.approx([0.4, 0.6])


def test_a_workbook_is_not_written_under_the_name_of_another_format(tmp_path):
    with Ledger.open(":memory:", create=True) as ledger, pytest.raises(InvalidInputError, match=r"Name it two\.xlsx"):
        two_shares(ledger).workbook(tmp_path / "two.csv")
