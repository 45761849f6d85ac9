"""Finding the tables among nested objects and lists. A row also gets what stands around it, such as its date."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, Grid
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.dates import looks_like_date
from indexledger.adapters.readers.table.header_aliases import word_of, words_for
from indexledger.domain.errors import InvalidInputError

Path = tuple[str, ...]
Fields = dict[Path, Any]
"""Plain values, by their place inside a row."""

_LABEL: Path = ("",)
_LISTS_OF_HEADERS = ("columns", "column_names", "columnNames", "fields", "headers", "header")
_DATES = frozenset(words_for("date"))
_NAMES = frozenset(words_for("instrument code name series pair currency currency_code base quote calendar"))
_UNITS = frozenset(words_for("per amount unit unit_mult"))


def nested_grids(file: str, value: Any, options: ReadOptions, how: dict[str, str]) -> list[Grid]:
    if isinstance(value, list) and (grid := _plain_grid(file, value, how)):
        return [grid]
    finder = _Finder(file)
    finder.visit(value, (), (), is_row=isinstance(value, dict))
    wanted = {word_of(header) for header in (*options.columns.values(), *dict(options.conditions))}
    grids = [_grid(file, rows, wanted, _named(how, path)) for path, rows in finder.records.items()]
    grids += [
        Grid.of(file, ([_cell(cell) for cell in row] for row in rows), _named(how, path))
        for path, rows in finder.lists.items()
    ]
    if not (grids := [grid for grid in grids if len(grid.columns) > grid.inherited]):
        raise InvalidInputError(f"{file} holds no table. Write a list of objects, one for each row.")
    return grids


def _plain_grid(file: str, rows: list[Any], how: dict[str, str]) -> Grid | None:
    """A list of flat objects is the commonest table and the largest, and needs no search."""
    if set(map(type, rows)) != {dict} or not {list, dict}.isdisjoint(
        map(type, chain.from_iterable(map(dict.values, rows)))
    ):
        return None
    names = list(dict.fromkeys(chain.from_iterable(rows)))
    limits.require_size(file, len(rows), len(names))
    columns = [[_cell(name), *(_cell(row.get(name)) for row in rows)] for name in names]
    return Grid(file, columns, [len(names)] * (len(rows) + 1), how) if names else None


class _Finder:
    def __init__(self, file: str) -> None:
        self._file = file
        self.records: dict[Path, list[tuple[Fields, tuple[Fields, ...]]]] = defaultdict(list)
        """Each row's own fields, and those around it from the nearest outwards."""
        self.lists: dict[Path, list[Sequence[Any]]] = defaultdict(list)
        self._cells = 0

    def visit(self, value: Any, path: Path, around: tuple[Fields, ...], *, is_row: bool = False) -> None:
        if len(self.records) + len(self.lists) > limits.TABLES:
            raise limits.past_limit(self._file, "tables", limits.TABLES)
        if isinstance(value, list) and value and all(isinstance(row, list) for row in value):
            self._require_depth(value, path)
            self.lists[path] += value
        elif (rows := _rows_of(value)) is not None:
            for row in rows:
                inner = _under_headers(row) or _side_by_side(row) if list in map(type, row.values()) else None
                for one in inner or [row]:
                    self._row(one, path, around)
        elif is_row:
            self._row(value, path, around)

    def _row(self, row: Mapping[str, Any], path: Path, around: tuple[Fields, ...]) -> None:
        fields: Fields = {}
        inner: list[tuple[Path, Any]] = []
        self._gather(row, path, (), fields, inner)
        self.records[path].append((fields, around))
        self._cells += len(fields)
        limits.require_size(self._file, self._cells, 1)
        for place, value in inner:
            self.visit(value, (*path, *place) if place != _LABEL else (*path, "*"), (fields, *around))

    def _gather(
        self, row: Mapping[str, Any], path: Path, place: Path, fields: Fields, inner: list[tuple[Path, Any]]
    ) -> None:
        if len(path) + len(place) > limits.NESTING:
            raise limits.past_limit(self._file, "levels of nesting", limits.NESTING)
        for name, value in row.items():
            if not isinstance(value, list | dict):
                fields[*place, name] = value
            elif isinstance(value, list) or _rows_of(value) is not None:
                inner.append(((*place, name), value))
            elif place or name != "schema":
                self._gather(value, path, (*place, name), fields, inner)

    def _require_depth(self, value: Any, path: Path) -> None:
        level = [value]
        for _ in range(limits.NESTING - len(path)):
            if not (level := [item for one in level if isinstance(one, list) for item in one]):
                return
        raise limits.past_limit(self._file, "levels of nesting", limits.NESTING)


def _rows_of(value: Any) -> Iterable[Mapping[str, Any]] | None:
    """None if the value is no table. Tables come as lists of rows, keyed by date or name, or column by column."""
    if isinstance(value, list):
        if not any(isinstance(row, dict) for row in value):
            return ({"date": row} for row in value) if value and all(map(_is_date, value)) else None
        return (row if isinstance(row, dict) else {"value": row} for row in value if row not in (None, ""))
    if not isinstance(value, dict) or not value:
        return None
    parts = list(value.values())
    if all(map(_is_label, value)):
        return ({"": label, **(row if isinstance(row, dict) else {"value": row})} for label, row in value.items())
    if all(isinstance(part, dict) and part for part in parts):
        if all(_is_label(label) and _is_plain(cell) for part in parts for label, cell in part.items()):
            rows: dict[str, dict[str, Any]] = {}
            for name, part in value.items():
                for label, cell in part.items():
                    rows.setdefault(label, {"": label})[name] = cell
            return rows.values()
        are_alike = all(part.keys() == parts[0].keys() and all(map(_is_plain, part.values())) for part in parts)
        if are_alike and len(parts) > 1 and len(parts[0]) > 1:
            return ({"key": name, **row} for name, row in value.items())
    return _under_headers(value) or _side_by_side(value)


def _under_headers(value: Mapping[str, Any]) -> Iterator[Mapping[str, Any]] | None:
    headers = next((value[name] for name in _LISTS_OF_HEADERS if isinstance(value.get(name), list)), None)
    rows = next((value[name] for name in ("data", "rows", "values") if isinstance(value.get(name), list)), None)
    if not (headers and rows and all(isinstance(row, list) and len(row) <= len(headers) for row in rows)):
        return None
    names = [str(header.get("name") if isinstance(header, dict) else header) for header in headers]
    if len(set(names)) < len(names):
        return None
    labels = value.get("index")
    labels = labels if isinstance(labels, list) and len(labels) == len(rows) else [None] * len(rows)
    return (
        ({} if label is None else {"": label}) | dict(zip(names, row, strict=False))
        for label, row in zip(labels, rows, strict=True)
    )


def _side_by_side(value: Mapping[str, Any]) -> Iterator[Mapping[str, Any]] | None:
    """A list of dates, and lists as long as it, which may lie deeper."""
    own = {name: part for name, part in value.items() if _is_column(part)}
    dates = next((part for name, part in own.items() if word_of(name) in _DATES or _is_date(part[0])), None)
    if dates is None and len(own) < len(value):
        return None
    length = len(dates or next(iter(own.values())))
    columns = dict(_columns(value, (), length))
    if len(columns) < max(2, len(own) * (len(own) == len(value))):
        return None
    names = _titles(list(columns))
    about = value["meta"] if isinstance(value.get("meta"), dict) else {}
    shared = {
        name: part for name, part in {**about, **value}.items() if isinstance(part, str) and word_of(name) in _NAMES
    }
    return (shared | dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _columns(value: Any, place: Path, length: int) -> Iterator[tuple[Path, list[Any]]]:
    if _is_column(value):
        yield from [(place, value)] * (len(value) == length)
    elif isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
        yield from _columns(value[0], place, length)
    elif isinstance(value, dict) and len(place) < limits.NESTING:
        for name, part in value.items():
            yield from _columns(part, (*place, name), length) if name != "meta" else ()


def _grid(file: str, rows: Sequence[tuple[Fields, tuple[Fields, ...]]], wanted: set[str], how: dict[str, str]) -> Grid:
    own = list({place: None for fields, _ in rows for place in fields})
    limits.require_size(file, len(rows), len(own))
    titles = _titles(own)
    columns = [[_cell(fields.get(place)) for fields, _ in rows] for place in own]
    is_dated = any(
        word_of(t) in _DATES or not t or _is_date(cells[0]) for t, cells in zip(titles, columns, strict=True)
    )
    for level in range(min(len(around) for _, around in rows)):
        outer = list({id(around[level]): around[level] for _, around in rows}.values())
        places = list({place: None for fields in outer for place in fields})
        # Of two dates around a row, the nearer is its own. The other says when the file was made.
        for place, title in sorted(zip(places, _titles(places), strict=True), key=lambda one: len(one[0])):
            values, word = {_cell(fields.get(place)) for fields in outer}, word_of(title)
            is_date = not title or _is_date(min(values, key=str)) or word in _DATES
            is_name = word in _NAMES and not any(isinstance(one, Decimal) for one in values)
            is_used = len(values) > 1 or word in wanted or (not is_dated if is_date else is_name or word in _UNITS)
            if is_used and title not in titles:
                limits.require_size(file, len(rows), len(titles) + 1)
                titles.append(title)
                columns.append([_cell(around[level].get(place)) for _, around in rows])
                is_dated |= is_date
    cells: list[list[Cell]] = [[_cell(title), *column] for title, column in zip(titles, columns, strict=True)]
    return Grid(file, cells, [len(titles)] * (len(rows) + 1), how, inherited=len(titles) - len(own))


def _titles(places: Sequence[Path]) -> list[str]:
    """The last name, or all where that is not enough. In {"EURUSD": {"v": 1.1}} the outer name says more."""
    siblings = Counter(place[:-1] for place in places)
    short = [p[:-1] if len(p) > 1 and siblings[p[:-1]] == 1 and p[-1] in ("v", "value") else p for p in places]
    last_names = Counter(place[-1] for place in short)
    return [place[-1] if last_names[place[-1]] == 1 else ".".join(place) for place in short]


def _named(how: dict[str, str], path: Path) -> dict[str, str]:
    return {**how, "table": str(_cell(".".join(path)))} if path else how


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(map(_is_plain, value))


def _is_date(value: Any) -> bool:
    return isinstance(value, str) and looks_like_date(value)


def _is_label(name: str) -> bool:
    """A date, a time in seconds, or the number of a row."""
    return name.isdecimal() or looks_like_date(name)


def _cell(value: Any) -> Cell:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, str):
        return value.encode(errors="replace").decode().replace("\0", "\ufffd")
    return "" if value is None else str(value).lower() if isinstance(value, bool) else "(several values)"
