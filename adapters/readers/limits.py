"""What one file may hold. docs/inputs.md states these."""

from indexledger.domain.errors import InvalidInputError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ARCHIVE_MEMBERS = 10_000
COLUMNS = 20_000
CELLS = 50_000_000
LINE_CHARACTERS = 4_000_000
CELL_CHARACTERS = 2_000
ELEMENTS = 5_000_000
TABLES = 200
NESTING = 20
DEFINITION_BYTES = 2**20


def past_limit(file: str, what: str, limit: int) -> InvalidInputError:
    return InvalidInputError(f"{file} is past the limit of {limit:,} {what}. Split it, or save only what is needed.")


def require_size(file: str, rows: int, columns: int) -> None:
    if columns > COLUMNS:
        raise past_limit(file, "columns", COLUMNS)
    if rows * columns > CELLS:
        raise past_limit(file, "cells", CELLS)
