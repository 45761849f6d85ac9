"""A change that needs a second person."""

from collections.abc import Mapping, Sequence

import pandas as pd

from indexledger._conversions import frame
from indexledger.adapters.application.application import App, declared
from indexledger.adapters.application.commands.governance import approve_or_reject
from indexledger.adapters.application.commands.governance.approve_or_reject import Decided
from indexledger.adapters.application.queries.governance.notices import notice_of
from indexledger.adapters.application.queries.governance.proposals import ProposalView, show_proposal
from indexledger.domain.moments import AsOf


class Correction:
    """A proposed correction, decision, amendment or termination. Get one from `Ledger` or `Index`."""

    def __init__(self, app: App, by: str | None, id: str, notices: Sequence[str] = ()) -> None:
        self._app, self._by = app, by
        self.id = id
        self.notices = list(notices)
        """What the proposer was told, such as other indices that hold the same wrong value."""

    def __repr__(self) -> str:
        return f"<Correction {self.id}>"

    def show(self, *, as_of: AsOf = None) -> ProposalView:
        """Its status, people, changes, and for each index the impact and the policy's recommendation."""
        return show_proposal(self._app.snapshot(as_of), self.id)

    def impact(self, *, as_of: AsOf = None) -> pd.DataFrame:
        """Each affected day of each index, with the old level, the new one and the difference in basis points."""
        snapshot = self._app.snapshot(as_of)
        return frame(show_proposal(snapshot, self.id).impact_table(), snapshot.position)

    def notice(self, *, html: bool = False, as_of: AsOf = None) -> str:
        """The public notice of an approved change, in Markdown or as a web page."""
        found = notice_of(self._app.snapshot(as_of), self.id)
        return found.html() if html else found.markdown()

    def approve(
        self, *, by: str | None = None, outcome: str | Mapping[str, str] | None = None, reason: str | None = None
    ) -> Decided:
        """`outcome` is "restate" or "forward", for all indices or by id. Departing from the policy needs `reason`."""
        outcomes: dict[str | None, str] = {None: outcome} if isinstance(outcome, str) else dict((outcome or {}).items())
        return approve_or_reject.approve(self._app, declared(self._by if by is None else by), self.id, outcomes, reason)

    def reject(self, *, reason: str, by: str | None = None) -> Decided:
        """Its values stay on record as disregarded input."""
        return approve_or_reject.reject(self._app, declared(self._by if by is None else by), self.id, reason)

    def retract(self, *, reason: str, by: str | None = None) -> Decided:
        """The proposer takes it back. Its values stay on record as disregarded input."""
        return approve_or_reject.retract(self._app, declared(self._by if by is None else by), self.id, reason)
