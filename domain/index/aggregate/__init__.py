"""The index aggregate: its state, and its verbs by subject."""

from indexledger.domain.index.aggregate.governing import Governing
from indexledger.domain.index.aggregate.publishing import Publishing
from indexledger.domain.index.aggregate.state import STATE_TOPICS, Level
from indexledger.domain.index.proposal_rules import Proposal

__all__ = ["STATE_TOPICS", "Index", "Level", "Proposal"]


class Index(Governing, Publishing):
    """Each verb checks its rules and then appends events. Applying an event checks nothing."""
