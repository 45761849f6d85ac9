"""What the tables of a package say, and how an export is limited or widened."""

import io
import json
import math
from collections import defaultdict

import msgspec
import openpyxl
import pytest

from indexledger import CheckFailedError, InvalidInputError, Ledger, NotFoundError, RefusedError, keygen, verify_package
from indexledger.adapters.exports.package.manifest import Line
from indexledger.domain.facts.kinds import KINDS
from indexledger.domain.index.hash_chain import TOPICS, Link
from indexledger.projections.article8.format2.dossier import Dossier
from indexledger.projections.article8.format2.input_records import KIND_COLUMNS, of_kind
from indexledger.projections.article8.format2.items import STORED
from indexledger.projections.article8.scope import WHOLE
from tests.support.forging import rewrite
from tests.support.generators import GENERATORS
from tests.support.ledgers import Clock, command_line, from_generated, hedged_pair, price, two_shares, upload
from tests.support.packages import FORMAT_1, edited, eventful, members, rechained, repack, rows, unsigned, without_line


@pytest.fixture
def location(tmp_path):
    """The tables do not depend on the database."""
    return str(tmp_path / "ledger.db")


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    with Ledger.open(folder / "ledger.db", create=True, by="operator", clock=Clock()) as ledger:
        yield eventful(ledger, folder)


@pytest.fixture(scope="module")
def files(busy, tmp_path_factory):
    path = busy.export(tmp_path_factory.mktemp("whole") / "package.zip").file
    assert verify_package(path).ok
    return members(path)


def test_holdings_give_each_revision_of_each_level(files):
    held = rows(files, "holdings", "date", "revision", "instrument", "shares", "price", "currency", "fx", "weight")
    assert [row for row in held if row[0] == "2024-01-03"] == [
        ("2024-01-03", "1", "AAA", "5.0", "102.0", "EUR", "1.0", f"{510 / 1010:.10f}".rstrip("0")),
        ("2024-01-03", "1", "BBB", "10.0", "50.0", "EUR", "1.0", f"{500 / 1010:.10f}".rstrip("0")),
        ("2024-01-03", "2", "AAA", "5.0", "104.0", "EUR", "1.0", f"{520 / 1020:.10f}".rstrip("0")),
        ("2024-01-03", "2", "BBB", "10.0", "50.0", "EUR", "1.0", f"{500 / 1020:.10f}".rstrip("0")),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("method", GENERATORS)
def test_the_lines_of_any_method_add_up_to_its_levels_and_name_the_inputs_of_explain(ledger, tmp_path, method):
    generated = GENERATORS[method](1, 70)
    index = from_generated(ledger, generated)
    index.close(generated[3])
    files, worth = members(index.export(tmp_path / "package.zip").file), defaultdict(float)
    for day, *factors in rows(files, "holdings", "date", "shares", "price", "fx"):
        worth[day] += math.prod(map(float, factors))
    assert worth == pytest.approx({day: float(x) for day, x in rows(files, "levels", "date", "unrounded")}, rel=1e-12)
    for day in list(worth)[::6]:
        used = {int(event) for date, event in rows(files, "1a-use-of-inputs", "date", "event") if date == day and event}
        assert used == {row["event"] for row in index.explain(day).inputs.records()}, day
    assert " = " in files["report.html"].decode().partition("Methodology, item")[2].partition("<h2>")[0]


@pytest.mark.slow
def test_a_selection_has_each_candidate_as_the_command_gives_it(ledger, tmp_path):
    generated = GENERATORS["bond"](0, 70)
    index = from_generated(ledger, generated)
    index.close(generated[3])
    listed = rows(members(index.export(tmp_path / "package.zip").file), "selections")
    day, columns = listed[-1]["selection_day"], ("instrument", "rank", "selected", "reason", "market_cap", "weight")
    shown = command_line("selection", "GEN", day, "--format", "csv", "--ledger", tmp_path / "ledger.db").rows
    assert len({row["selection_day"] for row in listed}) > 2
    assert [[row[x] for x in columns] for row in listed if row["selection_day"] == day] == [
        [row[x] for x in columns] for row in shown
    ]


def test_inputs_stand_in_columns(files):
    assert rows(files, "1a-actions", "ex_date", "instrument", "type", "amount", "record_status") == [
        ("2024-01-04", "BBB", "dividend", "0.50", "in force")
    ]
    assert rows(files, "1a-members", "instrument", "weight") == [("AAA", "0.5"), ("BBB", "0.5")]
    assert rows(files, "1a-instruments", "name") == [('\'=A, "the" first',)]
    inputs = rows(files, "1a-inputs", "date", "name", "value", "status", "correction")
    assert [row[2:] for row in inputs if row[:2] == ("2024-01-03", "AAA")] == [
        ("102", "superseded", ""),
        ("104", "in force", "TWO-C1"),
    ]


def test_the_newest_format_knows_every_kind_and_every_shape_of_event():
    """A field that is added later goes to `other_fields`. A new kind, or a second shape, needs a new format."""
    assert [topic for topic in TOPICS if not topic.endswith(".v1")] == []
    assert all(len(set(table.item.columns)) == len(table.item.columns) for table in STORED)
    assert KIND_COLUMNS.keys() == KINDS.keys() - {"prices"}
    assert all(set(columns) <= set(KINDS[kind].columns()) for kind, columns in KIND_COLUMNS.items())


def test_levels_say_whether_they_are_inherited_or_back_tested(files):
    marks = rows(files, "levels", "date", "level", "back_tested", "inherited")
    assert (marks[0], marks[1]) == (("2023-12-29", "990", "true", "true"), ("2024-01-02", "1000.00", "true", "false"))
    assert marks[-1] == ("2024-01-08", "1520.00", "false", "false")
    assert rows(files, "intraday", "date", "level")[-1] == ("2024-01-09", "1530.00")
    assert rows(files, "1a-ticks", "instrument", "price") == [("AAA", "202")]


def test_amendments_are_dated_and_a_cancelled_one_says_so(files):
    changes = rows(files, "1e-amendments", "effective", "setting", "old", "new")
    assert ("2025-07-01", "decimals", "2", "4") in changes
    assert changes[-2:] == [
        ("2025-08-01", "version 3", "effective 2025-08-01", "cancelled"),
        ("2025-12-31", "last day", "", "2025-12-31"),
    ]
    assert set(rows(files, "1b-methodology", "version", "status")) == {
        ("1", "stands"),
        ("2", "stands"),
        ("3", "cancelled"),
    }
    assert ("amendment", "2025-07-01") in rows(files, "1e-deviations", "type", "date")


def test_retractions_erasures_registers_and_the_server_are_listed(files):
    assert ("retracted", "91", "TWO-C3: My mistake") in rows(files, "1d-disregarded", "type", "value", "reason")
    assert ("TWO-C3", "retracted", "operator") in rows(files, "corrections", "id", "status", "decided_by")
    assert rows(files, "2-erasures", "name", "reason", "was_due_to_be_kept_until") == [
        ("letter.txt", "Personal data", "2030-06-02")
    ]
    assert b"The text of the letter" not in files.values()
    assert rows(files, "notices", "party", "refers_to") == [("All licensees", "TWO-C1")]
    assert rows(files, "1g-complaints", "about") == [("operator",)]
    assert [len(rows(files, name)) for name in ("oversight", "audits", "manipulation")] == [1, 1, 1]
    assert rows(files, "1f-server-users", "user", "role") == [("auditor", "approver")]
    assert rows(files, "1f-server-access", "act", "role", "former_role")[-1] == ("role changed", "approver", "auditor")
    assert "The Administrator Ltd" in files["report.html"].decode()


def test_every_table_keeps_an_input_until_five_years_after_the_last_level(ledger, clock, tmp_path):
    index = two_shares(ledger)
    complaint = index.file("complaint", "Too low", party="A licensee")
    index.file("communication", "By phone", party="The vendor")
    clock.set("2026-03-01T12:00Z")
    index.file("outcome", "Not upheld", refers_to=complaint.id)
    clock.set("2027-02-01T12:00Z")
    index.close("2024-01-08")
    files = members(index.export(tmp_path / "package.zip").file)
    until = dict(rows(files, "2-retention", "event", "keep_until"))

    assert set(rows(files, "1a-inputs", "keep_until")) == {("2032-02-01",)}
    assert rows(files, "1g-complaints", "keep_until") == [("2031-03-01",)] * 2
    assert rows(files, "1h-communications", "keep_until") == [("2028-06-02",)]
    tables = [rows(files, name[8:-4]) for name in files if name.endswith(".csv")]
    dated = [
        (row["event"], row["keep_until"]) for table in tables for row in table if {"event", "keep_until"} <= {*row}
    ]
    assert set(dated) == set(until.items())


def test_a_period_limits_the_tables_and_leaves_the_events_whole(busy, files, tmp_path):
    limited = members(path := busy.export(tmp_path / "package.zip", first="2024-01-04", last="2024-01-05").file)
    for table in ("levels", "holdings", "1a-use-of-inputs"):
        assert rows(limited, table) == [row for row in rows(files, table) if "2024-01-04" <= row["date"] < "2024-01-06"]
    assert len(rows(limited, "1a-members")) == 2
    assert limited["events/TWO.jsonl"] == files["events/TWO.jsonl"]
    assert any("2024-01-04 to 2024-01-05" in remark for remark in verify_package(path).remarks)
    with pytest.raises(InvalidInputError, match="The period is empty"):
        busy.export(tmp_path / "empty.zip", first="2024-01-05", last="2024-01-04")


def test_a_package_without_documents_verifies_and_so_does_its_ledger(busy, tmp_path):
    files = members(path := busy.export(tmp_path / "package.zip", without_documents=True).file)
    assert not [name for name in files if name.startswith("documents/")]
    assert set(rows(files, "documents", "status")) == {("withheld",), ("erased",)}
    assert any("without its documents" in remark for remark in verify_package(path).remarks)
    with Ledger.restore(path, tmp_path / "restored.db") as restored:
        assert any("without documents" in remark for remark in restored.verify().remarks)
        with pytest.raises(RefusedError, match="--without-documents"):
            restored.index("TWO").export(tmp_path / "again.zip")
        assert members(restored.index("TWO").export(tmp_path / "again.zip", without_documents=True).file) == files


def test_a_document_that_is_gone_from_a_whole_package_fails_it(files, tmp_path):
    without = {name: content for name, content in files.items() if content != b"The text of the call"}
    with pytest.raises(CheckFailedError, match=r"names call\.txt, which is missing"):
        verify_package(repack(tmp_path / "forged.zip", without, mend_manifest=True))


def test_the_extract_holds_one_persons_calls_and_nothing_else(busy, tmp_path):
    files = members(path := busy.export(tmp_path / "extract.zip", person="second DESK").file)
    assert rows(files, "1h-communications", "text") == [("By phone",)]
    assert [content for name, content in files.items() if name.startswith("documents/")] == [b"The text of the call"]
    assert not any(word in content for content in files.values() for word in (b"Another vendor", b"Too low", b"AAA"))
    assert verify_package(path).ok
    with pytest.raises(RefusedError, match="extract for one person"):
        Ledger.restore(path, tmp_path / "restored.db")
    with pytest.raises(NotFoundError, match="Another vendor"):
        busy.export(tmp_path / "none.zip", person="Another vendr")
    assert not (tmp_path / "none.zip").exists()


def test_an_underlying_has_its_own_tables(ledger, tmp_path):
    files = members(hedged_pair(ledger)[2].export(tmp_path / "package.zip").file)
    assert set(rows(files, "1a-inputs", "kind")) == {("underlying",)}
    assert ("prices", "AAA", "104") in rows(files, "BASE/1a-inputs", "kind", "name", "value")
    assert rows(files, "HEDGE/1a-fx", "pair", "spot", "fixing")[0] == ("EURUSD", "1.25", "london")
    assert ("2024-03-29", "TARGET2", "closed") in rows(files, "BASE/1a-calendars", "date", "calendar", "status")
    assert 'href="records/HEDGE/report.html"' in files["report.html"].decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("asked", "held"), [("ONE,THREE", ["ONE", "THREE"]), ("PAIR", ["ONE", "TWO"]), ("--all", None)]
)
def test_several_indices_share_one_package(ledger, cli, tmp_path, asked, held):
    for id in ("ONE", "TWO"):
        two_shares(ledger, id, family="PAIR")
    two_shares(ledger, "THREE")
    cli("export", asked, "--out", "package.zip")
    held = held or ledger.indices()
    assert [verdict.stream for verdict in verify_package("package.zip").verdicts] == held
    assert sorted(row["stream"] for row in cli("verify", asked, "--format", "csv").rows) == held
    assert all(f'href="records/{id}/report.html"' in members("package.zip")["report.html"].decode() for id in held)
    with Ledger.restore("package.zip", tmp_path / "restored.db") as restored:
        assert restored.indices() == held
    assert "--all" in cli("export", "--out", "none.zip", status=2).err


def test_rows_of_the_feed_that_an_index_never_used_stay_out_of_its_package(ledger, tmp_path):
    index = two_shares(ledger)
    ledger.record("prices", upload("date,AAA,BBB,SECRET\n2024-01-08,105,52,77.125", "vendor.csv"), source="The vendor")
    index.close()
    files = members(path := index.export(tmp_path / "package.zip").file)
    assert not any(b"77.125" in content for content in files.values())
    assert ("105", "vendor.csv", "The vendor") in rows(files, "1a-inputs", "value", "file", "source")
    assert ("vendor.csv", "kept with the feed") in rows(files, "documents", "name", "status")
    with Ledger.restore(path, tmp_path / "one.db") as restored:
        restored.record("prices", upload("date,AAA,BBB\n2024-01-09,106,52"))
        restored.index("TWO").close()
        restored.verify()
    with Ledger.restore(ledger.export(tmp_path / "all.zip").file, tmp_path / "all.db") as restored:
        assert restored.verify().verdicts == ledger.verify().verdicts
    assert "events/_feed.jsonl" not in members(ledger.export(tmp_path / "bare.zip", without_documents=True).file)


@pytest.mark.parametrize("stream", ["_feed", "_access"])
def test_a_seal_and_a_backup_cover_the_feed_and_the_servers_log(ledger, location, tmp_path, stream):
    two_shares(ledger)
    ledger.record("prices", price("2024-01-08", "OTHER", 7))
    ledger.add_user("auditor", "auditor")
    seal = ledger.seal(tmp_path / "seal.json", key=keygen(tmp_path / "key").private_key).file
    with Ledger.open(ledger.backup(tmp_path / "backup.db").ledger) as backup:
        assert backup.verify(seal=seal).verdicts == ledger.verify().verdicts
    rewrite(location, stream, b'"name":"operator"', b'"name":"someone"')
    with pytest.raises(CheckFailedError, match=f"{stream} was rewritten"):
        ledger.verify(seal=seal)


def test_a_field_that_the_format_has_no_column_for_is_kept(files):
    path = "events/TWO.jsonl"
    lines = map(msgspec.json.Decoder(Line).decode, files[path].replace(b":0.50", b':0.50,"later":1.10').splitlines())
    links = [Link(line.version, line.topic, bytes(line.event), line.hash, None) for line in lines]
    ((_, row),) = of_kind(Dossier(links, [], WHOLE), "actions")
    assert row.endswith(b',"{""later"":1.10}"\n')


def test_the_workbook_leaves_out_tables_that_are_too_long_to_read(ledger, tmp_path):
    index = two_shares(ledger)
    index.record("prices", upload("date,instrument,price" + "".join(f"\n2024-01-08,{n},1E+2" for n in range(1_001))))
    files = members(index.export(tmp_path / "package.zip").file)
    book = openpyxl.load_workbook(io.BytesIO(files["records.xlsx"]))
    assert ("levels" in book, "1a-inputs" in book) == (True, False)
    assert (1_011, 0, "records/1a-inputs.csv") in [row[3:] for row in book["contents"].values]
    assert rows(files, "1a-inputs", "value")[-1] == ("100",)


@pytest.mark.slow
def test_an_edit_to_any_table_fails_a_package_with_a_mended_manifest(files, tmp_path):
    tables = [name for name in files if name.endswith(".csv") and files[name].count(b"\n") > 1]
    assert len(tables) > 25
    for name in tables:
        forged = files | {name: b"\n1".join(files[name].split(b"\n", 1))}
        (finding,) = verify_package(repack(tmp_path / "p.zip", forged, mend_manifest=True), check=False).findings()
        assert finding.startswith(f"{name} is not what the events give")


@pytest.mark.parametrize(
    ("table", "old", "new", "finding"),
    [
        ("holdings", b"EUR,5.0,102.0", b"EUR,10.0,51.0", "AAA on 2024-01-03 is not held as its facts give"),
        ("holdings", b"\n2024-01-04", b"\n2024-01-03,1,CASH,EUR,1,1,1,0\n2024-01-04", "do not add up"),
        ("1a-use-of-inputs", b"AAA; BBB", b"AAA; CCC", "did not have in force"),
        ("1a-use-of-inputs", b",fallback,,BBB,,", b",fallback,,BBB,,Not so. ", "fallbacks of 2024-01-08"),
        ("selections", b",true,", b",false,", "the selection of 2024-01-02"),
    ],
)
def test_a_calculated_table_fails_where_it_contradicts_the_calculation(files, tmp_path, table, old, new, finding):
    forged = edited(files, f"records/{table}.csv", old, new)
    with pytest.raises(CheckFailedError, match=finding):
        verify_package(repack(tmp_path / "forged.zip", forged, mend_manifest=True))


@pytest.mark.parametrize(
    ("table", "old", "new"), [("holdings", b",5.0,", b",5.000,"), ("selections", b",true,", b",true,Reworded: ")]
)
def test_a_calculated_table_that_another_release_worded_differently_gets_a_remark(
    files, tmp_path, monkeypatch, table, old, new
):
    other = repack(tmp_path / "other.zip", edited(files, f"records/{table}.csv", old, new), mend_manifest=True)
    assert "this very release writes other bytes" in verify_package(other, check=False).findings()[0]
    monkeypatch.setattr("indexledger.adapters.exports.package.check.SOFTWARE", "indexledger 99")
    assert any(f"{table}.csv is not, letter for letter" in remark for remark in verify_package(other).remarks)


def test_an_edit_to_any_table_of_format_1_is_found(tmp_path):
    files = unsigned(members(FORMAT_1 / "BASE.zip"))
    for name in (name for name in files if name.endswith(".csv") and files[name].count(b"\n") > 1):
        forged = edited(files, name, b",prices,2024-01-02", b",prices,2024-01-03") if "use" in name else None
        path = repack(tmp_path / "forged.zip", forged or without_line(files, name, -1), mend_manifest=True)
        assert verify_package(path, check=False).findings()[0].startswith(f"{name} is not what the events give")


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"prices-recorded.v1"', b'"prices-recorded.v9"'), (b'"data":{"origin"', b'"data":{"x":1,"origin"')],
)
def test_an_unknown_topic_or_field_is_beyond_this_release_and_no_failure(files, tmp_path, old, new):
    path = repack(tmp_path / "later.zip", rechained(files, "TWO", old, new), mend_manifest=True)
    assert verify_package(path, check=False).verdicts[0].status == "cannot verify"
    said = command_line("verify", path, status=1).err
    assert "cannot verify" in said
    assert "does not verify" not in said


@pytest.mark.parametrize("later", [{"format": 3}, {"later": 1}])
def test_a_newer_manifest_is_beyond_this_release_whatever_its_members(files, tmp_path, later):
    manifest = json.dumps(json.loads(files["manifest.json"]) | later).encode()
    members = files | {"manifest.json": manifest} | ({"new/kind.bin": b""} if "format" in later else {})
    assert "cannot verify" in command_line("verify", repack(tmp_path / "later.zip", members), status=1).err


def test_a_price_that_came_after_a_level_is_not_among_its_inputs(ledger, tmp_path):
    index = two_shares(ledger)
    index.record("prices", price("2024-01-08", "AAA", 104))
    index.close("2024-01-08")
    index.record("prices", price("2024-01-08", "BBB", 52))
    files = members(index.export(tmp_path / "package.zip").file)
    used = [
        row[1:] for row in rows(files, "1a-use-of-inputs", "date", "kind", "input_date", "names") if "01-08" in row[0]
    ]
    assert ("prices", "2024-01-05", "BBB") in used
    assert ("prices", "2024-01-08", "AAA") in used
    assert ("fallback", "", "BBB") in used
