"""The Article 8 package: what it holds, how it is checked, and how it is restored."""

import io

import openpyxl
import pytest

from indexledger import CheckFailedError, InvalidInputError, Ledger, LedgerError, RefusedError, keygen, verify_package
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, hedged_pair, price, two_shares, upload
from tests.support.packages import members, repack, rows

HOSTILE = ["=1+1", "<script>alert(1)</script>", "@SUM(A1)", "-2+3", "\x1b[31mred"]


@pytest.fixture
def package(tmp_path):
    with Ledger.open(tmp_path / "source.db", create=True, by="operator") as ledger:
        two_shares(ledger).export(tmp_path / "package.zip")
    return tmp_path / "package.zip"


def test_each_item_of_article_8_is_in_its_own_place(ledger, tmp_path):
    index = two_shares(ledger)
    index.record("prices", price("2024-01-08", "AAA", 200))
    index.close("2024-01-08", accept="A takeover bid")
    index.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
    index.propose("prices", price("2024-01-04", "AAA", 90), reason="Maybe").reject(by="approver", reason="It was right")
    index.file("complaint", "Too low", party="A licensee")
    index.file("communication", "By phone", party="The vendor")
    files = members(index.export(tmp_path / "package.zip").file)

    assert len(rows(files, "1a-inputs")) >= 8 + 1 + 1
    assert any(row["date"] == "2024-01-08" and row["fallback"] for row in rows(files, "1a-use-of-inputs"))
    assert "readings" in [row["key"] for row in rows(files, "1b-methodology")]
    assert [row["reason"] for row in rows(files, "1c-judgement")] == ["A takeover bid"]
    assert sorted(row["value"] for row in rows(files, "1d-disregarded")) == ["102", "90"]
    assert {row["type"] for row in rows(files, "1e-deviations")} == {"fallback", "correction"}
    assert {row["name"] for row in rows(files, "1f-people")} == {"operator", "approver"}
    assert [(row["text"], row["keep_until"]) for row in rows(files, "1g-complaints")] == [("Too low", "2030-06-02")]
    assert [(row["text"], row["keep_until"]) for row in rows(files, "1h-communications")] == [
        ("By phone", "2028-06-02")
    ]
    assert len(rows(files, "2-retention")) == len(index.log())


@pytest.mark.slow
@pytest.mark.parametrize("method", GENERATORS)
def test_a_package_of_any_method_verifies_with_no_ledger(ledger, tmp_path, method):
    generated = GENERATORS[method](0, 50)
    index = from_generated(ledger, generated)
    count = len(index.close(generated[3]).levels.rows)
    assert verify_package(index.export(tmp_path / "package.zip").file).verdicts[0].levels == count


def test_the_same_position_gives_the_same_bytes(ledger, tmp_path, clock):
    index, key = two_shares(ledger), keygen(tmp_path / "key").private_key
    position = index.export(tmp_path / "one.zip", key=key).position
    clock.advance(days=9)
    index.close("2024-01-08")
    index.export(tmp_path / "two.zip", key=key, as_of=position)
    assert (tmp_path / "one.zip").read_bytes() == (tmp_path / "two.zip").read_bytes()


def test_a_restored_ledger_keeps_positions_and_times_and_goes_on(location, tmp_path, clock):
    with Ledger.open(tmp_path / "source.db", create=True, by="operator", clock=clock) as source:
        two_shares(source, "UNRELATED")
        base, _, less = hedged_pair(source)
        base.propose("prices", price("2024-01-03", "AAA", 104), reason="Wrong").approve(by="approver")
        less.export(tmp_path / "package.zip")
        with Ledger.restore(tmp_path / "package.zip", location) as restored:
            assert restored.indices() == ["BASE", "HEDGE", "LESS"]
            assert all(restored.index(id).log().equals(source.index(id).log()) for id in restored.indices())
            restored.index("BASE").close("2024-01-08")
            restored.verify()
    with pytest.raises(RefusedError, match="Name a new"):
        Ledger.restore(tmp_path / "package.zip", location)


@pytest.mark.slow
@pytest.mark.parametrize("text", HOSTILE)
def test_users_text_stays_text_and_comes_back_unchanged(tmp_path, text):
    with Ledger.open(tmp_path / "source.db", create=True, by=text.replace("\x1b", "")) as ledger:
        index = two_shares(ledger, name=text)
        index.record("prices", upload(f"date,instrument,price\n2024-01-08,{text},1", f"{text}.csv"), source=text)
        correction = index.propose("prices", price("2024-01-03", "AAA", 100), reason=text)
        correction.approve(by="approver")
        index.file("complaint", text, party=text)
        files, notices = (
            members(index.export(tmp_path / "p.zip").file),
            correction.notice() + correction.notice(html=True),
        )

    assert "<script" not in files["report.html"].decode() + notices
    tables = [rows(files, name[8:-4]) for name in files if name.startswith("records/")]
    for cell in (cell for table in tables for row in table for cell in row.values()):
        assert not cell.startswith(("=", "@", "+", "-2+"))
    book = openpyxl.load_workbook(io.BytesIO(files["records.xlsx"]))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert "\x1b" in text or text in [cell.value for cell in book["1g-complaints"][2]]
    with Ledger.restore(tmp_path / "p.zip", tmp_path / "restored.db") as restored:
        assert restored.correction("TWO-C1").show().reason == restored.index("TWO").definition()["name"] == text


def test_negative_numbers_stay_numbers(ledger, tmp_path):
    index = two_shares(ledger)
    index.record("rates", upload("date,name,rate\n2024-01-08,EURIBOR3M,-0.379"))
    files = members(index.export(tmp_path / "package.zip").file)
    assert "-0.379" in [row["value"] for row in rows(files, "1a-inputs")]
    assert -0.379 in [row[3].value for row in openpyxl.load_workbook(io.BytesIO(files["records.xlsx"]))["1a-inputs"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "mended", "finding"),
    [
        ("records/levels.csv", b"1010.00", b"1010.01", False, "records/levels.csv was altered"),
        ("report.html", b"1040.00", b"1050.00", False, "report.html was altered"),
        ("records/levels.csv", b"1010.00", b"1010.01", True, "records/levels.csv is not what the events give"),
        ("events/TWO.jsonl", b"[102,50]", b"[103,50]", True, "TWO event 6 .* was altered"),
        ("events/TWO.jsonl", b'"prices-recorded.v1"', b'"os:system"', True, r"event 5 \(os:system\) was altered"),
        ("manifest.json", b'"format": 2', b'"format": 3', False, "cannot verify .* it has format 3"),
    ],
)
def test_an_edited_file_is_named(package, name, old, new, mended, finding):
    files = members(package)
    assert old in files[name]
    with pytest.raises(LedgerError, match=finding):
        verify_package(repack(package, files | {name: files[name].replace(old, new)}, mend_manifest=mended))


@pytest.mark.parametrize(
    "name", ["records/extra.csv", "../escape.txt", "/etc/escape", "events/../../x.jsonl", "run.py"]
)
def test_an_added_file_is_named_and_never_written(package, name):
    with pytest.raises(LedgerError, match="was added") as refusal:
        Ledger.restore(repack(package, members(package) | {name: b"x"}), package.parent / "new.db")
    assert name in str(refusal.value)
    assert sorted(path.name for path in package.parent.iterdir()) == ["package.zip", "source.db"]


def test_a_missing_file_is_named(package):
    files = members(package)
    del files["records/1g-complaints.csv"]
    with pytest.raises(CheckFailedError, match=r"records/1g-complaints\.csv is missing"):
        verify_package(repack(package, files))


def test_an_oversized_member_is_refused_unread(package):
    with pytest.raises(InvalidInputError, match="too large for its packed size"):
        verify_package(repack(package, members(package) | {"records/levels.csv": bytes(20_000_000)}))


def test_a_signature_needs_the_right_key(ledger, package, tmp_path):
    ours, theirs = keygen(tmp_path / "ours"), keygen(tmp_path / "theirs")
    signed = two_shares(ledger).export(tmp_path / "signed.zip", key=ours.private_key).file
    assert verify_package(signed, public_key=ours.public_key).ok
    with pytest.raises(CheckFailedError, match="not by the public key given"):
        verify_package(signed, public_key=theirs.public_key)
    with pytest.raises(CheckFailedError, match="is not signed"):
        verify_package(package, public_key=ours.public_key)


def test_a_file_that_is_no_package_is_refused(package):
    package.write_bytes(package.read_bytes()[:500])
    with pytest.raises(InvalidInputError, match="cannot be opened as a package"):
        verify_package(package)
