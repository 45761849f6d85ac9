"""The server in this process or as the real command, with a user of each role."""

import contextlib
import html
import re
import subprocess
import sys

from litestar.testing import TestClient

from indexledger.adapters.web.server import create_server
from indexledger.adapters.web.settings import Settings
from indexledger.domain.people import ROLES

_PUBLIC = ("/sign-in", "/static/", "/api/openapi.json", "/api/schema")
_PLACES = {"id": "TWO", "date": "2024-01-03", "kind": "prices", "number": "1", "name": "TWO-C1", "key": "k"}
_SPELLED = {"first": "from", "last": "to", "span": "range"}


class Server:
    def __init__(self, ledger, client, tokens):
        self.ledger, self.client, self.tokens, self.places = ledger, client, tokens, dict(_PLACES)

    def ask(self, role, method, path, headers=(), follow_redirects=False, **request):
        token = {"Authorization": f"Bearer {self.tokens.get(role, role)}"} if role else {}
        headers = token | dict(headers)
        return self.client.request(method, path, headers=headers, follow_redirects=follow_redirects, **request)

    def get(self, path, role="auditor", **query):
        return self.ask(role, "GET", path, params=query or None).raise_for_status()

    def submit(self, role, path, files=None, **form):
        """Posts a form, and gives the page that it leads to."""
        return self.ask(role, "POST", path, data=form, files=files, follow_redirects=True)

    def sign_in(self, token, **form):
        return self.client.post("/sign-in", data={"token": token, **form}, follow_redirects=False)

    def routes(self, **places):
        return [(method, path) for method, path, _ in self._handlers(places)]

    def queries(self):
        """Each page and read, with the names that its query takes."""
        for method, path, handler in self._handlers({}):
            names = {_SPELLED.get(name, name) for name in handler.parsed_fn_signature.parameters} - {"request", "id"}
            if method == "GET":
                yield path, names if path.startswith("/api") else names | {"as_of", "download", "levels_start"}

    def _handlers(self, places):
        for route in self.client.app.routes:
            path = re.sub(r"\{(\w+):\w+}", lambda found: (self.places | places).get(found[1], ""), route.path)
            for handler in () if route.path.startswith(_PUBLIC) else route.route_handlers:
                yield from ((method, path, handler) for method in handler.http_methods - {"OPTIONS"})


def tokens_for(ledger):
    return {role: ledger.add_user(f"the {role}", role) for role in ROLES}


@contextlib.contextmanager
def serving(ledger, tokens=None, **settings):
    tokens = tokens or tokens_for(ledger)
    with TestClient(create_server(ledger._app, Settings(**settings)), raise_server_exceptions=False) as client:
        yield Server(ledger, client, tokens)


@contextlib.contextmanager
def served_by_command(location, *flags):
    """Gives the address. The server must have had nothing to complain of."""
    command = [sys.executable, "-m", "indexledger", "serve", "--ledger", location, "--port", "0", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
        finally:
            server.terminate()
        assert server.stderr.read() == ""


def words(page):
    """What a page says, without its markup."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())


def hidden(page, name):
    return html.unescape(re.search(f'type="hidden" name="{name}" value="(.*?)"', page.text)[1])
