"""Whether the facts that a proposal would replace are still the ones that its proposer saw."""

from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Fact
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import ChangeProposed
from indexledger.domain.index.proposal_rules import stale
from indexledger.projections.history.fact_history import Book
from indexledger.projections.reports.wording import fact_label, fact_value


def require_unchanged(index: Index, book: Book, proposed: ChangeProposed) -> None:
    problems = []
    for change in proposed.facts:
        seen = {fact.key: fact for fact in decode_facts(change.kind, change.replaces)}
        for key in [*(fact.key for fact in decode_facts(change.kind, change.facts)), *change.withdraws]:
            if (now := book.in_force(change.kind, key)) != seen.get(key):
                problems.append(f"{index.id}: {fact_label(key)} was {_said(seen.get(key))}, and is now {_said(now)}")
    if problems:
        raise stale(proposed.proposal, problems)


def _said(fact: Fact | None) -> str:
    return "absent" if fact is None else fact_value(fact)
