"""The server and its users."""

import pandas as pd

from indexledger._conversions import frame
from indexledger._ledger.handle import Handle
from indexledger.adapters.application import users
from indexledger.adapters.application.application import declared
from indexledger.adapters.extras import require_web


class Server(Handle):
    def add_user(self, name: str, role: str) -> str:
        """Add an "auditor", "operator" or "approver" of the server, and return their token."""
        return users.add_user(self._app, declared(self._by), name, role).token

    def revoke_user(self, name: str) -> None:
        users.revoke_user(self._app, declared(self._by), name)

    def users(self) -> pd.DataFrame:
        """Everyone who has or had a token."""
        return frame(users.list_users(self._app), self.position)

    def serve(self, host: str = "127.0.0.1", port: int = 8000) -> None:
        """Run the console and the HTTP API until interrupted."""
        require_web()
        from indexledger.adapters.web.server import run_server

        run_server(self._app, host, port, print)
