"""What each part of `Index` starts from."""

from indexledger.adapters.application.application import App, declared
from indexledger.domain.people import Actor


class Handle:
    def __init__(self, app: App, by: str | None, id: str) -> None:
        self._app, self._by, self.id = app, by, id

    def __repr__(self) -> str:
        return f"<Index {self.id}>"

    @property
    def _actor(self) -> Actor:
        return declared(self._by)
