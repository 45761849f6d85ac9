"""Facts and events in a few words, for messages and listings."""

from collections.abc import Sequence

from indexledger.domain.engine.notes import Note
from indexledger.domain.facts.kinds import Fact, Key, Members, Price, Weights

_LISTED = 6


def fact_label(key: Key) -> str:
    return " ".join(part for part in key if part)


def fact_value(fact: Fact) -> str:
    """What a fact says, apart from its key."""
    if isinstance(fact, Price):
        return f"{fact.price}" if fact.ask is None else f"bid {fact.price}, ask {fact.ask}"
    if isinstance(fact, Members | Weights):
        return ", ".join(
            name if weight is None else f"{name} {weight}" for name, weight in sorted(fact.weights.items())
        )
    cells = zip(fact.columns(), fact.rows()[0], strict=True)
    # A pair is part of the key in either direction, so the direction belongs to the value.
    said = [(name, cell) for name, cell in cells if cell is not None and name not in set(fact.key_columns) - {"pair"}]
    if len(fact.columns()) == len(fact.key_columns) + 1:
        return str(said[0][1])
    return ", ".join(f"{name} {cell}" for name, cell in said) or "(no terms)"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def some(names: Sequence[str]) -> str:
    """The first few of a list."""
    rest = len(names) - _LISTED
    return ", ".join(names[:_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def note_lines(notes: Sequence[Note]) -> list[str]:
    return [f"{note.type} on {note.date}: {note.sentence}" for note in notes]
