"""Finding the table in a grid: its header, and its data between any titles and footers."""

import re

import numpy as np

from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import Body, NoTableError, column_number
from indexledger.adapters.readers.table.dates import looks_like_date, parse_date
from indexledger.adapters.readers.table.finding import header, rows
from indexledger.adapters.readers.table.finding.footer import footer_start, is_labelled
from indexledger.adapters.readers.table.finding.header import Head, Rows
from indexledger.adapters.readers.table.finding.no_header import head_of_data
from indexledger.adapters.readers.table.finding.reshaping import reshaped
from indexledger.adapters.readers.table.finding.side_by_side import as_one_table
from indexledger.adapters.readers.table.header_aliases import ALIASES, is_known, key_of, word_of, words_for
from indexledger.adapters.readers.table.numbers import looks_like_number

_SEARCHED_ROWS = 200
_DATE_IN_PROSE = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[-./ ]{1,2}(?:[0-9]{1,2}|[^\W\d]{3,12})[-./ ]{0,2}[0-9]{4}"
    r"|[^\W\d]{3,12}\.? [0-9]{1,2},? [0-9]{4}"
)


def find_body(grid: Grid, kind: str, options: ReadOptions) -> Body:
    top = _top(grid)
    if not (options.no_header or options.date or key_of(kind) in options.columns) and (
        other := reshaped(grid, top, kind)
    ):
        grid, top = other, _top(other)
    head = _head(grid, top, kind, options)
    body = _body(grid, top, head)
    if options.conditions:
        body = rows.selected(body, options)
    if options.date is not None:
        return rows.dated(body, kind, options)
    if kind == "cpi":
        body = rows.without_longer_periods(body)
    return as_one_table(body, kind, options) if head.is_dated else body


def _top(grid: Grid) -> Rows:
    return [grid.row(number) for number in range(min(len(grid.lengths), _SEARCHED_ROWS))]


def _head(grid: Grid, top: Rows, kind: str, options: ReadOptions) -> Head:
    if options.no_header:
        found = head_of_data(top, kind, options)
    elif kind == "instruments":
        found = header.named_head(top, kind, options)
    elif options.date is not None:
        found = header.undated_head(top, kind, options) or header.head_over_numbers(top)
    else:
        found = _dated_head(grid, top, kind, options)
    if found is None:
        start = next((", ".join(filter(None, row)) for row in top if any(row)), "")
        name = key_of(kind) if options.date is None else list(ALIASES[kind])[1]
        if (stated := options.columns.get(name)) is not None:
            raise NoTableError(
                f"{grid.file} has no column '{stated}' for --column {name}. It starts with: {start[:120]}."
            )
        undated = ", --date DATE if it has no dates," * (kind != "instruments" and options.date is None)
        raise NoTableError(
            f"{grid.file} has no header row with a column for {name}. It starts with: {start[:120]}. Give "
            f"--column {name}=HEADER{undated} or --no-header if its first row is data."
        )
    return found


def _dated_head(grid: Grid, top: Rows, kind: str, options: ReadOptions) -> Head | None:
    found = header.named_head(top, kind, options)
    if stated := options.columns.get(key_of(kind)):
        return found or (head_of_data(top, kind, options) if column_number(stated) is not None else None)
    if found is None and (found := header.unnamed_head(top, kind, options)):
        _require_one_column_of_dates(grid, top, found, kind)
    if (undated := header.undated_head(top, kind, options)) is None:
        return found or head_of_data(top, kind, options)
    count = header.named_in(undated.rows[0], kind, options)
    if found is None:
        # One known word among the notes over a series does not make them a header.
        if count < 2 and not any(map(is_known, undated.rows[0][1:])) and (found := head_of_data(top, kind, options)):
            return found
    elif undated.first < found.start:
        if not _dates_each_member(top, found, kind):
            return found
    # A date among the titles of a list does not start a column of dates.
    elif count <= 1 + header.named_in(found.rows[found.anchor], kind, options):
        return found
    raise NoTableError(_needs_a_date(grid, top[: undated.first], kind))


def _dates_each_member(top: Rows, head: Head, kind: str) -> bool:
    """A list may say when each member was issued, which is not the date of the list."""
    word = word_of(head.rows[head.anchor][head.key])
    if kind != "members" or word in ("", *words_for("date selection_date")):
        return False
    dates = [row[head.key] for row in top[head.start :] if any(row)]
    has_a_dated_title = any(_DATE_IN_PROSE.search(cell[:200]) for row in top[: head.first] for cell in row)
    return len(set(dates)) > 1 and (has_a_dated_title or len(set(dates)) * 2 > len(dates))


def _require_one_column_of_dates(grid: Grid, top: Rows, head: Head, kind: str) -> None:
    """Where no header says which, the first of several is only a guess."""
    if head.start >= len(top) or not (title := head.rows[head.anchor][head.key]):
        return
    row, titles = top[head.start], head.rows[head.anchor]
    others = [n for n, cell in enumerate(row) if looks_like_date(cell) and not cell.isdigit() and cell != row[head.key]]
    if others := [n for n in others if titles[n] and not is_known(titles[n]) and not titles[n].startswith(title)]:
        raise NoTableError(
            f"{grid.file} has dates in #{head.key + 1} ({title[:40]}) and in #{others[0] + 1} "
            f"({titles[others[0]][:40]}). "
            f"Choose, as with --column '{key_of(kind)}=#{head.key + 1}'."
        )


def _needs_a_date(grid: Grid, titles: Rows, kind: str) -> str:
    texts = (text for row in titles for cell in row for text in _DATE_IN_PROSE.findall(cell[:200]))
    # 01/02/2024 is not for us to guess.
    days = ({parse_date(text, "dmy"), None if "." in text else parse_date(text, "mdy")} - {None} for text in texts)
    day = next((both.pop() for both in days if len(both) == 1), None)
    flag = f"--date {day}, if the date in its title is theirs" if day else "--date DATE"
    return f"{grid.file} has no column of dates for its rows. Give {flag}, or --column {key_of(kind)}=HEADER."


def _body(grid: Grid, top: Rows, head: Head) -> Body:
    end = footer_start(grid, head)
    is_made_up = head.first == head.start
    notes = [row for row in top[: head.start] if any(row) and (is_made_up or row not in head.rows)]
    columns = [column[head.start : end] for column in grid.columns]
    body = Body(grid, head.rows, head.anchor, head.key, columns, np.arange(head.start, end) + 1, {}, notes)
    if is_made_up:
        body.how["header"] = "none"
    if notes:
        body.how["skipped"] = f"{len(notes)} title row{'s' * (len(notes) > 1)}"
    last = ((number, grid.row(number)) for number in range(end, len(grid.lengths)))
    if footers := [(number, row) for number, row in last if any(row)]:
        body.how["footer"] = f"from row {end + 1} skipped ({' '.join(filter(None, footers[0][1]))[:40]})"
    below_header = [(n, top[n]) for n in range(head.first + len(head.rows), head.start) if top[head.first][head.key]]
    for number, row in [*below_header, *footers] if head.is_dated else ():
        if (
            (label := row[head.key])
            and not (is_labelled(label) or is_known(label))
            and any(map(looks_like_number, row))
        ):
            body.warnings.append(f"Row {number + 1} has '{row[head.key][:40]}' in place of a date, and is not read.")
            break
    return rows.only_data(body, head.start)
