"""The console in a real browser, served by the real command."""

import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from indexledger import Ledger, verify_package
from tests.conftest import unavailable
from tests.support.ledgers import levels_of, two_shares


@pytest.fixture
def served(tmp_path):
    with Ledger.open(tmp_path / "ledger.db", create=True, by="operator") as ledger:
        two_shares(ledger)
        command = [sys.executable, "-m", "indexledger", "serve", "--ledger", tmp_path / "ledger.db", "--port", "0"]
        tokens = [ledger.add_user(name, "approver") for name in ("first approver", "second approver")]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            yield ledger, re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0], tokens
            server.terminate()
            assert server.stderr.read() == ""


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or unavailable("Chromium"))
        yield browser.new_page()
        browser.close()


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def test_an_error_is_found_corrected_by_two_people_and_exported(served, page, tmp_path):
    ledger, address, (first, second) = served
    errors, requests = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    sign_in(page, first)
    page.get_by_role("link", name="TWO").click()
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
    expect(page.get_by_role("img", name="The impact on TWO")).to_be_visible()
    expect(page.get_by_text("<b>The vendor's close</b>")).to_be_visible()
    assert errors == []
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("alert")).to_contain_text("a second person must approve")
    assert "409" in errors.pop()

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
        page.get_by_role("link", name="Download the export").click()
    assert verify_package(export.value.path()).ok
    assert errors == []
    assert all(url.startswith(address) for url in requests)


def test_no_page_is_wider_than_a_phone(served, page):
    _, address, tokens = served
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{address}/sign-in")
    sign_in(page, tokens[0])
    tabs = ("", "/holdings", "/schedule", "/definition", "/corrections", "/events", "/events/1", "/registers", "/audit")
    for path in (
        "/",
        "/corrections",
        "/reference",
        "/indices/TWO/days/2024-01-03",
        *(f"/indices/TWO{t}" for t in tabs),
    ):
        assert page.goto(address + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
