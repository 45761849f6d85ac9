"""Which of the rows between a header and a footer are read, and the date of rows that have none."""

from dataclasses import replace
from itertools import compress

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import Body
from indexledger.adapters.readers.table.dates import is_longer_period, looks_like_date, parse_date
from indexledger.adapters.readers.table.header_aliases import ALIASES, key_of, word_of, words_for


def only_data(body: Body, start: int) -> Body:
    """Not blank rows, comments, the headings of sections, or a header again where files were joined."""
    cells, label = body.columns[body.key], body.header[body.anchor][body.key]
    labels = {"", *(row[body.key] for row in body.header)}
    odd = {cell for cell in set(cells) if (text := text_of(cell)) in labels or text.startswith("# ")}
    if not odd:
        return _with_rows(body, None)
    keep, headings, new_headers = [True] * len(cells), 0, {}
    for place in compress(range(len(cells)), map(odd.__contains__, cells)):
        row = body.grid.row(start + place)
        is_heading = len(row) > 3 and not any(row[1:]) and body.key > 0 and len(row[0].split()) > 2
        is_header = len(body.header) == 1 and row[body.key] == label != "" and not any(map(looks_like_date, row))
        if is_header:
            new_headers[place] = row
        headings += is_heading
        keep[place] = any(row) and not (is_heading or is_header or row in body.header or row[0].startswith("# "))
    if headings:
        body.how["headings"] = f"{headings:,} between the rows skipped"
    if any(row != body.header[0] for row in new_headers.values()):
        body = _realigned(body, {0: body.header[0], **new_headers})
    return _with_rows(body, keep)


def _realigned(body: Body, headers: dict[int, list[str]]) -> Body:
    """A year's file starts a new header whenever a column comes or goes. Each value goes under its own title."""
    height = len(body.rows)
    columns: dict[str, list[Cell]] = {}
    for (first, header), end in zip(headers.items(), [*list(headers)[1:], height], strict=True):
        titles = list(filter(None, header))
        nameless = (cell for n, title in enumerate(header) if not title for cell in body.columns[n][first:end])
        if len(set(titles)) < len(titles) or any(map(text_of, nameless)):
            raise body.refusal(
                f"changes its header after row {body.rows[0]}, and not every column has a title of its own."
            )
        limits.require_size(body.grid.file, height, len(columns.keys() | titles))
        for title, cells in zip(header, body.columns, strict=True):
            if title:
                columns.setdefault(title, [""] * height)[first:end] = cells[first:end]
    key, how = (
        list(columns).index(body.header[0][body.key]),
        {**body.how, "headers": f"{len(headers):,}, one for each part"},
    )
    return replace(body, header=[list(columns)], key=key, columns=list(columns.values()), how=how, is_as_written=False)


def _with_rows(body: Body, keep: list[bool] | None) -> Body:
    body = body if keep is None or all(keep) else body.only(keep)
    if not len(body.rows):
        raise body.refusal("has a header, but no rows of data.")
    return body


def selected(body: Body, options: ReadOptions) -> Body:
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


def without_longer_periods(body: Body) -> Body:
    keep = [not is_longer_period(text_of(cell)) for cell in body.columns[body.key]]
    if not any(keep):
        raise body.refusal("has years or quarters, and no months.")
    if not all(keep):
        body.how["years and quarters"] = f"{keep.count(False):,} skipped"
    return _with_rows(body, keep)


def dated(body: Body, kind: str, options: ReadOptions) -> Body:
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
