"""The evening's files for those who track an index."""

import csv
import hashlib
import io
import json
from pathlib import Path

import pytest

from indexledger import CheckFailedError, Ledger, RefusedError, StoppedError, StorageError
from indexledger.adapters.application.queries.client_files import client_files
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, price, two_shares, upload

KINDS = ("levels", "closing", "opening", "proforma", "actions")
ACTIONS = "ex_date,instrument,type,amount,new,old,other\n"


@pytest.fixture
def in_memory():
    with Ledger.open(":memory:", create=True, by="operator") as opened:
        yield opened


def rows(folder, kind, stem="TWO_2024-01-05"):
    return list(csv.DictReader(io.StringIO((folder / f"{stem}_{kind}.csv").read_text("utf-8"))))


def lines(folder, kind):
    return [(row["instrument"], float(row["shares"]), float(row["price"])) for row in rows(folder, kind)]


def manifest(folder, stem="TWO_2024-01-05"):
    return json.loads((folder / f"{stem}_manifest.json").read_bytes())


def everything(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def restate(ledger, index, file):
    index.propose("prices", file, reason="A wrong close").approve(by="approver", outcome="restate", reason="Due")


def test_the_opening_file_has_tomorrows_split_and_the_manifest_has_each_hash(ledger, cli, tmp_path):
    index = two_shares(ledger, isin="DE000SL0AYH9")
    index.record("actions", upload(f"{ACTIONS}2024-01-08,AAA,split,,2,1,\n2024-01-09,OTHER,split,,2,1,"))
    index.record("members", upload("date,instrument,weight\n2024-01-31,BBB,1"))

    said = cli("files", "TWO", "--date", "2024-01-05", "--out", "out").out

    out = tmp_path / "out"
    assert [row["level"] for row in rows(out, "levels")] == ["1000.00", "1010.00", "1020.00", "1040.00"]
    assert list(rows(out, "closing")[0])[:6] == ["instrument", "shares", "price", "currency", "fx", "weight"]
    assert lines(out, "closing") == [("AAA", 5, 104), ("BBB", 10, 52)]
    assert lines(out, "opening") == [("AAA", 10, 52), ("BBB", 10, 52)]
    assert lines(out, "proforma") == [("BBB", 20, 52)]
    assert [(row["instrument"], row["type"]) for row in rows(out, "actions")] == [("AAA", "split")]
    listed = manifest(out)
    assert (listed["isin"], listed["opening_date"], listed["revision"]) == ("DE000SL0AYH9", "2024-01-08", 1)
    assert {name: file["sha256"] for name, file in listed["files"].items()} == {
        name: hashlib.sha256(content).hexdigest() for name, content in everything(out).items() if name.endswith("csv")
    }
    assert listed["updated"] == [f"TWO_2024-01-05_{kind}.csv" for kind in KINDS[2:]]
    assert "Updated since the level was published" in said
    assert [row["file"] for row in cli("files", "TWO", "--out", "out", "--format", "csv").rows] == list(listed["files"])


def test_a_revision_is_marked_and_the_first_files_can_be_made_again(in_memory, tmp_path):
    index, out = two_shares(in_memory), tmp_path / "out"
    index.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    index.close()
    (first,), original = index.files(out, "2024-01-05").written, everything(out)
    restate(in_memory, index, price("2024-01-05", "AAA", 106))

    index.files(out, "2024-01-05")

    assert (manifest(out)["revision"], len(manifest(out)["corrections"])) == (2, 1)
    assert [row["revision"] for row in rows(out, "levels")] == ["1", "1", "1", "2"]
    for kind in ("closing", "opening"):
        assert (lines(out, kind)[0], rows(out, kind)[0]["revision"]) == (("AAA", 5, 106), "2")
    index.files(tmp_path / "again", "2024-01-05", as_of=first.position)
    assert everything(tmp_path / "again") == original
    with pytest.raises(RefusedError, match="Choose another folder"):
        index.files(out, "2024-01-05", as_of=first.position)


def test_inherited_and_back_tested_levels_are_marked_and_names_stay_text(in_memory, tmp_path):
    index = two_shares(in_memory, close=False, live_date="2024-01-04")
    index.record("history", upload("date,level\n2023-12-29,990"))
    index.record("instruments", upload("instrument,name\nAAA,=1+1"))
    index.close()
    index.files(tmp_path)
    marks = [(row["inherited"], row["back_tested"]) for row in rows(tmp_path, "levels")]
    assert [marks[0][0], marks[1], marks[-1]] == ["true", ("false", "true"), ("false", "false")]
    assert rows(tmp_path, "closing")[0]["name"] == "'=1+1"


def test_actions_follow_a_member_to_its_next_identifier(in_memory, tmp_path):
    index = two_shares(in_memory)
    index.record("actions", upload(f"{ACTIONS}2024-01-10,AAA,rename,,,,NEW\n2024-01-12,NEW,dividend,1,,,"))
    index.files(tmp_path)
    assert [row["instrument"] for row in rows(tmp_path, "actions")] == ["AAA", "NEW"]


def test_no_file_is_written_while_the_opening_basket_is_not_known(in_memory, tmp_path):
    index = two_shares(in_memory, settings={"method.return_type": "gross"})
    index.record("actions", upload(f"{ACTIONS}2024-01-08,AAA,dividend,500,,,"))
    with pytest.raises(StoppedError, match="opens on 2024-01-08 is not known"):
        index.files(tmp_path)
    assert everything(tmp_path) == {}


def test_a_set_that_could_not_be_finished_has_no_manifest_and_the_next_run_mends_it(in_memory, tmp_path, monkeypatch):
    index = two_shares(in_memory)
    index.files(tmp_path)
    restate(in_memory, index, price("2024-01-05", "AAA", 106))
    replace = Path.replace

    def disk_fails(self, target):
        if target == tmp_path / "TWO_2024-01-05_opening.csv":
            raise OSError(5, "Input/output error")
        return replace(self, target)

    with monkeypatch.context() as patched, pytest.raises(StorageError, match="Input/output error"):
        patched.setattr(Path, "replace", disk_fails)
        index.files(tmp_path)
    assert sorted(everything(tmp_path)) == sorted(f"TWO_2024-01-05_{kind}.csv" for kind in KINDS)
    index.files(tmp_path)
    assert everything(tmp_path) == client_files(in_memory._app.snapshot(), "TWO").contents


def test_a_late_index_of_a_family_stops_no_other(in_memory, tmp_path):
    for id in ("TWO", "LATE"):
        two_shares(in_memory, id, close=id == "TWO", family="PAIR")
    with pytest.raises(CheckFailedError, match="No files were written for LATE"):
        in_memory.files(tmp_path, "2024-01-05", indices="PAIR")
    assert len(everything(tmp_path)) == 6


def test_no_files_are_due_on_the_evening_of_a_holiday_or_a_disruption(in_memory, tmp_path):
    shut, disrupted, working = (two_shares(in_memory, id) for id in ("SHUT", "DISRUPTED", "TWO"))
    shut.record("holidays", upload("date,calendar,status\n2024-01-08,WEEKDAYS,closed"))
    disrupted.decide("disruption", "2024-01-08", reason="A storm").approve(by="approver")
    working.record("prices", upload("date,AAA,BBB\n2024-01-08,104,52"))
    in_memory.close_all()
    done = in_memory.files(tmp_path, "2024-01-08")
    assert (sorted(done.skipped), [one.index for one in done.written]) == (["DISRUPTED", "SHUT"], ["TWO"])


@pytest.mark.slow
@pytest.mark.parametrize("generator", GENERATORS)
def test_each_opening_file_at_the_next_days_prices_gives_the_next_level(in_memory, generator):
    generated = GENERATORS[generator](1)
    index = from_generated(in_memory, generated)
    index.close(generated[3])
    levels, snapshot = index.levels()["unrounded"], in_memory._app.snapshot()

    def basket(date, kind):
        content = client_files(snapshot, "GEN", date).contents[f"GEN_{date}_{kind}.csv"]
        return {row["instrument"]: row for row in csv.DictReader(io.StringIO(content.decode()))}

    days = [stamp.date() for stamp in levels.index]
    month_ends = [n for n in range(len(days) - 1) if days[n].month != days[n + 1].month]
    for number in {0, len(days) // 2, *month_ends[:2]}:
        opening, closing = basket(days[number], "opening"), basket(days[number + 1], "closing")
        worth = (
            float(opening[name]["shares"]) * float(row["price"]) * float(row["fx"]) for name, row in closing.items()
        )
        assert sum(worth) == pytest.approx(levels.iloc[number + 1], rel=1e-9), days[number]
