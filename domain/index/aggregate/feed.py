"""The feed: the one stream that holds every row delivered to all indices, whether or not any needs it yet."""

from collections.abc import Sequence

from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Decision, History, Members, Underlying, Weights
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.events.inputs import FeedChangeProposed
from indexledger.domain.people import Actor, checked_text

OWN_KINDS = frozenset({Members.kind, Underlying.kind, Weights.kind, History.kind, Decision.kind})
"""Their rows mean something only to the index that they were given to."""


class Feed(Recording):
    @staticmethod
    def require_shareable(kind: str) -> None:
        if kind in OWN_KINDS:
            raise InvalidInputError(f"A file of {kind} belongs to one index or family. Name it, in place of --all.")

    def propose(self, by: Actor, id: str, indices: Sequence[str], reason: str, changes: Sequence[e.FactChange]) -> None:
        self.append(by, FeedChangeProposed(id, tuple(indices), checked_text(reason), tuple(changes)))

    def carry_out(self, by: Actor, proposed: FeedChangeProposed) -> None:
        """The approval is on the streams of the proposal's indices, in the same command."""
        for change in proposed.facts:
            self.record_facts(by, change.origin, decode_facts(change.kind, change.facts), proposed.proposal)
            if change.withdraws:
                self.withdraw(by, change.kind, change.origin, change.withdraws, proposed.reason, proposed.proposal)
