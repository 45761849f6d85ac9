"""An item of Article 8 as CSV. The writer of a package and its verifier both come here."""

import io
from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice

from msgspec import Struct

from indexledger.adapters.rendering.cells import write_csv
from indexledger.domain.facts.kinds import Cell
from indexledger.domain.tables import Table
from indexledger.projections.article8.dossier import Dossier
from indexledger.projections.article8.items import Item

WORKBOOK_ROWS = 100_000
_REPORT_ROWS = 25
_ROWS_AT_ONCE = 5_000


class Written(Struct, frozen=True):
    item: Item
    count: int
    first: Table
    latest: Table


def write_item(item: Item, dossier: Dossier, write: Callable[[bytes], object]) -> Written:
    rows, count = item.rows(dossier), 0
    first: list[tuple[Cell, ...]] = []
    latest: deque[tuple[Cell, ...]] = deque(maxlen=_REPORT_ROWS)
    write(_csv([item.columns]))
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        write(_csv(chunk))
        count += len(chunk)
        first += chunk[: WORKBOOK_ROWS - len(first)]
        latest += chunk[-_REPORT_ROWS:]
    return Written(item, count, Table(item.columns, first), Table(item.columns, list(latest)))


def _csv(rows: Sequence[Sequence[Cell]]) -> bytes:
    text = io.StringIO(newline="")
    write_csv(text, rows)
    return text.getvalue().encode()
