"""The checker, in Chromium with no network."""

import itertools
import json
import shutil
import zipfile

import pytest
from playwright.sync_api import sync_playwright

from indexledger import Ledger, checker, keygen
from indexledger.adapters.exports.package.zip_writer import new_zip
from tests.conftest import unavailable
from tests.integration.evidence.test_seals import without_intraday
from tests.support.ledgers import Clock, command_line, hedged_pair
from tests.support.packages import FORMAT_1, edited, eventful, members, rechained, repack, unsigned, without_line

RESULT = """async () => {
    const result = document.getElementById("result");
    while (!result.dataset.status) await new Promise((done) => setTimeout(done, 10));
    return [result.dataset.status, result.innerText];
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checker")
    key, _ = keygen(folder / "ours").private_key, keygen(folder / "theirs")
    with Ledger.open(folder / "ledger.db", create=True, by="operator", clock=Clock()) as ledger:
        index = eventful(ledger, folder)
        hedged_pair(ledger)
        ledger.seal(folder / "seal.json", key=key)
        index.export(folder / "one.zip", key=key)
        index.export(folder / "period.zip", key=key, first="2024-01-04", last="2025-07-15", without_documents=True)
        index.export(folder / "extract.zip", key=key, person="Vendor desk")
        ledger.export(folder / "all.zip", key=key)
    command_line("checker", "--out", folder / "checker.html")
    return folder


@pytest.fixture(scope="module")
def check(folder):
    """Gives the status and the words of the result. The page may ask for nothing but itself."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or unavailable("Chromium"))
        page, surprises, chosen = browser.new_context(offline=True).new_page(), [], {}
        numbers = itertools.count()
        page.goto((folder / "checker.html").as_uri())
        page.on("request", surprises.append)
        page.on("pageerror", surprises.append)
        page.on("dialog", surprises.append)

        def result(package, key=folder / "ours.pub", seal=None):
            # Choosing the same file again would change nothing.
            package = shutil.copy(package, folder / f"chosen-{next(numbers)}.zip")
            for name, path in {"key": key, "seal": seal}.items() - chosen.items():
                page.set_input_files(f"#{name}", path or [])
                chosen[name] = path
            page.set_input_files("#package", package)
            found = page.evaluate(RESULT)
            assert not surprises
            return found

        yield result
        browser.close()


@pytest.fixture(scope="module", params=[1, 2])
def sample(request, folder):
    """A signed package of each format: its files, its index and its key."""
    if request.param == 1:
        return members(FORMAT_1 / "BASE.zip"), "BASE", FORMAT_1 / "key.pub"
    return members(folder / "one.zip"), "TWO", folder / "ours.pub"


@pytest.mark.parametrize("name", ["one", "period", "all", "extract"])
def test_a_good_package_passes_and_the_page_says_what_it_left_open(check, folder, name):
    status, words = check(folder / f"{name}.zip", seal=folder / "seal.json")
    assert status == "passed", words
    assert "was signed by the holder of the key" in words.partition("What this proved")[2]
    assert ("recalculates nothing" if name != "extract" else "no events") in words.partition("did not prove")[2]


def test_every_released_package_passes(check):
    packages = sorted(FORMAT_1.parent.glob("*/*.zip"))
    assert len(packages) >= 7
    for package in packages:
        status, words = check(package, package.parent / "key.pub", package.parent / "seal.json")
        assert status == "passed", words


def test_the_page_in_a_package_is_the_one_that_stands_alone(folder, tmp_path):
    checker(tmp_path / "checker.html")
    assert members(folder / "one.zip")["checker.html"] == (tmp_path / "checker.html").read_bytes()


@pytest.mark.parametrize("forger", ["leaves the manifest", "mends the manifest", "drops the signature too"])
def test_an_edited_event_a_removed_event_and_an_edited_table_are_named(check, sample, tmp_path, forger):
    files, id, key = sample
    events, last = f"events/{id}.jsonl", files[f"events/{id}.jsonl"].count(b"\n")
    priced = files[events].partition(b"[102,50]")[0].count(b"\n") + 1
    forgeries = {
        f"{id} event {priced} (prices-recorded.v1) was altered": edited(files, events, b"[102,50]", b"[103,50]"),
        "event 5 is missing": without_line(files, events, 4),
        f"{id} event {last} is missing": without_line(files, events, -1),
        "levels.csv is not what the events give: row": edited(files, "records/levels.csv", b"1010.00", b"1010.01"),
        '"103" as its value, where the events give "102"': edited(files, "records/1a-inputs.csv", b",102,", b",103,"),
    }
    for finding, forged in forgeries.items():
        is_unsigned = forger == "drops the signature too"
        path = repack(
            tmp_path / "p.zip", unsigned(forged) if is_unsigned else forged, mend_manifest="leaves" not in forger
        )
        status, words = check(path, None if is_unsigned else key)
        assert (status, finding in words, "What this proved" in words) == ("failed", True, False), words
        assert ("does not match its signature" in words) == (forger == "mends the manifest")


def test_a_wrong_key_fails_and_no_key_proves_no_maker(check, sample, folder, tmp_path):
    files, _, key = sample
    path = repack(tmp_path / "signed.zip", files)
    status, words = check(path, folder / "theirs.pub")
    assert (status, "not by the key that you gave" in words) == ("failed", True)
    assert check(path, None)[0] == "partial"
    assert check(repack(tmp_path / "bare.zip", unsigned(files)), key)[0] == "failed"
    assert check(path, folder / "ours")[0] == "unchecked"


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("holdings", b",5.0,102.0,", b",5.0,103.0,"),
        ("corrections", b"rejected", b"approved"),
        ("1a-actions", b"0.50", b"0.60"),
        ("1a-members", b"operator", b"someone"),
        ("1b-methodology", b"decimals,2", b"decimals,3"),
        ("1c-judgement", b"A takeover bid", b"A typing error"),
        ("1a-ticks", b",202,", b",203,"),
        ("1a-use-of-inputs", b",prices,2024-01-03", b",prices,2024-01-04"),
        ("1d-disregarded", b",90,", b",99,"),
        ("1d-disregarded", b"It was right", b"It was late"),
        ("1e-deviations", b"\nfallback,2024-01-08", b"\nfallback,2024-01-09"),
        ("1f-people", b"\napprover", b"\nsomeone"),
        ("1g-complaints", b"Too low", b"<img src=x onerror=alert(1)>"),
        ("1g-complaints", b",text,", b",Text,"),
        ("1a-actions", b",amount,", b",Amount,"),
        ("intraday", b"1530.00", b"1531.00"),
    ],
)
def test_each_table_that_is_compared_can_fail(check, folder, tmp_path, table, old, new):
    forged = edited(unsigned(members(folder / "one.zip")), f"records/{table}.csv", old, new)
    status, words = check(repack(tmp_path / "forged.zip", forged, mend_manifest=True), None)
    assert (status, f"records/{table}.csv is not what the events give" in words) == ("failed", True), words


def test_a_rewritten_chain_is_found_by_the_seal(check, folder, tmp_path):
    forged = rechained(unsigned(members(folder / "one.zip")), "TWO", b'"os_user":"', b'"os_user":"x')
    status, words = check(repack(tmp_path / "forged.zip", forged, mend_manifest=True), None, folder / "seal.json")
    assert (status, "TWO was rewritten" in words) == ("failed", True)


def test_a_sealed_stream_that_was_left_out_is_found_by_the_seal(check, folder, tmp_path):
    status, words = check(without_intraday(folder / "ledger.db", tmp_path), None, folder / "seal.json")
    assert (status, "TWO/intraday was cut short" in words) == ("failed", True)


def test_files_that_are_added_missing_or_doubled_are_named(check, folder, tmp_path):
    files = members(folder / "one.zip")
    assert "extra.txt was added" in check(repack(tmp_path / "added.zip", files | {"extra.txt": b"x"}))[1]
    del files["records/1g-complaints.csv"]
    assert "1g-complaints.csv is missing" in check(repack(tmp_path / "less.zip", files, mend_manifest=True))[1]
    with zipfile.ZipFile(shutil.copy(folder / "one.zip", tmp_path), "a") as archive, pytest.warns(UserWarning):
        archive.writestr("report.html", "Another report")
    assert "holds report.html twice" in check(tmp_path / "one.zip")[1]
    assert "not a zip" in check(folder / "seal.json")[1]


def test_a_newer_format_is_not_called_a_failure(check, folder, tmp_path):
    files = members(folder / "one.zip")
    later = json.dumps(json.loads(files["manifest.json"]) | {"format": 3}).encode()
    assert check(repack(tmp_path / "later.zip", files | {"manifest.json": later}))[0] == "unchecked"


def test_a_zip_with_wide_fields_is_read(check, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 100)
    with new_zip(tmp_path / "wide.zip") as zipped:
        for name, content in members(folder / "one.zip").items():
            zipped.add(name, content)
    assert b"PK\x06\x06" in (tmp_path / "wide.zip").read_bytes()
    assert members(tmp_path / "wide.zip") == members(folder / "one.zip")
    assert check(tmp_path / "wide.zip")[0] == "passed"
