"""Sign-ins and downloads, on their way into the ledger's access log."""

import logging
import threading

from msgspec.structs import replace

from indexledger.adapters.application import users
from indexledger.adapters.application.application import App, os_user
from indexledger.adapters.rendering.cells import printable
from indexledger.adapters.web.access import Call
from indexledger.domain.errors import LedgerError
from indexledger.domain.index.events.access import Downloaded, SignedIn, SignInsRefused
from indexledger.domain.people import Actor
from indexledger.projections.reports.access import said

_ADDRESSES_KEPT, _LONGEST_ADDRESS = 10, 64


class Usage:
    """Refused sign-ins wait here, and go into the ledger with a user's next act or when the server stops."""

    def __init__(self, app: App, *, read_only: bool) -> None:
        self._app, self._read_only, self._lock = app, read_only, threading.Lock()
        self.refused: SignInsRefused | None = None

    def refuse(self, request: Call) -> None:
        now, address = self._app.now(), _address(request)
        with self._lock:
            so_far = self.refused or SignInsRefused(0, now, now, ())
            addresses = tuple(dict.fromkeys([*so_far.addresses, address]))[:_ADDRESSES_KEPT]
            self.refused = replace(so_far, count=so_far.count + 1, last=now, addresses=addresses)

    def sign_in(self, request: Call, user: Actor) -> None:
        self.record((user, SignedIn(_address(request))))

    def download(self, request: Call, name: str, sha256: str, size: int, as_of: int, index: str | None) -> None:
        name = name.encode(errors="replace").decode()
        self.record((request.user, Downloaded(name, sha256, size, as_of, _address(request), index)))

    def record(self, *uses: users.Use) -> None:
        """A ledger that cannot be written can still be read, so the server's own log then takes the entries."""
        with self._lock:
            refused, self.refused = self.refused, None
        if refused:
            uses = ((Actor("server", "declared", os_user()), refused), *uses)
        cause = "The server only reads."
        if uses and not self._read_only:
            try:
                users.record_uses(self._app, uses)
                return
            except LedgerError as error:
                cause = error.message
        for by, use in uses:
            logging.getLogger("indexledger").warning(printable(f"Not in the ledger: {by.name}: {said(use)}. {cause}"))


def usage_of(request: Call) -> Usage:
    usage: Usage = request.app.state.usage
    return usage


def _address(request: Call) -> str:
    return request.client.host[:_LONGEST_ADDRESS] if request.client else "unknown"
