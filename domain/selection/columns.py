"""An instrument's reference data, as screens and caps read it."""

from decimal import Decimal

from indexledger.domain.facts.kinds import Cell, Instrument
from indexledger.domain.suggestions import suggestion

COLUMNS = tuple(name for name in Instrument.columns() if name != "date")
_DEFAULTS = {"coupon_type": "fixed", "security_type": "bond", "offering": "public"}


def cell(row: Instrument, column: str) -> Cell:
    value: Cell = getattr(row, column)
    return _DEFAULTS.get(column) if value is None else value


def words(row: Instrument, column: str) -> tuple[str, ...]:
    """What a column holds, ready to compare: nothing if it is empty, and each label by itself."""
    value = cell(row, column)
    parts = str(value).split(";") if column == "labels" and value else [value]
    return tuple(sorted({word for part in parts if (word := comparable(part))}))


def comparable(value: Cell) -> str:
    """Letter case, spacing and trailing zeros make no difference."""
    if isinstance(value, int | float | Decimal):
        return f"{Decimal(str(value)).normalize():f}"
    return "" if value is None else " ".join(str(value).casefold().split())


def column_problems(column: str, key: str) -> list[str]:
    if column in COLUMNS:
        return []
    return [f"{key}: '{column}' is not a column of instruments. {suggestion(column, COLUMNS)}".rstrip()]
