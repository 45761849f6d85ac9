"""The log of users, sign-ins and downloads, and a server behind a proxy or on a ledger that it cannot write."""

import hashlib
import logging
import os
import re

import httpx
import pytest

from indexledger import InvalidInputError, Ledger, RefusedError
from indexledger.adapters.application import users
from indexledger.adapters.web.settings import Settings
from indexledger.domain.errors import StorageError
from tests.formats.test_released_formats import FOLDERS, unpacked
from tests.support.ledgers import raw_sql, two_shares
from tests.support.serving import served_by_command, serving, tokens_for, words


def acts(ledger):
    return list(ledger.access_log()["act"])


def test_users_and_their_roles_are_events_that_verify(ledger, cli):
    two_shares(ledger)
    token = cli("user", "add", "Desk", "--role", "auditor", "--format", "json").json["token"]
    with serving(ledger, {"desk": token}) as server:
        assert server.ask("desk", "POST", "/api/close").status_code == 403
        for _ in range(2):
            cli("user", "role", "DESK", "--role", "operator")
        assert server.ask("desk", "POST", "/api/close").status_code == 200
    cli("user", "revoke", "desk")
    log = cli("user", "log", "--person", "desk", "--format", "csv")
    assert [(row["by"], row["act"], row["role"]) for row in log.rows] == [
        ("operator", "user added", "auditor"),
        ("operator", "role changed", "operator"),
        ("operator", "user revoked", ""),
    ]
    assert {verdict.stream: verdict.status for verdict in ledger.verify().verdicts} == {"TWO": "ok", "_access": "ok"}


def test_a_user_and_their_event_are_recorded_together_or_not_at_all(ledger, monkeypatch):
    ledger.add_user("First", "auditor")
    with pytest.raises(RefusedError, match="has a token"):
        ledger.add_user("first", "approver")
    with raw_sql(ledger._app.database.location) as execute:
        [(taken,)] = execute("SELECT token_sha256 FROM ledger_users")
    monkeypatch.setattr(users, "token_hash", lambda _: taken)
    with pytest.raises(StorageError):
        ledger.add_user("Second", "approver")
    assert (acts(ledger), list(ledger.users()["name"])) == (["user added"], ["First"])


def test_users_from_before_the_log_open_it(ledger, location):
    with raw_sql(location) as execute:
        execute("INSERT INTO ledger_users VALUES ('ab', 'Earlier', 'approver', '2020-01-01', 'root', NULL, NULL)")
    ledger.add_user("Later", "auditor")
    ledger.add_user("Last", "auditor")
    assert acts(ledger) == ["users carried over", "user added", "user added"]
    assert "Earlier (approver)" in ledger.access_log()["summary"][0]


@pytest.mark.slow
def test_a_ledger_of_format_1_keeps_its_bytes_when_only_read_and_verifies_after_a_sign_in(tmp_path):
    path, token = unpacked(FOLDERS[0], tmp_path), "ixl_earlier"
    with raw_sql(path) as execute:
        row = (users.token_hash(token), "Earlier", "auditor", "2020-01-01", "root")
        execute("INSERT INTO ledger_users VALUES (?, ?, ?, ?, ?, NULL, NULL)", *row)
    before = path.read_bytes()
    for read_only in (True, False):
        with Ledger.open(path) as ledger, serving(ledger, {"auditor": token}, read_only=read_only) as server:
            server.sign_in(token)
            assert "BASE" in words(server.get("/"))
        assert (path.read_bytes() == before) == read_only
    with Ledger.open(path) as ledger:
        assert (acts(ledger), ledger.verify().ok) == (["users carried over", "signed in"], True)


def test_a_download_is_logged_with_the_hash_of_what_was_handed_out(ledger):
    index = two_shares(ledger)
    original = index.explain("2024-01-03").inputs.records()[0]["sha256"]
    below = ("export", "workbook", "factsheet", "files")
    paths = [*(f"/api/indices/TWO/{name}" for name in below), "/api/checker", f"/api/documents/{original}"]
    with serving(ledger) as server:
        server.sign_in(server.tokens["auditor"])
        server.get("/indices/TWO"), server.get("/api/indices/TWO/levels")
        files = [server.get(path).content for path in (*paths, "/indices/TWO?download=levels.csv")]
        assert "TWO-factsheet" in words(server.get("/access"))
    log = ledger.access_log(person="the auditor")
    assert list(log["act"]) == ["user added", "signed in", *["downloaded"] * 7]
    assert list(log["sha256"][2:]) == [hashlib.sha256(content).hexdigest() for content in files]


def test_strangers_add_no_event_however_often_they_fail(ledger):
    with serving(ledger) as server:
        before = ledger.position
        for _ in range(25):
            server.sign_in("guess")
        assert ledger.position == before
        assert "25 sign-ins refused" in words(server.get("/access"))
        server.sign_in(server.tokens["auditor"])
        assert acts(ledger)[3:] == ["sign-ins refused", "signed in"]
        server.sign_in("guess")
    assert ledger.access_log()["summary"].iloc[-1].startswith("1 sign-in refused")


@pytest.mark.parametrize("how", ["told", "found"])
def test_a_ledger_that_is_not_to_be_written_is_still_served(ledger, location, how, monkeypatch, caplog):
    two_shares(ledger)
    tokens, before, status = tokens_for(ledger), ledger.position, 403
    if how == "found" and location.startswith("postgresql"):
        with raw_sql(location) as execute:
            execute("CREATE ROLE reader LOGIN")
            execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
        location, status = location.replace("postgres@", "reader@"), 503
    elif how == "found":
        # Permissions would not bind a test that runs as root.
        monkeypatch.setattr(os, "access", lambda _, mode, **__: mode != os.W_OK)
    caplog.set_level(logging.WARNING, "indexledger")
    with Ledger.open(location) as opened, serving(opened, tokens, read_only=how == "told") as server:
        assert server.sign_in(tokens["operator"]).status_code == 303
        assert server.get("/indices/TWO?download=levels.csv").text.startswith("date,level")
        entry = {"register": (None, "review"), "text": (None, "Held")}
        assert server.ask("operator", "POST", "/api/indices/TWO/records", files=entry).status_code == status
    assert ledger.position == before
    assert re.findall("Not in the ledger: (the \\w+)", caplog.text) == ["the operator", "the auditor"]


def test_the_log_goes_on_after_a_clock_that_ran_ahead(ledger, clock):
    clock.set("2034-01-01T00:00Z")
    ledger.add_user("First", "auditor")
    clock.set("2025-06-02T12:00Z")
    ledger.reset_clock(reason="A wrong clock")
    ledger.add_user("Second", "auditor")
    assert (ledger.access_log()["summary"][1], len(acts(ledger)), ledger.verify().ok) == ("A wrong clock", 3, True)


@pytest.mark.parametrize(
    "wrong", [{"trusted_proxies": ["proxy.invalid"]}, {"root_path": "/a/../b"}, {"root_path": "/a b"}, {"key": "none"}]
)
def test_a_wrong_setting_stops_the_server_from_starting(wrong):
    with pytest.raises(InvalidInputError):
        Settings(**wrong)


@pytest.mark.parametrize("root", ["/ledger", "/indices"])
def test_every_link_stays_under_the_root_path(ledger, root):
    two_shares(ledger)
    with serving(ledger, root_path=root) as server:
        pages = [path for method, path in server.routes() if method == "GET" and not path.startswith("/api")]
        text = "".join(server.ask("operator", "GET", path).text for path in pages)
        assert server.sign_in(server.tokens["auditor"], next=f"{root}/../other").headers["location"] == f"{root}/"
    links = set(re.findall('(?:href|src|action)="(.*?)"', text))
    assert len(links) > 50
    assert [link for link in links if not link.startswith(f"{root}/")] == []


@pytest.mark.slow
def test_only_a_trusted_proxy_is_believed(tmp_path):
    """The proxy is this test, speaking from a second loopback address."""
    with Ledger.open(tmp_path / "ledger.db", create=True) as ledger:
        token = ledger.add_user("Desk", "auditor")
        flags = ("--trusted-proxy", "127.0.0.2", "--root-path", "ledger/")
        with served_by_command(tmp_path / "ledger.db", *flags) as address:

            def sign_in(source, client, token, path="/sign-in"):
                forwarded = {"X-Forwarded-For": client, "X-Forwarded-Proto": "https"}
                with httpx.Client(transport=httpx.HTTPTransport(local_address=source), trust_env=False) as proxy:
                    return proxy.post(address + path, data={"token": token}, headers=forwarded)

            assert [sign_in("127.0.0.2", "192.0.2.1", "guess").status_code for _ in range(11)][-2:] == [401, 429]
            assert sign_in("127.0.0.2", "192.0.2.2", "guess").status_code == 401
            proxied = sign_in("127.0.0.2", "192.0.2.2", token, "/ledger/sign-in")
            assert proxied.headers["location"] == "/ledger/"
            assert {"Secure", "Path=/ledger"} <= set(proxied.headers["set-cookie"].split("; "))
            assert "Secure" not in sign_in("127.0.0.1", "192.0.2.3", token).headers["set-cookie"]
        assert list(ledger.access_log()["address"][1:]) == ["192.0.2.1 192.0.2.2", "192.0.2.2", "127.0.0.1"]
