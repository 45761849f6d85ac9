"""Who may do what over HTTP, and what a bad request gets."""

import re

import pytest

from indexledger.adapters.readers import limits
from indexledger.adapters.web.server import UPLOAD_BYTES
from indexledger.domain.people import ROLES
from tests.support.ledgers import price, raw_sql, two_shares
from tests.support.serving import serving, words

FIX = {"file": ("fix.csv", b"date,AAA\n2024-01-04,104")}
SCRIPT = '"><script>alert(1)</script>'


@pytest.fixture
def server(ledger):
    index = two_shares(ledger, name=SCRIPT)
    index.propose("prices", price("2024-01-03", "AAA", 104, f"{SCRIPT}.csv"), reason=SCRIPT).approve(by=SCRIPT)
    index.file("complaint", SCRIPT, party=SCRIPT)
    with serving(ledger) as served:
        served.places["sha256"] = index.explain("2024-01-03").inputs.records()[0]["sha256"]
        yield served


@pytest.mark.parametrize("token", [None, "ixl_unknown", ""])
def test_every_data_route_needs_a_token(server, token):
    assert {server.ask(token, *route).status_code for route in server.routes()} == {401}


@pytest.mark.parametrize("role", ROLES)
def test_each_role_reads_everything_and_writes_only_its_own(server, role):
    evening = ("prices", "withdraw", "close", "import", "import/k")
    proposing = ("corrections", "retract", "decisions", "amendments", "termination", "records", "registers")
    allowed = {
        "auditor": (),
        "operator": (*evening, *proposing),
        "approver": (*proposing, "approve", "reject", "erase"),
    }
    needed = {"diff": {"since": 1}, "days": {"date": "2024-01-03"}}
    absent = ("analytics/2024-01-03", "TWO/notice", "import/k", "selection/2024-01-03", "feed/events/1")
    for method, path in server.routes():
        response = server.ask(role, method, path, params=needed.get(path.split("/")[-1], {}))
        if method == "GET" and not path.startswith(("/import", "/close")):
            assert response.status_code in ((404,) if path.endswith(absent) else (200, 303)), (path, response.text)
        elif path != "/sign-out":
            assert (response.status_code != 403) == path.endswith(allowed[role]), path
            assert response.status_code < 500


def test_levels_are_strings_as_of_a_position(server):
    answer = server.ask("auditor", "GET", "/api/indices/TWO/levels?as_of=4&view=published&from=2024-01-03&to=").json()
    assert (answer["position"], [day["level"] for day in answer["levels"]]) == (4, ["1010.00", "1020.00", "1040.00"])


def test_a_day_of_work_records_the_authenticated_names(server):
    new = {"file": [("a.csv", b"date,AAA\n2024-01-08,106"), ("b.csv", b"date,BBB\n2024-01-08,52")]}
    files = [("file", file) for file in new["file"]]
    server.ask("operator", "POST", "/api/indices/TWO/inputs/prices", files=files).raise_for_status()
    assert server.ask("operator", "POST", "/api/indices/TWO/close").json()["levels"][0]["level"] == "1050.00"
    form = {"kind": "prices", "reason": "Wrong"}
    proposed = server.ask("operator", "POST", "/api/indices/TWO/corrections", files=FIX, data=form).json()
    approve = f"/api/corrections/{proposed['id']}/approve"
    assert server.ask("approver", "POST", approve, json={"by": "someone else"}).status_code == 400
    assert server.ask("approver", "POST", approve, json={"digest": "another impact"}).status_code == 409
    server.ask("approver", "POST", approve, json={"digest": proposed["digest"]}).raise_for_status()

    log = server.ledger.index("TWO").log(since=7)
    assert (set(log["by"]), set(log["identity"])) == ({"the operator", "the approver"}, {"authenticated"})


@pytest.mark.parametrize(
    ("path", "name"), [("/api/publications", "publications"), ("/api/indices/TWO/events", "events")]
)
def test_pages_lose_and_repeat_nothing(server, path, name):
    found, since = [], 0
    while since is not None:
        page = server.ask("auditor", "GET", path, params={"since": since, "limit": 2}).json()
        found, since = found + page[name], page["next"]
    assert found == server.ask("auditor", "GET", path).json()[name] != []


def test_users_text_stays_text_on_every_page(server):
    pages = [path for method, path in server.routes() if method == "GET" and not path.startswith("/api")]
    shown = [server.ask("approver", "GET", path, params=query) for path in pages for query in ({}, {"as_of": SCRIPT})]
    assert not any("<script>" in page.text for page in shown)
    assert sum("&lt;script&gt;" in page.text for page in shown) > 20
    assert all("default-src 'none'" in page.headers["content-security-policy"] for page in shown)
    download = server.ask("auditor", "GET", f"/api/documents/{server.places['sha256']}", params={"name": "a\r\nb: c"})
    assert download.headers["content-disposition"] == "attachment; filename*=UTF-8''a%0D%0Ab%3A%20c"


@pytest.mark.slow
@pytest.mark.parametrize(
    "bad", ["x", "-1", "9" * 30, "0001-01-01", "9999-12-31", "2400-12-31", "%00", "%ff", "2024-01-06"]
)
def test_a_bad_value_anywhere_is_never_a_server_error(server, bad):
    requests = [("GET", f"{path}?{name}={bad}") for path, names in server.queries() for name in names]
    requests += [route for place in server.places for route in server.routes(**{place: bad})]
    for method, path in sorted(set(requests) - set(server.routes())):
        if "export" not in path and "audit" not in path:
            response = server.ask("operator" if method == "GET" else "approver", method, path)
            assert response.status_code < 500, path
            assert response.status_code < 400 or not path.startswith("/api") or response.json()["error"], path


@pytest.mark.parametrize(
    "body",
    [{"content": b"{"}, {"json": []}, {"content": b'{"through": "\\ud800"}'},
     {"files": {"file": ("a.csv", b"\x00\x01")}}, {"files": {"other": ("a.csv", b"")}}, {"data": {"file": "text"}},
     {"files": FIX, "data": {"kind": "nothing", "reason": "\0", "column": "x"}},
     {"json": {"reason": "", "outcome": 1}}],
)  # fmt: skip
def test_a_bad_body_gets_a_4xx_and_records_nothing(server, body):
    before = server.ledger.position
    for method, path in server.routes():
        for role in ("operator", "approver") if method == "POST" and path != "/sign-out" else ():
            status = server.ask(role, method, path, **body).status_code
            # A close needs no field, and has nothing to publish. An upload is only put by.
            assert 400 <= status < 500 or (status, path) in ((303, "/close"), (303, "/import")), path
    assert server.ledger.position == before


def test_a_mistyped_parameter_is_not_answered_with_the_present(server):
    assert "Did you mean 'as_of'" in server.ask("auditor", "GET", "/api/indices?asof=1").json()["error"]


@pytest.mark.parametrize("path", ["/api/indices/TWO/inputs/prices", "/import"])
def test_a_request_past_the_limit_is_refused_unread(server, path):
    headers = {"Content-Length": str(UPLOAD_BYTES + 1), "Content-Type": "multipart/form-data; boundary=b"}
    assert server.ask("operator", "POST", path, content=b"--b--", headers=headers).status_code == 413


def test_an_upload_has_the_command_lines_limits(server):
    assert UPLOAD_BYTES > limits.FILE_BYTES
    files = {"file": ("wide.csv", b"date" + b",A" * limits.COLUMNS + b"\n2024-01-08" + b",1" * limits.COLUMNS)}
    refusal = server.ask("operator", "POST", "/api/indices/TWO/inputs/prices", files=files).json()["error"]
    assert f"past the limit of {limits.COLUMNS:,} columns" in refusal


def test_a_form_needs_its_sessions_token_and_the_same_site(server):
    cookie = server.sign_in(server.tokens["operator"]).headers["set-cookie"].lower()
    assert "httponly" in cookie
    assert "samesite=lax" in cookie
    csrf = re.search('name="csrf" value="(.+?)"', server.client.get("/").text)[1]

    def propose(path="/indices/TWO/corrections", origin="http://testserver.local", **form):
        data = {"kind": "prices", "reason": "Wrong", **form}
        return server.client.post(path, files=FIX, data=data, headers={"Origin": origin}).status_code

    assert [propose(), propose(csrf="guess"), propose(csrf=csrf, origin="http://elsewhere.invalid")] == [403] * 3
    assert (propose("/api/indices/TWO/corrections"), propose(csrf=csrf)) == (401, 200)


def test_revoking_a_token_ends_its_sessions(server):
    server.sign_in(server.tokens["auditor"])
    assert server.client.get("/").status_code == 200
    server.ledger.revoke_user("The Auditor")
    assert (server.client.get("/").status_code, server.ask("auditor", "GET", "/api/indices").status_code) == (401, 401)


def test_failed_sign_ins_are_limited_and_lock_nobody_out(server):
    assert [server.sign_in("guess").status_code for _ in range(11)] == [401] * 10 + [429]
    assert server.sign_in(server.tokens["auditor"]).status_code == 303


def test_a_session_never_has_an_id_that_the_browser_chose_and_ends_at_sign_out(server):
    chosen = {"Cookie": "indexledger_session=chosen"}
    id = server.client.post(
        "/sign-in", data={"token": server.tokens["auditor"]}, headers=chosen, follow_redirects=False
    )
    given = {"Cookie": f"indexledger_session={id.cookies['indexledger_session']}"}
    assert [server.ask(None, "GET", "/", headers=cookie).status_code for cookie in (chosen, given)] == [401, 200]
    server.client.post("/sign-out", data={"csrf": re.search('"csrf" value="(.+?)"', server.client.get("/").text)[1]})
    assert server.ask(None, "GET", "/", headers=given).status_code == 401


@pytest.mark.parametrize("target", ["//elsewhere.invalid", "https://elsewhere.invalid", "/\\elsewhere.invalid"])
def test_signing_in_never_leads_to_another_site(server, target):
    assert server.sign_in(server.tokens["auditor"], next=target).headers["location"] == "/"


def test_only_the_hash_of_a_token_is_stored(server, location):
    with raw_sql(location) as execute:
        stored = str(execute("SELECT * FROM ledger_users"))
    assert "the auditor" in stored
    assert not any(token in stored for token in server.tokens.values())


def test_the_openapi_document_is_public(server):
    assert "/api/indices/{id}/levels" in server.client.get("/api/openapi.json").json()["paths"]


def test_a_refused_download_is_a_page_in_the_console_and_json_for_a_program(server):
    path, browser = "/api/indices/TWO/workbook?from=2030-01-01", {"Accept": "text/html,*/*"}
    assert "no level in that period" in server.ask("auditor", "GET", path, browser).json()["error"]
    server.sign_in(server.tokens["auditor"])
    page = server.ask(None, "GET", path, browser)
    assert (page.status_code, "This cannot be downloaded TWO has no level in that period" in words(page)) == (404, True)


def test_a_refusal_names_a_flag_by_its_label_on_a_page(server):
    form = {"type": "price", "date": "2024-01-03", "instrument": "AAA", "reason": "Why"}
    assert "\u201cPrice\u201d is needed." in words(server.submit("operator", "/indices/TWO/decisions", **form))


def test_the_api_verifies_the_whole_ledger_and_withdraws_from_the_feed(server):
    assert [one["stream"] for one in server.get("/api/verify").json()["verdicts"]] == ["TWO", "_access"]
    assert [one["stream"] for one in server.get("/api/verify", ids="TWO").json()["verdicts"]] == ["TWO"]
    rows, feed = {"file": ("new.csv", b"date,AAA\n2024-01-08,106")}, "/api/feed/inputs/prices"
    server.ask("operator", "POST", feed, files=rows).raise_for_status()
    assert len(server.get(feed).json()["inputs"]) == 1
    server.ask("operator", "POST", f"{feed}/withdraw", files=rows, data={"reason": "A test file"}).raise_for_status()
    assert server.get(feed).json()["inputs"] == []


def test_the_api_lists_where_an_index_differs_from_the_feed(server):
    server.ledger.record("prices", price("2024-01-08", "AAA", 106))
    server.ledger.index("TWO").record("prices", price("2024-01-08", "AAA", 107))
    (row,) = server.get("/api/indices/TWO/differences", kind="prices").json()["differences"]
    assert {"106", "107"} <= set(row.values())
