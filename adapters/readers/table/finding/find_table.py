"""Finding the table in a grid: its header, and its data between any titles and footers."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from indexledger.adapters.readers.formats.grid import Cell, Grid, text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import Body, NoTableError
from indexledger.adapters.readers.table.dates import is_longer_period, looks_like_date, parse_date
from indexledger.adapters.readers.table.finding import header
from indexledger.adapters.readers.table.finding.footer import footer_start, is_labelled
from indexledger.adapters.readers.table.finding.header import Head, Rows
from indexledger.adapters.readers.table.finding.no_header import head_of_data
from indexledger.adapters.readers.table.finding.reshaping import reshaped
from indexledger.adapters.readers.table.finding.side_by_side import as_one_table
from indexledger.adapters.readers.table.header_aliases import ALIASES, key_of, word_of, words_for
from indexledger.adapters.readers.table.numbers import looks_like_number

_SEARCHED_ROWS = 200
_DATE_IN_PROSE = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[-./ ]{1,2}(?:[0-9]{1,2}|[^\W\d]{3,12})[-./ ]{1,2}[0-9]{4}"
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
        body = _selected(body, options)
    if options.date is not None:
        return _dated(body, kind, options)
    if kind == "cpi":
        body = _without_longer_periods(body)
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
    if options.columns.get(key_of(kind)):
        return found
    found = found or header.unnamed_head(top, kind, options)
    # A date among the titles of a list is not the start of a column of dates.
    if (undated := header.undated_head(top, kind, options)) is not None:
        count = header.named_in(undated.rows[0], kind, options)
        is_later = found is not None and undated.first >= found.start
        if (is_later and count > 1 + header.named_in(found.rows[found.anchor], kind, options)) if found else True:
            if found is None and header.first_data(top[undated.start :], kind) and count < 2:
                return head_of_data(top, kind, options)
            raise NoTableError(_needs_a_date(grid, top[: undated.first], kind))
    return found or head_of_data(top, kind, options)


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
    rows = ((number, grid.row(number)) for number in range(end, len(grid.lengths)))
    if footers := [(number, row) for number, row in rows if any(row)]:
        body.how["footer"] = f"from row {end + 1} skipped ({' '.join(filter(None, footers[0][1]))[:40]})"
    below_header = [(n, top[n]) for n in range(head.first + len(head.rows), head.start) if top[head.first][head.key]]
    for number, row in [*below_header, *footers] if head.is_dated else ():
        if row[head.key] and not is_labelled(row[head.key]) and any(map(looks_like_number, row)):
            body.warnings.append(f"Row {number + 1} has '{row[head.key][:40]}' in place of a date, and is not read.")
            break
    return _with_rows(body, _data_rows(body, head.start))


def _data_rows(body: Body, start: int) -> list[bool] | None:
    """Not blank rows, comments, or the header again where files were joined. None if every row is data."""
    cells = body.columns[body.key]
    labels = {"", *(row[body.key] for row in body.header)}
    odd = {cell for cell in set(cells) if (text := text_of(cell)) in labels or text.startswith("# ")}
    keep = [True] * len(cells) if odd else None
    for place in compress(range(len(cells)), map(odd.__contains__, cells)) if keep else ():
        row = body.grid.row(start + place)
        keep[place] = any(row) and row not in body.header and not row[0].startswith("# ")  # type: ignore[index]
    return keep


def _with_rows(body: Body, keep: list[bool] | None) -> Body:
    body = body if keep is None or all(keep) else body.only(keep)
    if not len(body.rows):
        raise body.refusal("has a header, but no rows of data.")
    return body


def _selected(body: Body, options: ReadOptions) -> Body:
    """Several values for one column are alternatives."""
    wanted: dict[int, set[str]] = {}
    for title, value in options.conditions:
        if len(found := body.find(title)) != 1:
            count = "several columns" if found else "no column"
            raise body.refusal(f"has {count} '{title}' for --where. Its columns are {body.listed()}.")
        wanted.setdefault(found[0], set()).add(value.casefold())
    height = len(body.rows)
    for column, values in wanted.items():
        if not any(keep := [text_of(cell).casefold() in values for cell in body.columns[column]]):
            known = ", ".join(text[:40] for text in dict.fromkeys(body.sample(column)))
            raise body.refusal(f"has no row for --where. Its column '{body.title(column)}' starts with {known}.")
        body = body.only(keep)
    body.how["rows"] = f"{len(body.rows):,} of {height:,}, by --where"
    return body


def _without_longer_periods(body: Body) -> Body:
    keep = [not is_longer_period(text_of(cell)) for cell in body.columns[body.key]]
    if not any(keep):
        raise body.refusal("has years or quarters, and no months.")
    if not all(keep):
        body.how["years and quarters"] = f"{keep.count(False):,} skipped"
    return _with_rows(body, keep)


def _dated(body: Body, kind: str, options: ReadOptions) -> Body:
    """The same table, with one more column that has the date of the flag."""
    name, day = "date" if kind == "instruments" else key_of(kind), options.day
    if options.columns.get(name):
        raise body.refusal(f"cannot take its dates from both --date and --column {name}. Drop one.")
    titles = [list(row) for row in body.header]
    for column in body.titled():
        word = word_of(body.header[body.anchor][column])
        if word in ALIASES[kind][name] and all(map(looks_like_date, body.sample(column))):
            cells = set(filter(text_of, body.columns[column]))
            differs = any(day not in (parse_date(cell, "dmy"), parse_date(cell, "mdy")) for cell in cells)
            if differs and name not in options.columns and word not in words_for("effective_date"):
                raise body.refusal(
                    f"has other dates in its column '{body.title(column)}'. Drop --date, or add --column {name}= to "
                    "leave that column out."
                )
            titles[body.anchor][column] = f"{body.header[body.anchor][column]} of the file"
    dates: list[Cell] = [day or ""] * len(body.rows)
    return replace(
        body,
        header=[[*row, name * (number == body.anchor)] for number, row in enumerate(titles)],
        columns=[*body.columns, dates],
        key=body.key if kind == "instruments" else len(body.columns),
        how={**body.how, name: f"{day}, by --date"},
    )
