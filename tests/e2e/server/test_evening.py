"""Importing and closing through the console's forms and the API: doubts, conflicts and stops."""

import dataclasses
import gc
import io
import tempfile
import zipfile

import msgspec
import pytest

from indexledger import ReadOptions
from indexledger.adapters.web.bodies import ReadFlags
from tests.support.ledgers import levels_of, two_shares, upload
from tests.support.serving import hidden, serving, words

JUMP = "date,AAA,BBB\n2024-01-08,208,52"


@pytest.fixture
def location(tmp_path):
    """Nothing here depends on the kind of database."""
    return str(tmp_path / "ledger.db")


@pytest.fixture
def server(ledger):
    two_shares(ledger, "ONE", family="PAIR"), two_shares(ledger, "TWO", family="PAIR")
    with serving(ledger) as served:
        yield served


def send(server, text, ids="PAIR", kind="prices"):
    """Gives the page that shows how the file was read."""
    return server.submit("operator", "/import", {"file": ("vendor.csv", text.encode())}, ids=ids, kind=kind)


def record(server, page, below="", **form):
    return server.submit("operator", page.url.path + below, **{**page.url.params, **form})


def last_levels(server):
    return [levels_of(server.ledger.index(id))[-1] for id in ("ONE", "TWO")]


def test_the_server_takes_every_flag_that_the_readers_have():
    flags = {one.name for one in dataclasses.fields(ReadOptions)} - {"columns"} | {"column"}
    assert {one.name for one in msgspec.structs.fields(ReadFlags)} == flags


def test_a_doubt_is_settled_with_the_flag_that_the_refusal_names(server):
    before = server.ledger.position
    page = send(server, "date,AAA,BBB\n08/01/2024,106,52")
    assert "--date-order" in page.text.partition("More ways to read")[0].partition('class="flag"')[2]
    assert ">Record<" not in page.text
    page = server.get(page.url.path, "operator", **page.url.params, date_order="dmy")
    assert "2024-01-08 AAA 106" in words(page)
    assert server.ledger.position == before
    assert "ONE 1 2024-01-08 2024-01-08 1050.00" in words(record(server, page))
    server.submit("operator", "/close", ids="PAIR")
    assert last_levels(server) == ["1050.00"] * 2


def test_pasted_rows_are_a_file_like_any_other(server):
    page = server.submit("operator", "/import", ids="TWO", kind="prices", rows="date\tAAA\r\n2024-01-08\t106")
    record(server, page).raise_for_status()
    assert server.ledger.index("TWO").inputs("prices")["price"].iloc[-1] == 106


def test_a_conflict_is_refused_skipped_or_proposed_as_the_operator_chooses(server):
    page = send(server, "date,AAA,BBB\n2024-01-05,105,52\n2024-01-08,106,52")
    assert words(page).count("differs from the recorded 104") == 1
    assert [record(server, page).status_code, record(server, page, on_conflict="propose").status_code] == [409, 400]
    proposal = record(server, page, on_conflict="propose", reason="The vendor resent it")
    assert proposal.url.path.startswith("/corrections/")
    assert (len(server.ledger.corrections()), last_levels(server)) == (1, ["1040.00"] * 2)


def test_a_reason_covers_only_the_values_that_were_on_the_screen(server):
    seen = hidden(record(server, send(server, JUMP)), "seen")
    assert "Nothing was published" in words(server.submit("operator", "/close", ids="PAIR"))
    record(server, send(server, "date,BBB\n2024-01-08,5.2"))
    assert server.submit("operator", "/close", ids="PAIR", accept="A bid", seen=seen).status_code == 409
    record(server, send(server, "date,BBB\n2024-01-08,53"))
    server.submit("operator", "/close", ids="PAIR", accept="A bid", seen=seen).raise_for_status()
    assert last_levels(server) == [f"{5 * 208 + 10 * 53}.00"] * 2


def test_a_suspect_value_can_be_withdrawn_and_the_day_closed_on_its_fallback(server):
    record(server, send(server, JUMP, "TWO"))
    page = record(server, send(server, "date,instrument\n2024-01-08,AAA", "TWO"), "/withdraw", reason="A typing error")
    assert "1 fact withdrawn" in words(page)
    assert "Waiting for inputs" in words(page)
    assert "Fallbacks and warnings" in words(server.get("/close", "operator", ids="TWO", through="2024-01-08"))
    server.submit("operator", "/close", ids="TWO", through="2024-01-08")
    assert levels_of(server.ledger.index("TWO"))[-2:] == ["1040.00", "1040.00"]


def test_a_committees_price_gets_a_close_past_its_stop(server):
    record(server, send(server, JUMP))
    decision = {"type": "price", "date": "2024-01-08", "instrument": "AAA", "price": "108", "reason": "Set by hand"}
    name = server.submit("operator", "/indices/TWO/decisions", ids="PAIR", **decision).url.path.split("/")[-1]
    server.ask("approver", "POST", f"/api/corrections/{name}/approve").raise_for_status()
    server.submit("operator", "/close")
    assert last_levels(server) == ["1060.00"] * 2


def test_an_acceptance_that_takes_two_people_waits_for_the_second(ledger):
    index = two_shares(ledger, settings={"governance.second_person_accepts": True})
    index.record("prices", upload(JUMP))
    with serving(ledger) as server:
        seen = hidden(server.get("/close", "operator"), "seen")
        assert "TWO-C1" in words(server.submit("operator", "/close", accept="A bid", seen=seen))
        page = server.get("/corrections/TWO-C1", "approver")
        assert "AAA moved" in words(page)
        server.submit("approver", "/corrections/TWO-C1/approve", digest=hidden(page, "digest")).raise_for_status()
        page = server.get("/close", "operator")
        assert "Suspect values" not in words(page)
        assert "Close and publish" in words(page)
        server.submit("operator", "/close")
    assert levels_of(index)[-1] == "1560.00"


def test_the_api_closes_a_family_or_all_and_lists_what_stopped(server):
    for id, text in (("ONE", "date,AAA,BBB\n2024-01-08,106,52"), ("TWO", JUMP)):
        server.ask("operator", "POST", f"/api/indices/{id}/inputs/prices", files={"file": ("a.csv", text.encode())})
    assert "is a family" in server.ask("auditor", "GET", "/api/indices/PAIR").json()["error"]
    answer = server.ask("operator", "POST", "/api/indices/PAIR/close").json()
    assert ([one["index"] for one in answer["closed"]], [one["index"] for one in answer["failed"]]) == (
        ["ONE"],
        ["TWO"],
    )
    assert server.ask("operator", "POST", "/api/close", json={"accept": "A bid"}).json()["failed"] == []
    assert last_levels(server) == ["1050.00", "1560.00"]


def test_rows_for_all_indices_go_to_the_feed_and_a_correction_of_them_reaches_each(server):
    page = send(server, "date,AAA,BBB,CCC\n2024-01-08,106,52,7", ids="")
    assert "_feed vendor.csv 3 0 ONE vendor.csv 2 0 TWO vendor.csv 2 0" in words(page)
    record(server, page), server.submit("operator", "/close")
    assert "2024-01-08 CCC 7" in words(server.get("/feed"))
    assert "vendor.csv" in words(server.get("/feed/events/1"))
    fix = {"file": ("fix.csv", b"date,AAA\n2024-01-08,108")}
    page = server.submit("operator", "/corrections", fix, ids="", kind="prices", reason="Wrong")
    digest = hidden(server.get(page.url.path, "approver"), "digest")
    server.submit("approver", f"{page.url.path}/approve", digest=digest).raise_for_status()
    assert last_levels(server) == ["1060.00"] * 2
    server.get(f"{page.url.path}/notice")


def test_a_file_can_replace_an_old_one_in_one_correction(server):
    old, new = (f"ex_date,instrument,type,new,old\n2024-01-0{day},AAA,split,21,20".encode() for day in (8, 9))
    record(server, send(server, old.decode(), kind="actions"))
    files = {"file": ("new.csv", new), "replace": ("old.csv", old)}
    page = words(
        server.submit("operator", "/indices/TWO/corrections", files, ids="PAIR", kind="actions", reason="Moved")
    )
    assert (page.count("2024-01-08 AAA"), page.count("2024-01-09 AAA")) == (1, 1)


def test_a_familys_files_come_as_one_zip_that_is_the_same_at_the_same_position(server, tmp_path):
    position = server.ledger.position
    first, again = (server.get("/api/indices/PAIR/files", as_of=position).content for _ in range(2))
    server.ledger.index("TWO").files(tmp_path / "out")
    with zipfile.ZipFile(io.BytesIO(first)) as archive:
        assert all(archive.read(file.name) == file.read_bytes() for file in (tmp_path / "out").iterdir())
        assert len(archive.namelist()) == 2 * len(list((tmp_path / "out").iterdir())) == 12
    assert first == again


def test_files_that_wait_belong_to_one_person_and_do_not_pile_up(server, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    first, *_, last = [send(server, JUMP).url for _ in range(6)]
    other = server.ledger.add_user("another operator", "operator")
    assert [server.ask(who, "GET", str(url)).status_code for who, url in ((other, last), ("operator", first))] == [
        404
    ] * 2
    gc.collect()
    assert len(list(tmp_path.glob("indexledger-upload-*"))) == 4
