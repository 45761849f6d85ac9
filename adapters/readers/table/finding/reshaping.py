"""Grids whose dates are not down one column: along a row, or as a year beside a month."""

import re
from dataclasses import replace

from indexledger.adapters.readers.formats.grid import Cell, Grid, text_of
from indexledger.adapters.readers.table.dates import is_longer_period, looks_like_date, month_named
from indexledger.adapters.readers.table.finding.header import SEARCHED_COLUMNS, Rows
from indexledger.adapters.readers.table.header_aliases import ALIASES, key_of, word_of, words_for
from indexledger.adapters.readers.table.numbers import looks_like_number

_YEAR = re.compile(r"(1[89]|2[0-3])[0-9]{2}")
_MONTH_NUMBER = re.compile(r"[Mm]?([01]?[0-9])")
_YEARS, _MONTHS, _DAYS = (frozenset(words_for(meaning)) for meaning in ("year", "month", "day"))
_FEWEST_DATES_IN_A_ROW = 2


def reshaped(grid: Grid, top: Rows, kind: str) -> Grid | None:
    """None if the grid has none of these shapes."""
    for number, row in enumerate(top):
        first = row[:SEARCHED_COLUMNS]
        words = list(map(word_of, first))
        if not _YEARS.isdisjoint(words) and not _MONTHS.isdisjoint(words):
            parts = [next((n for n, word in enumerate(words) if word in one), None) for one in (_YEARS, _MONTHS, _DAYS)]
            if (parts[2] is not None or kind == "cpi") and _has_numbers(top[number + 1 :], parts):
                return _joined(grid, number, [part for part in parts if part is not None], kind)
        if kind == "cpi" and len({month_named(cell) for cell in first} - {None}) == 12:
            return _from_months_in_columns(grid, number)
        if kind == "cpi" and len(row) > 2 and _YEAR.fullmatch(row[0]) and month_named(row[1]):
            return _joined(grid, number - 1, [0, 1], kind)
        dates = [cell for cell in first[1:] if looks_like_date(cell)]
        if len(set(dates)) == len(dates) >= _FEWEST_DATES_IN_A_ROW and _runs_across(top, number, kind):
            return _transposed(grid, number, kind)
        if looks_like_date(row[0]) or (
            kind != "cpi" and not set(words).isdisjoint(ALIASES[kind][key_of(kind)]) and not dates
        ):
            break
    return None


def _has_numbers(rows: Rows, parts: list[int | None]) -> bool:
    row = next((row for row in rows if any(row)), None)
    return row is not None and all(part is None or not looks_like_date(row[part]) for part in parts)


def _joined(grid: Grid, header: int, parts: list[int], kind: str) -> Grid:
    """The year's column gets the whole date, and the others become empty. A year may stand only beside January."""
    columns = [list(column) for column in grid.columns]
    year = ""
    for number in range(header + 1, len(grid.lengths)):
        own, month, *day = (text_of(grid.columns[part][number]) for part in parts)
        year = own or year
        found = month_named(month) or ((digits := _MONTH_NUMBER.fullmatch(month)) and int(digits[1]))
        if _YEAR.fullmatch(year) and month:
            whole = f"{year}-{found:02}" if found and found <= 12 else f"{year} {month}"
            for part in parts:
                columns[part][number] = "-".join([whole, *day]) if part == parts[0] else ""
    if header >= 0:
        for part in parts:
            columns[part][header] = key_of(kind) if part == parts[0] else ""
    return replace(grid, columns=columns, how={**grid.how, "layout": "year and month in columns of their own"})


def _from_months_in_columns(grid: Grid, header: int) -> Grid:
    months = {n: month for n, cell in enumerate(grid.row(header)) if (month := month_named(cell))}
    rows: list[list[Cell]] = [["month", "value"]]
    for number in range(header + 1, len(grid.lengths)):
        if year := next(filter(_YEAR.fullmatch, grid.row(number)[: min(months)]), None):
            rows += [[f"{year}-{month:02}", grid.columns[n][number]] for n, month in months.items()]
    return Grid.of(grid.file, rows, {**grid.how, "layout": "a row for each year, read month by month"})


def _runs_across(top: Rows, number: int, kind: str) -> bool:
    """Dates to the end of the row, with a label before them and numbers under them."""
    row = top[number]
    first = next(n for n, cell in enumerate(row) if looks_like_date(cell))
    below = next((one for one in top[number + 1 :] if any(one)), None)
    if kind in ("instruments", "actions", "holidays") or below is None or not first or any(map(looks_like_date, below)):
        return False
    is_dates = all(looks_like_date(cell) or is_longer_period(cell) or not cell for cell in row[first:])
    has_rows_by_date = any(looks_like_date(one[0]) for one in top[number:])
    return is_dates and not has_rows_by_date and any(map(looks_like_number, below[first:]))


def _transposed(grid: Grid, header: int, kind: str) -> Grid:
    row = grid.row(header)
    first = next(n for n, cell in enumerate(row) if looks_like_date(cell) or is_longer_period(cell))
    lines = [n for n in range(header + 1, len(grid.lengths)) if any(grid.row(n)[first:])]
    labels = [[text_of(grid.columns[column][n]) for n in lines] for column in range(first)]
    names = next((one for one in labels if len(set(one)) == len(one) and all(one)), None)
    rows: list[list[Cell]] = [[key_of(kind), *(names or map(" ".join, zip(*labels, strict=True)))]]
    rows += [[column[header], *(column[n] for n in lines)] for column in grid.columns[first:]]
    return Grid.of(grid.file, rows, {**grid.how, "layout": "dates along a row, so each column counts as a row"})
