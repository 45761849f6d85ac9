"""The tables of one index in a package of any released format. The writer and the verifier both come here."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.hash_chain import Link
from indexledger.projections.article8.calculated import comparison
from indexledger.projections.article8.calculated.holdings import HOLDINGS, holdings
from indexledger.projections.article8.calculated.selections import SELECTIONS, selections
from indexledger.projections.article8.calculated.stretches import stretches
from indexledger.projections.article8.calculated.uses import USES, Uses
from indexledger.projections.article8.csv_bytes import Piece, pieces
from indexledger.projections.article8.format1 import dossier as dossier1
from indexledger.projections.article8.format1 import items as items1
from indexledger.projections.article8.format2 import dossier as dossier2
from indexledger.projections.article8.format2 import items as items2
from indexledger.projections.article8.items import Item, StoredItem
from indexledger.projections.article8.scope import Scope
from indexledger.projections.article8.stored import stored_events
from indexledger.projections.article8.stored_index import StoredIndex

Pieces = Iterator[tuple[Item, Piece]]

CONTRADICTIONS: dict[str, Callable[[StoredIndex, comparison.Text, comparison.Text], str | None]] = {
    USES.name: comparison.uses_contradiction,
    HOLDINGS.name: comparison.holdings_contradiction,
    SELECTIONS.name: comparison.selections_contradiction,
}


class IndexTables:
    def __init__(
        self, format: int, links: Sequence[Link], intraday: Sequence[Link], events: Sequence[Event[Body]], scope: Scope
    ) -> None:
        self._events, self._scope = events, scope
        self.dossier = dossier1.Dossier(links, intraday) if format == 1 else dossier2.Dossier(links, intraday, scope)
        self._stored: Sequence[StoredItem[Any]] = items1.STORED if format == 1 else items2.STORED
        self._calculated = [USES] if format == 1 else [HOLDINGS, SELECTIONS, USES]
        self.items = [self._stored[0].item, *self._calculated, *(table.item for table in self._stored[1:])]

    def pieces(self) -> Pieces:
        """Without headers. The pieces of the calculated tables come mixed, as one calculation gives them all."""
        for table in self._stored:
            yield from ((table.item, piece) for piece in table.pieces(self.dossier, self._scope))
        yield from self.calculated(self._calculated)

    def calculated(self, wanted: Collection[Item]) -> Pieces:
        uses = Uses(self.dossier)
        for stretch in stretches(self._events, self._scope):
            for item, made in (
                (HOLDINGS, holdings(stretch)),
                (SELECTIONS, pieces(selections(stretch))),
                (USES, uses.pieces(stretch)),
            ):
                yield from ((item, piece) for piece in (made if item in wanted else ()))


SERVER_ITEMS = [table.item for table in items2.SERVER]


def server_pieces(links: Sequence[Link], scope: Scope) -> Pieces:
    events = stored_events(links)
    return ((table.item, piece) for table in items2.SERVER for piece in table.pieces(events, scope))
