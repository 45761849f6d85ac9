"""What the console gives auditors and compliance: tables, registers, exports, and the acts of governance."""

import csv
import io
import re
from decimal import Decimal

import openpyxl
import pytest

from indexledger import keygen, verify_package
from indexledger.adapters.rendering.digits import at_a_glance
from indexledger.domain.tables import Table
from tests.support import generated_bonds
from tests.support.ledgers import from_generated, price, two_shares, upload
from tests.support.serving import hidden, serving, words

FORMULA = '=HYPERLINK("x")'


@pytest.fixture
def location(tmp_path):
    """Nothing here depends on the kind of database."""
    return str(tmp_path / "ledger.db")


@pytest.fixture
def server(ledger):
    two_shares(ledger)
    with serving(ledger) as served:
        yield served


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.text)))


def decide(server, name, **form):
    digest = hidden(server.get(f"/corrections/{name}", "approver"), "digest")
    return server.submit("approver", f"/corrections/{name}/approve", digest=digest, **form).raise_for_status()


@pytest.mark.slow
def test_every_table_on_every_page_downloads_both_ways(server):
    index = server.ledger.index("TWO")
    index.propose("prices", price("2024-01-03", "AAA", 104), reason=FORMULA).approve(by="approver")
    index.file("complaint", FORMULA)
    seen = 0
    for path in (path for method, path in server.routes() if method == "GET" and not path.startswith("/api")):
        page = server.ask("operator", "GET", path)
        links = re.findall(r'href="([^"]*download=\w+\.csv[^"]*)"', page.text)
        # A notice is a document, and downloads whole.
        assert len(links) >= page.text.count("<table") or path.endswith("notice"), path
        for link in (link.replace("&amp;", "&") for link in links if "/access" not in link):
            text = list(csv.reader(io.StringIO(server.get(link, "operator").text)))
            sheet = openpyxl.load_workbook(io.BytesIO(server.get(link.replace(".csv", ".xlsx"), "operator").content))
            cells = list(sheet.active.iter_rows())
            assert ([cell.value for cell in cells[0]], len(cells)) == (text[0], len(text)), link
            assert not any(cell.data_type == "f" for row in cells for cell in row)
            assert not any(cell.startswith("=") for row in text for cell in row)
            seen += 1
    assert seen > 15


def test_a_download_has_every_row_and_digit_of_the_moment_on_the_screen(server, cli):
    link = re.search(r'href="([^"]*holdings\.csv[^"]*)"', (page := server.get("/indices/TWO/holdings")).text)[1]
    expected = cli("holdings", "TWO", "2024-01-05", "--format", "csv").out
    index = server.ledger.index("TWO")
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,100,52"))
    index.close()
    assert "50.00" in words(page)
    assert server.get(link.replace("&amp;", "&")).text == expected
    assert "49.02" in words(server.get("/indices/TWO/holdings"))
    assert repr(500 / 1020)[:16] in words(server.get("/indices/TWO/holdings", digits="all"))


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ([102.123456789, 98.5], ["102.123", "98.500"]),
        ([5.0, 12.5], ["5.0", "12.5"]),
        ([120.0, 130.0, 0.000012345], ["120", "130", "0.0000123"]),
        ([17285542520.76], ["17,285,542,521"]),
        ([Decimal("1.123456789"), None], ["1.123456789"]),
    ],
)
def test_figures_show_the_digits_that_a_reader_needs(cells, shown):
    table = at_a_glance(Table(("value",), [(cell,) for cell in cells]))
    assert [f"{row[0]:f}" for row in table.rows if row[0] is not None] == shown


def test_a_bonds_terms_are_columns(ledger):
    index = from_generated(ledger, generated_bonds.generated(1, days=30))
    day = index.close().last_published
    with serving(ledger) as server:
        terms = rows_of(server.get(f"/indices/GEN/days/{day}", download="terms.csv"))
        assert "instruments" not in {
            row["kind"] for row in rows_of(server.get(f"/indices/GEN/days/{day}", download="inputs.csv"))
        }
    assert terms
    assert all(row["maturity"] and row["day_count"] and row["event"] for row in terms)


def test_corrections_filter_by_the_day_of_the_proposal(server, clock):
    for day, value in (("2025-06-03", 103), ("2025-06-05", 104), ("2025-06-09", 105)):
        clock.set(f"{day}T23:00Z")
        server.ledger.index("TWO").propose("prices", price("2024-01-03", "AAA", value), reason="Wrong")
    span = {"from": "2025-06-04", "to": "2025-06-05"}
    assert [row["id"] for row in rows_of(server.get("/corrections", download="corrections.csv", **span))] == ["TWO-C2"]
    assert [row["id"] for row in server.get("/api/corrections", **span).json()["corrections"]] == ["TWO-C2"]


def test_a_complaint_is_filed_and_decided_by_someone_it_is_not_about_and_its_letter_erased(server):
    letter, path = {"document": ("letter.txt", b"Dear administrator")}, "/indices/TWO/registers"
    page = server.submit("operator", path, letter, register="complaint", text="Late", about="the approver\r\n", date="")
    assert "TWO-R1 is filed" in words(page)
    outcome = {"register": "outcome", "text": "Upheld", "refers_to": "TWO-R1"}
    assert "someone else must decide" in words(server.submit("approver", path, **outcome))
    server.submit("operator", path, **outcome).raise_for_status()
    assert list(server.ledger.index("TWO").records()["by"]) == ["the operator"] * 2
    sha256 = re.search("documents/(\\w+)", page.text)[1]
    assert "letter.txt (erased)" in words(server.submit("approver", f"{path}/erase", sha256=sha256, reason="Personal"))
    assert server.ask("auditor", "GET", f"/api/documents/{sha256}").status_code == 404


def test_an_amendment_is_proposed_moved_and_cancelled_and_a_termination_retracted(server):
    def effective():
        return [str(version.effective) for version in server.ledger._app.snapshot().index("TWO").versions[1:]]

    steps = [
        ({"effective": "2025-07-01", "set": "decimals=4\r\nname=Two"}, ["2025-07-01"]),
        ({"effective": "2025-07-01", "move_to": "2025-08-01"}, ["2025-08-01"]),
        ({"effective": "2025-08-01", "move_to": "", "cancel": "true"}, []),
    ]
    for number, (form, days) in enumerate(steps, start=1):
        server.submit("operator", "/indices/TWO/amendments", reason="Review", **form).raise_for_status()
        decide(server, f"TWO-C{number}")
        assert effective() == days
    assert "TWO-C" not in server.get("/corrections/TWO-C1/notice", download="notice.md").text
    sent = {"register": "notice", "party": "Licensees", "refers_to": "TWO-C1", "text": "Sent"}
    assert "Licensees" in words(server.submit("operator", "/indices/TWO/registers", **sent))
    server.submit("operator", "/indices/TWO/termination", last_day="2025-09-01", reason="Unused").raise_for_status()
    assert server.submit("approver", "/corrections/TWO-C4/retract", reason="Not mine").status_code == 409
    assert "Retracted by the operator" in words(server.submit("operator", "/corrections/TWO-C4/retract", reason="Used"))


def test_an_export_is_signed_with_the_servers_key_and_takes_the_commands_options(ledger, tmp_path):
    two_shares(ledger)
    keygen(tmp_path / "key")
    with serving(ledger, key=tmp_path / "key") as server:
        options = {
            "ids": "TWO",
            "from": "2024-01-04",
            "without_documents": "true",
            "as_of": (position := ledger.position),
        }
        (tmp_path / "served.zip").write_bytes(server.get("/api/export", **options).content)
    assert verify_package(tmp_path / "served.zip", public_key=tmp_path / "key.pub").ok
    ledger.index("TWO").export(
        tmp_path / "own.zip", key=tmp_path / "key", first="2024-01-04", without_documents=True, as_of=position
    )
    assert (tmp_path / "served.zip").read_bytes() == (tmp_path / "own.zip").read_bytes()


def test_a_long_table_turns_its_pages_without_losing_a_row(server):
    later = "".join(f"\n2024-{month:02}-{day},104,52" for month in range(2, 8) for day in range(10, 29))
    server.ledger.index("TWO").record("prices", upload(f"date,AAA,BBB{later}"))
    address, pages = "/indices/TWO/inputs?from=2024-01-01", []
    while address:
        page = server.get(address)
        pages.append(re.findall("<td>(2024[-0-9]+)</td><td>(\\w+)</td>", page.text))
        address = "".join(re.findall('href="([^"#]*)#prices">Next', page.text)).replace("&amp;", "&")
    assert list(map(len, pages)) == [100, 100, 36]
    assert len({row for rows in pages for row in rows}) == 2 * (4 + 6 * 19)
