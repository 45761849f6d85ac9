"""What each part of `Ledger` starts from."""

from indexledger.adapters.application.application import App


class Handle:
    def __init__(self, app: App, by: str | None) -> None:
        self._app, self._by = app, by

    def __repr__(self) -> str:
        return f"<Ledger {self._app.database.name}>"

    @property
    def position(self) -> int:
        """The position of the last command."""
        return self._app.snapshot().position
