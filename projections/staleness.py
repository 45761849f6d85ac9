"""Whether the facts that a proposal would replace are still the ones that its proposer saw."""

from indexledger.domain.batches import decode_facts
from indexledger.domain.events import ChangeProposed
from indexledger.domain.facts import Fact
from indexledger.domain.index import Index
from indexledger.domain.proposals import stale
from indexledger.projections.book import Book
from indexledger.projections.wording import fact_label, fact_value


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
