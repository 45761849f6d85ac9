"""The console in a real browser, served by the real command."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from indexledger import Ledger, verify_package
from tests.conftest import unavailable
from tests.support.ledgers import MEMBERS, PRICES, command_line, levels_of, price, two_shares, upload
from tests.support.serving import served_by_command, tokens_for

pytestmark = pytest.mark.slow
FAMILY = """
family = "EURO"
name = "Two shares"
currency = "EUR"
start_date = 2024-01-02
start_level = 1000
[[variants]]
id = "EURO-PR"
[[variants]]
id = "EURO-100"
start_level = 100
"""


@pytest.fixture
def served(tmp_path):
    with Ledger.open(tmp_path / "ledger.db", create=True, by="operator") as ledger:
        two_shares(ledger)
        tokens = tokens_for(ledger) | {"second": ledger.add_user("second approver", "approver")}
        with served_by_command(tmp_path / "ledger.db") as address:
            yield ledger, address, tokens


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium") or unavailable("Chromium"))
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def test_an_error_is_found_corrected_by_two_people_and_exported(served, page, tmp_path):
    ledger, address, tokens = served
    first, second = tokens["approver"], tokens["second"]
    errors, requests = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    sign_in(page, first)
    page.get_by_role("link", name="TWO", exact=True).click()
    page.get_by_role("link", name="2024-01-03").click()
    expect(page.locator(".headline")).to_have_text("1010.00")
    with page.expect_download() as original:
        page.get_by_role("link", name="prices.csv").first.click()
    assert "2024-01-03,102,50" in original.value.path().read_text()

    (tmp_path / "fix.csv").write_text("date,AAA\n2024-01-03,104")
    page.locator(".tabs").get_by_role("link", name="Corrections").click()
    page.get_by_label("File with the right values").set_input_files(tmp_path / "fix.csv")
    page.get_by_label("What was wrong").fill("<b>The vendor's close</b>")
    page.get_by_role("button", name="Propose").click()
    expect(page.get_by_role("cell", name="1020.00")).to_be_visible()
    expect(page.get_by_text("<b>The vendor's close</b>")).to_be_visible()
    assert errors == []
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    own = {"csrf": page.locator("[name=csrf]").first.input_value()}
    assert "a second person must approve" in page.request.post(f"{page.url}/approve", form=own).text()

    page.get_by_role("button", name="Sign out").click()
    sign_in(page, second)
    page.goto(f"{address}/corrections/TWO-C1")
    page.get_by_role("button", name="Approve").click()
    page.get_by_role("link", name="Read the notice").click()
    expect(page.get_by_role("cell", name="1020.00")).to_be_visible()
    assert levels_of(ledger.index("TWO"))[1] == "1020.00"

    page.goto(f"{address}/indices/TWO")
    page.get_by_label("Compare with").fill("4")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("polyline")).to_have_count(2)
    page.get_by_label("As of").fill("4")
    page.get_by_role("button", name="Go", exact=True).click()
    page.get_by_role("link", name="2024-01-03").click()
    expect(page.locator(".headline")).to_have_text("1010.00")
    assert page.url.endswith("as_of=4")
    page.get_by_role("link", name="Back to now").click()
    expect(page.locator(".headline")).to_have_text("1020.00")

    page.get_by_role("link", name="Verify and export").click()
    with page.expect_download() as export:
        page.get_by_role("button", name="Download the package").click()
    assert verify_package(export.value.path()).ok
    assert errors == []
    assert all(url.startswith(address) for url in requests)


def test_an_operator_takes_a_family_through_an_evening_that_an_auditor_cannot_touch(served, browser, tmp_path):
    """With no script in the browser, which the console must not need."""
    ledger, address, tokens = served
    (tmp_path / "euro.toml").write_text(FAMILY)
    command_line("create", tmp_path / "euro.toml", "--template", "equity-weights", "--ledger", tmp_path / "ledger.db")
    for kind, text in (("members", MEMBERS), ("prices", PRICES)):
        ledger.record(kind, upload(text), indices=["EURO"])
    ledger.close_all()

    def as_(role):
        page = browser.new_context(java_script_enabled=False).new_page()
        page.goto(address)
        sign_in(page, tokens[role])
        return page

    def send(name, text):
        (tmp_path / name).write_text(text)
        page.get_by_label("Files", exact=True).set_input_files(tmp_path / name)
        page.get_by_role("button", name="Read the files").click()

    def last():
        return [levels_of(ledger.index(id))[-1] for id in ("EURO-PR", "EURO-100")]

    page = as_("operator")
    page.get_by_role("link", name="EURO", exact=True).first.click()
    page.get_by_role("link", name="Import to the family").click()
    send("first.csv", "Date;AAA\n08/01/2024;106,00")
    expect(page.get_by_role("alert")).to_be_visible()
    page.get_by_label("--date-order").select_option("dmy")
    page.get_by_role("button", name="Read again").click()
    expect(page.get_by_role("row", name="2024-01-08 AAA 106.00")).to_be_visible()
    page.get_by_role("button", name="Record").click()

    # The second exchange's file is late, and when it comes its price has halved.
    expect(page.get_by_role("listitem").filter(has_text="BBB")).to_have_count(1)
    expect(page.get_by_role("button", name="Close and publish")).to_have_count(0)
    page.get_by_role("link", name="Import the missing file").click()
    send("late.csv", "date,BBB\n2024-01-08,26")
    page.get_by_role("button", name="Record").click()
    expect(page.get_by_text("BBB moved -50.0%")).to_have_count(1)
    page.get_by_label("Why these values stand").fill("A profit warning, confirmed by the exchange")
    page.get_by_role("button", name="Accept and close").click()
    expect(page.get_by_role("status")).to_contain_text("Closed EURO-100, EURO-PR")
    assert last() == ["790.00", "79.00"]

    page.goto(f"{address}/import?ids=EURO")
    send("resent.csv", "date,AAA\n2024-01-08,108")
    page.get_by_label("What was wrong").fill("The vendor sent an intraday price")
    waiting = page.url
    page.get_by_role("button", name="Propose the conflicts").click()
    expect(page.locator("#changes tbody tr")).to_have_count(1)
    expect(page.locator("#summary tbody tr")).to_have_count(2)
    proposal = page.url.partition("?")[0]

    auditor = as_("auditor")
    before = ledger.position
    for url in (f"{address}/?family=EURO", f"{address}/indices/EURO-PR/corrections", proposal):
        auditor.goto(url)
        expect(auditor.locator("main form[method=post]")).to_have_count(0)
        expect(auditor.get_by_role("link", name=re.compile("^(Import|Close)"))).to_have_count(0)
    form = {"csrf": auditor.locator("[name=csrf]").input_value(), "reason": "Mine"}
    for url in (f"{address}/import", waiting, f"{address}/close", f"{address}/corrections", f"{proposal}/approve"):
        assert "is an auditor, and this takes" in auditor.request.post(url, form=form).text()
    assert ledger.position == before

    approver = as_("approver")
    approver.goto(proposal)
    approver.get_by_role("button", name="Approve").click()
    expect(approver.get_by_role("link", name="Read the notice")).to_be_visible()
    assert last() == ["800.00", "80.00"]
    assert ledger.verify().ok


def test_a_chart_answers_the_pointer_and_the_keys_and_never_hides_a_restated_day(served, page):
    ledger, address, tokens = served
    ledger.index("TWO").propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
    other = ledger.create(template="equity-weights", id="HALF", start_date="2024-01-02", start_level=500)
    other.record("members", upload(MEMBERS)), other.record("prices", upload(PRICES)), other.close()
    page.goto(f"{address}/indices/TWO?beside=HALF")
    sign_in(page, tokens["auditor"])
    box = page.locator(".chart > svg").bounding_box()
    dot = page.locator("path.restated").bounding_box()
    centre = [dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2]
    assert page.evaluate("([x, y]) => document.elementFromPoint(x, y).classList[0]", centre) == "restated"
    page.mouse.move(box["x"] + box["width"] * 0.3, box["y"] + 50)
    expect(page.locator("output")).to_have_text("2024-01-03: 1020.00 · restated · HALF 1010.00")
    page.locator(".chart").press("End")
    expect(page.locator("output")).to_have_text("2024-01-05: 1040.00 · HALF 1040.00")


def test_a_factsheet_works_offline_and_prints_on_one_page(wide_index, browser, tmp_path):
    wide_index.factsheet(tmp_path / "sheet.html")
    with browser.new_context(offline=True, viewport={"width": 360, "height": 700}) as context:
        page = context.new_page()
        page.goto((tmp_path / "sheet.html").as_uri())
        page.locator("label", has_text="1M").click()
        page.locator(".chart:visible").press("Home")
        expect(page.locator("output")).to_have_text("2023-12-01: 1000.00 · inherited")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1


@pytest.fixture
def wide_index(tmp_path):
    """Twelve years, and more members, countries and currencies than a factsheet lists."""
    places = zip(
        "ABCDEFGHIJKL",
        ["DE", "FR", "IT", "ES", "NL", "US", "GB", "JP", "CH", "SE", "NO", "DK"],
        ["EUR", "EUR", "EUR", "EUR", "EUR", "USD", "GBP", "JPY", "CHF", "SEK", "NOK", "DKK"],
        strict=True,
    )
    rows = list(places)
    with Ledger.open(tmp_path / "years.db", create=True) as ledger:
        index = ledger.create(template="equity-weights", id="WIDE", start_date="2024-01-02", start_level=1000)
        files = {
            "history": ["date,level", *(f"{year}-12-01,1000" for year in range(2012, 2024))],
            "instruments": ["instrument,name,country,currency", *(f"{a},Company {a},{b},{c}" for a, b, c in rows)],
            "members": ["date,instrument", *(f"2024-01-02,{a}" for a, *_ in rows)],
            "prices": ["date,instrument,price", *(f"2024-01-02,{a},10" for a, *_ in rows)],
            "fx": ["date,pair,spot", *(f"2024-01-02,EUR{c},2" for *_, c in rows[5:])],
        }
        for kind, lines in files.items():
            index.record(kind, upload("\n".join(lines)))
        index.close()
        yield index


def test_no_page_is_wider_than_a_phone(served, page):
    _, address, tokens = served
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{address}/indices/TWO")
    sign_in(page, tokens["operator"])
    paths = page.locator("nav a").evaluate_all("links => links.map(link => link.pathname)")
    for path in {*paths, "/indices/TWO/days/2024-01-03", "/indices/TWO/events/1"}:
        assert page.goto(address + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
