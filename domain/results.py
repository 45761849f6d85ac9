"""What a command or a read returns to Python. However much it holds, it shows in a few lines of a notebook."""

from msgspec import Struct

from indexledger.domain.tables import Table

_LONGEST_FIELD = 100


class Result(Struct, frozen=True):
    def __repr__(self) -> str:
        fields = ((name, getattr(self, name)) for name in self.__struct_fields__)
        shown = (f"{name}={_short(value)}" for name, value in fields if value not in (None, "", [], (), {}))
        return f"{type(self).__name__}({', '.join(shown)})"


def _short(value: object) -> str:
    if isinstance(value, Table):
        return f"<Table of {len(value.rows):,} row{'s' * (len(value.rows) != 1)}: {', '.join(value.columns)}>"
    if isinstance(value, list | tuple | dict):
        text = repr(value) if len(value) <= _LONGEST_FIELD else None
        return text if text and len(text) <= _LONGEST_FIELD else f"<{len(value):,} item{'s' * (len(value) != 1)}>"
    text = repr(value) if isinstance(value, str) else str(getattr(value, "name", value))
    return text if len(text) <= _LONGEST_FIELD else f"{text[: _LONGEST_FIELD - 3]}..."
