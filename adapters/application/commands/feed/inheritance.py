"""An index that joins a family later starts with the inputs that were given to the family by name."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import cast

from indexledger.adapters.application.commands.feed.rows import is_own
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.facts.kinds import INPUT_KINDS, Fact, Price
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.projections.feed.needs import reads
from indexledger.projections.feed.price_events import facts_in, names_of, prices_in_force


def inherit(command: Command, index: Index, ids: Sequence[str], kinds: Collection[str] = INPUT_KINDS) -> list[str]:
    """Record the facts on which all of these indices agree, each with its original file. Returns what to say of it."""
    taken, disputed = [], []
    for kind in kinds:
        relatives = [one for one in map(command.index, ids) if reads(one, kind) and not one.copies(kind)]
        if relatives and reads(index, kind) and not index.copies(kind):
            shared, is_all = _shared(command, relatives, kind)
            for delivery, facts in sorted(shared.items()):
                original = cast(e.DeliveryReceived, command.event(relatives[0], delivery).data)
                origin = index.receive_again(command.by, original, relatives[0].id)
                index.record_facts(command.by, origin, [fact for fact in facts if isinstance(fact, Fact)])
                for prices in facts:
                    if isinstance(prices, e.PricesRecorded):
                        index.copy_prices(command.by, origin, prices, None)
            taken += [kind] if shared else []
            disputed += [] if is_all else [kind]
    notices = [f"{index.id} starts with the {', '.join(taken)} of {', '.join(ids)}."] if taken else []
    left = f"They differ in some {', '.join(disputed)}, and {index.id} has none of those rows. Import the right ones."
    return [*notices, *([left] if disputed else [])]


def _shared(
    command: Command, relatives: Sequence[Index], kind: str
) -> tuple[dict[int, list[Fact | e.PricesRecorded]], bool]:
    """By delivery, the first one's own facts that the others hold too, and whether nobody has any beside them."""
    shared: dict[int, list[Fact | e.PricesRecorded]] = defaultdict(list)
    books = [command.book_of(index, kind) for index in relatives]
    own = [list(_own(command, index, kind)) for index in relatives]
    others = [{_text(item) for _, item in found if isinstance(item, e.PricesRecorded)} for found in own[1:]]
    for origin, item in own[0]:
        if isinstance(item, e.PricesRecorded) and all(_text(item) in held for held in others):
            shared[origin].append(item)
        else:
            facts = [item] if isinstance(item, Fact) else facts_in(item)
            shared[origin] += [fact for fact in facts if all(b.in_force(kind, fact.key) == fact for b in books[1:])]
    count = sum(_size(item) for items in shared.values() for item in items)
    is_all = all(sum(_size(item) for _, item in found) <= count for found in own)
    return {origin: items for origin, items in shared.items() if items}, is_all


def _own(command: Command, index: Index, kind: str) -> Iterator[tuple[int, Fact | e.PricesRecorded]]:
    if kind == Price.kind:
        events = command.fact_events(index, kind)
        names = frozenset().union(*{names_of(x.data) for x in events if isinstance(x.data, e.PricesRecorded)})
        yield from ((x.data.origin, x.data) for x in prices_in_force(events, names) if is_own(command, index, x))
        return
    for fact, version in command.book_of(index, kind).entries(kind):
        if is_own(command, index, event := command.event(index, version)):
            yield cast(e.FactsRecorded, event.data).origin, fact


def _text(prices: e.PricesRecorded) -> tuple[object, ...]:
    return prices.date, names_of(prices), bytes(prices.prices), bytes(prices.asks)


def _size(item: Fact | e.PricesRecorded) -> int:
    return 1 if isinstance(item, Fact) else len(names_of(item))
