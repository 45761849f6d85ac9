"""The server and its users."""

from collections.abc import Sequence

import pandas as pd

from indexledger._conversions import Day, frame, optional_date
from indexledger._ledger.handle import Handle
from indexledger.adapters.application import users
from indexledger.adapters.application.application import declared
from indexledger.adapters.extras import require_web
from indexledger.adapters.files import PathLike
from indexledger.domain.moments import AsOf


class Server(Handle):
    def add_user(self, name: str, role: str) -> str:
        """Add an "auditor", "operator" or "approver" of the server, and return their token."""
        return users.add_user(self._app, declared(self._by), name, role).token

    def change_role(self, name: str, role: str) -> None:
        """They keep their token."""
        users.change_role(self._app, declared(self._by), name, role)

    def revoke_user(self, name: str) -> None:
        users.revoke_user(self._app, declared(self._by), name)

    def users(self) -> pd.DataFrame:
        """Everyone who has or had a token."""
        return frame(users.list_users(self._app), self.position)

    def access_log(
        self, first: Day | None = None, last: Day | None = None, *, person: str | None = None, as_of: AsOf = None
    ) -> pd.DataFrame:
        """Users added and revoked, role changes, sign-ins and downloads."""
        snapshot = self._app.snapshot(as_of)
        return frame(users.access_log(snapshot, optional_date(first), optional_date(last), person), snapshot.position)

    def serve(
        self,
        host: str = "127.0.0.1",
        port: int = 8000,
        *,
        trusted_proxies: Sequence[str] = (),
        root_path: str = "",
        key: PathLike | None = None,
        read_only: bool = False,
    ) -> None:
        """Run the console and the HTTP API until interrupted. The options are the flags of `indexledger serve`."""
        require_web()
        from indexledger.adapters.web.server import run_server
        from indexledger.adapters.web.settings import Settings

        run_server(self._app, host, port, Settings(trusted_proxies, root_path, key, read_only), print)
