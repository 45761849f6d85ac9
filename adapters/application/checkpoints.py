"""Saved state: a close goes on from the last published day without reading the history again."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

import msgspec

from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import checkpoints
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate, method_of
from indexledger.domain.engine.checkpoint_facts import carried_facts
from indexledger.domain.engine.method_contract import WeightsSource
from indexledger.domain.facts.encoding import decode_facts, encode_facts
from indexledger.domain.facts.kinds import Fact
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.stream import Stream
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.changes.impact import recalculate


class _Stored(msgspec.Struct):
    software: str
    version: int
    head: str
    checkpoint: Checkpoint
    carried: dict[str, bytes]


@dataclass(frozen=True)
class SavedState:
    checkpoint: Checkpoint
    carried: dict[str, bytes]

    @classmethod
    def of(cls, index: Index, market: Market, checkpoint: Checkpoint) -> "SavedState":
        asks = "ask" in method_of(index.definition)[0].price_columns
        by_kind: dict[str, list[Fact]] = defaultdict(list)
        for fact in carried_facts(market, checkpoint.reads_from, asks=asks):
            by_kind[fact.kind].append(fact)
        return cls(checkpoint, {kind: bytes(encode_facts(facts)) for kind, facts in by_kind.items()})

    def encode(self, stream: Stream) -> bytes:
        return msgspec.msgpack.encode(_Stored(SOFTWARE, stream.version, stream.head, self.checkpoint, self.carried))


@dataclass(frozen=True)
class Resumed:
    """An index at the end of its last published day, with the facts that its next days need."""

    index: Index
    market: Market
    checkpoint: Checkpoint | None

    def calculate(self, through: dt.date, weights_source: WeightsSource | None = None) -> Calculation:
        return calculate(self.index.versions, self.market, through, self.checkpoint, weights_source)


def resume(command: Command, index: Index) -> Resumed:
    """From saved state if it still holds, and otherwise by replay."""
    stored = _valid_state(command, index)
    if stored is None or index.versions[-1].effective > stored.checkpoint.day:
        market = command.book(index).market()
        return Resumed(index, market, stored.checkpoint if stored else recalculate(index, market).checkpoint)
    carried = [fact for kind, literal in stored.carried.items() for fact in decode_facts(kind, literal)]
    market = command.book(index, stored.checkpoint.reads_from).market().with_facts(carried)
    return Resumed(index, market, stored.checkpoint)


def rebuild_state(command: Command, index: Index) -> bool:
    """Returns whether the index has published anything to resume from."""
    market = command.book(index).market()
    checkpoint = recalculate(index, market).checkpoint
    if checkpoint is not None:
        command.states[index.id] = SavedState.of(index, market, checkpoint)
    return checkpoint is not None


def _valid_state(command: Command, index: Index) -> _Stored | None:
    """The reader judges the state against the events since, so no writer has to remember to drop it."""
    with command.snapshot.database.reading() as connection:
        content = checkpoints.get(connection, index.id)
    try:
        stored = msgspec.msgpack.decode(content or b"", type=_Stored)
    except msgspec.DecodeError:
        return None
    if stored.software != SOFTWARE or stored.checkpoint.day != index.last_published:
        return None
    since = command.snapshot.events(index.id, after=stored.version - 1)
    if not since or since[0].hash != stored.head:
        return None
    touched = any(event.data.changes_from <= stored.checkpoint.day for event in [*since[1:], *index.pending])
    return None if touched else stored
