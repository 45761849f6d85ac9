"""What a scheduler and an operator are told in the evening."""

import datetime as dt

import pytest

from indexledger import Ledger, RefusedError
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.support.ledgers import command_line, price, two_shares, upload

MONDAY = upload("date,AAA,BBB\n2024-01-08,104,52")


@pytest.fixture
def clock(clock):
    """Friday evening, when the four days of `two_shares` have all come."""
    clock.set("2024-01-05T20:00Z")
    return clock


@pytest.mark.parametrize(
    ("settings", "in_time", "late"),
    [({}, "2024-01-08T23:59Z", "2024-01-09T00:00Z"),
     ({"timezone": "America/New_York"}, "2024-01-09T04:59Z", "2024-01-09T05:00Z"),
     ({"deadline.time": dt.time(19), "timezone": "Europe/Berlin"}, "2024-01-08T17:59Z", "2024-01-08T18:00Z"),
     ({"deadline.time": dt.time(12), "deadline.lag_days": 1}, "2024-01-09T11:59Z", "2024-01-09T12:00Z")],
)  # fmt: skip
def test_mondays_level_is_late_once_its_deadline_has_passed(ledger, clock, settings, in_time, late):
    index = two_shares(ledger, settings=settings)
    clock.set(in_time)
    assert ledger.check()
    clock.set(late)
    [found] = ledger.check().late
    assert (found.index, found.since, found.days) == ("TWO", dt.date(2024, 1, 8), 1)
    assert "No prices for 2024-01-08" in found.why[0]
    index.record("prices", MONDAY)
    assert "An operator can close 1 day, through 2024-01-08." in ledger.check().late[0].why
    index.close()
    assert ledger.check()


def test_no_level_is_due_on_a_disrupted_day_or_after_the_end(ledger, clock):
    two_shares(ledger, "ENDS").terminate("2024-01-05", reason="Enough").approve(by="approver")
    two_shares(ledger).decide("disruption", "2024-01-08", reason="A storm").approve(by="approver")
    clock.set("2024-01-09T12:00Z")
    assert ledger.check()


def test_what_waits_too_long_is_overdue(ledger, clock):
    index = two_shares(ledger, settings={"governance.answer_days": 1})
    index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong")
    index.file("manipulation", "An odd trade at the close")
    clock.set("2024-01-06T23:00Z")
    assert ledger.check()
    clock.set("2024-01-07T01:00Z")
    assert [one.what.split(" waits")[0] for one in ledger.check().overdue] == [
        "TWO-C1 (correction)",
        "Suspected manipulation TWO-R1 of 2024-01-05",
    ]


def test_only_check_changes_the_exit_status(ledger, cli):
    two_shares(ledger)
    assert "Late:" in cli("status").out
    found = cli("status", "--check", "--format", "json", status=1).json
    assert (found["ok"], found["late"][0]["since"], found["overdue"][0]["index"]) == (False, "2024-01-08", "TWO")
    assert "Every level that is due" in cli("status", "--check", "--as-of", ledger.position).out


def test_status_shows_the_next_rebalance_actions_and_amendments(ledger):
    index = two_shares(ledger)
    index.record("members", upload("date,instrument,weight\n2024-03-15,AAA,1"))
    index.record(
        "actions", upload("ex_date,instrument,type,amount\n2024-01-19,AAA,dividend,1\n2024-01-22,BBB,dividend,1")
    )
    index.amend(settings={"decimals": 3}, effective="2024-06-03", reason="Finer").approve(by="approver")
    found = index.status()
    assert (found.next_selection, found.next_rebalance) == (dt.date(2024, 3, 15),) * 2
    assert found.coming == ["2024-01-19: dividend of AAA.", "2024-06-03: version 2 of the definition takes effect."]


def test_an_index_on_an_old_method_is_told_how_to_move_and_that_works(tmp_path):
    with Ledger.open(path := unpacked(FOLDERS[0], tmp_path)) as ledger:
        remarks = ledger.index("BASE").status().remarks
        assert "version 1 of the method 'equity'" in remarks[0] and len(remarks) > 2
        words = remarks[-1].split("`")[1].replace("DATE", "2024-01-09").split()[1:]
        proposed = command_line(*words, "--ledger", path, "--by", "operator", "--format", "json").json
        ledger.correction(proposed["id"]).approve(by="approver")
        ledger.index("BASE").record("prices", upload("date,AAA,BBB\n2024-01-09,201,52"))
        assert ledger.index("BASE").close("2024-01-09").levels.rows[0][1] == 5 * 201 + 10 * 52
        assert ledger.index("BASE").status().remarks == []
        ledger.verify()


@pytest.mark.slow
def test_a_rebalance_has_a_notice_from_its_selection_day(ledger, clock):
    clock.set("2024-02-01T20:00Z")
    index = ledger.create(template="germany30-ar", id="DE", start_date="2024-01-08")
    index.record("instruments", upload("instrument,name,country\nAAA,Alpha,DE\nBBB,Beta,DE\nCCC,Gamma | Co,DE"))
    index.record("members", upload("date,instrument\n2024-01-08,AAA\n2024-01-08,BBB\n2024-01-10,AAA\n2024-01-10,CCC"))
    index.record("prices", upload("date,AAA,BBB,CCC\n" + "\n".join(f"2024-01-{d:02},10,20,30" for d in (8, 9, 10))))
    index.close()
    with pytest.raises(RefusedError, match="not selected until 2024-01-10"):
        index.notice("2024-01-09")
    notice = index.notice()
    assert "After the close of 2024-02-07" in notice
    assert notice.endswith("| addition | CCC | Gamma \\| Co | 50.0 |\n| deletion | BBB | Beta |  |\n")


def test_a_notice_for_clients_names_no_proposal_and_no_position(ledger):
    index = two_shares(ledger, isin="XS0000000009", administrator="The administrator")
    index.propose("prices", price("2024-01-05", "AAA", 104.001), reason="Small").approve(by="approver")
    (second := index.propose("prices", price("2024-01-04", "AAA", 106), reason="Large")).approve(by="approver")
    for notice in (second.notice(), second.notice(html=True)):
        assert all(text in notice for text in ("XS0000000009", "The administrator", "1040.00", "earlier corrections"))
        assert not any(text in notice for text in ("TWO", "-C1", "-C2", "position "))
