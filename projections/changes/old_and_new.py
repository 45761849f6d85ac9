"""What a proposal changes, old beside new."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping

import msgspec

from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Cell, Fact
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.definition_validation import flattened, written_out
from indexledger.domain.index.events import ChangeProposed, DefinitionChange
from indexledger.domain.tables import Table
from indexledger.projections.reports.wording import fact_label, fact_value


def changes_table(parts: Mapping[str, ChangeProposed]) -> Table:
    """`old` is empty for something added, and `new` for something withdrawn."""
    rows = [(index, *row) for index, part in parts.items() for row in _rows(part)]
    return Table(("index", "kind", "item", "old", "new"), rows, "Changes")


def _rows(part: ChangeProposed) -> Iterator[tuple[Cell, ...]]:
    for change in part.facts:
        old: dict[tuple[str, ...], Fact] = {fact.key: fact for fact in decode_facts(change.kind, change.replaces)}
        new = {
            **{fact.key: fact for fact in decode_facts(change.kind, change.facts)},
            **dict.fromkeys(change.withdraws),
        }
        for key, fact in new.items():
            yield change.kind, fact_label(key), *(None if x is None else fact_value(x) for x in (old.get(key), fact))
    if part.definition is not None:
        yield from _definition_rows(part.definition, part.cancels)
    elif part.cancels is not None:
        yield "definition", f"version {part.cancels.number}", f"effective {part.cancels.effective}", "cancelled"
    for version in part.other_versions:
        yield "definition", f"version {version.number}", None, f"effective {version.effective}, follows along"
    if part.type == "termination":
        yield "termination", "last day", _text(part.former_last_day), _text(part.last_day) or "cancelled"
    for move in part.moves:
        yield "accepted value", f"{move.date} {move.subject}", None, move.text
    if part.erases is not None:
        yield "document", part.erases, "kept", "erased"


def _definition_rows(change: DefinitionChange, former: DefinitionVersion | None) -> Iterator[tuple[Cell, ...]]:
    was = f"effective {former.effective}" if former else None
    yield "definition", f"version {change.version.number}", was, f"effective {change.version.effective}"
    old, new = flattened(written_out(change.replaces)), flattened(written_out(change.version.definition))
    for key in {**old, **new}:
        if old.get(key) != new.get(key):
            yield "definition", key, _wording(old.get(key)), _wording(new.get(key))


def _text(day: dt.date | None) -> str | None:
    return None if day is None else str(day)


def _wording(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else msgspec.json.encode(value).decode()


def shared(changes: Table, family: str | None = None) -> Table:
    """Each change once, with the indices that it is made to. `family` stands for them all."""
    indices: dict[tuple[Cell, ...], list[str]] = defaultdict(list)
    for index, *change in changes.rows:
        indices[tuple(change)].append(str(index))
    count = len({row[0] for row in changes.rows})
    rows = [(family if family and len(ids) == count else ",".join(ids), *change) for change, ids in indices.items()]
    return Table(changes.columns, rows, changes.title)
