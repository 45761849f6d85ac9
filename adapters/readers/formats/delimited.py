"""Text with a separator between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress, count, islice

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.table.dates import looks_like_date
from indexledger.adapters.readers.table.header_aliases import is_known
from indexledger.domain.errors import InvalidInputError

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200


def delimited_grid(file: str, text: str, stated: str | None, how: dict[str, str]) -> Grid:
    _require_short_lines(file, text)
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = {word: mark for mark, word in SEPARATORS.items()}.get(stated or "", stated)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InvalidInputError(f"--separator takes one character, or one of {', '.join(SEPARATORS.values())}.")
    separator = separator or (declared[1] if declared else _likeliest_separator(text))
    how = {**how, "separator": SEPARATORS.get(separator, separator)}
    _require_few_cells(file, text, separator)
    try:
        return _unwrapped(Grid.of(file, _checked_rows(file, text, separator), how, separator))
    except InvalidInputError:
        tidy = re.sub(rf'(?<=")[ ]++(?=[{re.escape(separator)}\r\n]|\Z)', "", text)
        if tidy == text:
            raise
        return Grid.of(file, _checked_rows(file, tidy, separator), how, separator)


def _require_few_cells(file: str, text: str, separator: str) -> None:
    """Counting lines takes a moment, and parsing them all only to refuse them would not."""
    if len(text) > limits.CELLS // 10:
        rows = _readable(text[: limits.LINE_CHARACTERS], separator, _SAMPLE_ROWS)
        if not any("\n" in cell for row in rows for cell in row):
            limits.require_size(file, text.count("\n") or text.count("\r"), max(map(len, rows), default=1))


def _unwrapped(grid: Grid) -> Grid:
    """A spreadsheet puts a whole line in quotation marks if it holds any, and leaves the other lines alone."""
    width, separator = len(grid.columns), grid.separator or ","
    for number in compress(count(), map((1).__eq__, grid.lengths)) if width > 1 and 1 in grid.lengths else ():
        cells = next(iter(_readable(str(grid.columns[0][number]), separator, 1)), [])
        if len(cells) == width and any(map(looks_like_date, cells[:5])) and '"' in str(grid.columns[0][number]):
            grid.lengths[number] = width
            for column, cell in zip(grid.columns, cells, strict=True):
                column[number] = cell
    return grid


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    # Strict, or a stray quotation mark would swallow the rows after it.
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)


def _checked_rows(file: str, text: str, separator: str) -> Iterator[list[str]]:
    try:
        yield from _rows(text, separator)
    except csv.Error as error:
        if "field limit" in str(error):
            raise limits.past_limit(file, "characters in a cell", limits.CELL_CHARACTERS) from None
        raise InvalidInputError(
            f"{file}, row {len(_readable(text, separator, None)) + 1}: a quotation mark is not closed, or text "
            "follows the closing one. Mend the row, or give the --separator."
        ) from None


def _readable(text: str, separator: str, most: int | None) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_rows(text, separator), most))
    return rows


def _likeliest_separator(text: str) -> str:
    """The one that most often sets a date or a known header apart. Counting cells would favour decimal commas."""
    sample = re.sub(r'(?<=")[ ]++', "", text[: limits.LINE_CHARACTERS])

    def score(separator: str) -> tuple[int, int]:
        if separator not in sample:
            return (0, 0)
        rows = [row[:40] for row in _readable(sample, separator, _SAMPLE_ROWS) if len(row) > 1]
        telling = sum(any(looks_like_date(cell.strip()) or is_known(cell) for cell in row) for row in rows)
        return telling, max(Counter(map(len, rows)).values(), default=0)

    best = max(list(SEPARATORS)[:-1], key=score)
    if score(best)[0]:
        return best
    if score(" ")[0] > 1 and not set(sample) & set("\t;|"):
        return " "
    return best if score(best)[1] > 2 * score(",")[1] else ","


def _require_short_lines(file: str, text: str) -> None:
    start = 0
    while (end := start + limits.LINE_CHARACTERS) < len(text):
        start = max(text.rfind("\n", start, end), text.rfind("\r", start, end)) + 1
        if not start:
            raise limits.past_limit(file, "characters in a line", limits.LINE_CHARACTERS)
