"""The library's repository and notification log, and following the log through the public name."""

import datetime as dt
import re
from decimal import Decimal

import pytest

from indexledger import InvalidInputError, NotFoundError, RefusedError
from indexledger.domain.people import Actor
from tests.support.ledgers import price, two_shares


def test_the_repository_gives_the_aggregate_that_commands_load(ledger):
    index = two_shares(ledger)
    index.amend(settings={"decimals": 3}, effective="2024-02-01", reason="Finer").approve(by="approver")
    index.file("complaint", "Late")
    app = ledger._app
    assert vars(app.repository.get("TWO")) == vars(app.snapshot().index("TWO"))
    assert app.repository.get("TWO", version=1).last_published is None
    assert ("TWO" in app.repository, "NONE" in app.repository) == (True, False)


def test_the_mapper_decodes_every_notification(ledger):
    two_shares(ledger)
    app = ledger._app
    assert list(map(app.mapper.to_domain_event, app.notification_log.select(1, 100))) == app.snapshot().events("TWO")
    assert [one.id for one in app.notification_log["2,3"].items] == [2, 3]


def test_a_follower_that_resumes_sees_each_event_once_and_in_order(ledger, monkeypatch):
    monkeypatch.setattr(type(ledger._app), "log_section_size", 3)
    index = two_shares(ledger)
    seen = list(ledger.follow())
    two_shares(ledger, "OTHER")
    index.propose("prices", price("2024-01-05", "AAA", 106), reason="Wrong").approve(by="approver")
    seen += ledger.follow(seen[-1].id)
    assert [(x.version, x.hash) for x in seen if x.stream == "TWO"] == list(index.log()["hash"].items())
    assert [x.position for x in seen] == sorted(x.position for x in seen)
    [restated] = ledger.follow(topics=["levels-restated.v1"])
    assert (restated.by, restated.data["levels"]) == ("approver", [Decimal("1050.00")])
    with pytest.raises(InvalidInputError, match=r"levels-restated\.v1"):
        ledger.follow(topics=["levels-restated"])


def test_the_aggregate_itself_refuses_to_publish_a_day_twice_or_to_restate_an_open_one(ledger):
    two_shares(ledger)
    index, by = ledger._app.repository.get("TWO"), Actor("operator", "declared", "operator")
    with pytest.raises(RefusedError, match="has published 2024-01-05"):
        index.publish(by, {dt.date(2024, 1, 5): 1.0}, [], "a test", {})
    with pytest.raises(RefusedError, match="has not published 2024-01-08"):
        index.restate(by, "TWO-C1", {dt.date(2024, 1, 8): 1.0}, [], [], "a test")
    assert index.pending == []


def test_a_document_is_found_by_the_hash_that_the_log_prints(ledger):
    printed = re.search(r"prices.csv, SHA-256 (\w+)", two_shares(ledger).log().to_csv())[1]
    assert ledger.document(printed).startswith(b"date,AAA,BBB")
    with pytest.raises(NotFoundError, match="no intact document"):
        ledger.document(printed[:4])
